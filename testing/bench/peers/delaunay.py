"""delaunay.py POINTS SEED: prints the Delaunay graph of random points in a square, as lines "u v distance"."""

import sys

import numpy as np
from scipy.spatial import Delaunay

EXTENT = 1_000_000

count, seed = map(int, sys.argv[1:])
# Unlike NumPy's newer generators, RandomState gives the same numbers in every version.
points = EXTENT * np.random.RandomState(seed).random_sample((count, 2))
sides = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
u, v = np.unique(np.sort(sides), axis=0).T
distances = np.maximum(1, np.rint(np.linalg.norm(points[u] - points[v], axis=1)))
np.savetxt(sys.stdout, np.column_stack([u + 1, v + 1, distances]), fmt="%d")
