"""flow.py FILE SOURCES VERTICES CAPACITY DECIMALS: the cheapest of the largest matchings, by OR-Tools.

FILE has lines "source target cost". The sources are numbered from 1, and the targets follow them. CAPACITY is the most
partners of a source and of a target, as S,T. OR-Tools takes only whole costs, so it gets them without their point.

It prints the pairs, their cost, and the processor seconds that the solver took once it had the whole problem in memory.
"""

import sys
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

path, sources, vertices, capacity, decimals = sys.argv[1:]
sources, vertices, scale = int(sources), int(vertices), 10 ** int(decimals)
supply, demand = map(int, capacity.split(","))
tails, heads, costs = np.loadtxt(path, unpack=True, ndmin=2)
tails, heads = tails.astype(np.int32) - 1, heads.astype(np.int32) - 1
costs = np.rint(costs * scale).astype(np.int64)

solver = SimpleMinCostFlow()
solver.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones_like(costs), costs)
solver.set_nodes_supplies(np.arange(vertices), np.repeat([supply, -demand], [sources, vertices - sources]))
start = time.process_time()
status = solver.solve_max_flow_with_min_cost()
print("solve", time.process_time() - start)
assert status == solver.OPTIMAL, status
print("pairs", solver.maximum_flow())
print("weight", solver.optimal_cost() / scale)
