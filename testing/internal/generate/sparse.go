package generate

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
)

// Sparse is a bipartite graph of costs in which each source has only a few candidates among the targets.
type Sparse struct {
	Layout Layout
	// Dimensions is the number of a point's coordinates.
	Dimensions       int
	Sources, Targets int
	// Degree is the number of edges for each source.
	Degree int
	// Decimals is the number of digits after the point of a cost.
	Decimals int
	Seed     uint64
}

// Layout is the way in which the vertices of a Sparse graph lie in a square or a cube. Each source
// has an edge to its nearest targets, and the cost is their distance.
type Layout string

const (
	// Even draws the points uniformly.
	Even Layout = "uniform"
	// Clustered draws them around a few centres, which both sides share.
	Clustered Layout = "clustered"
	// Grid puts the sources on a lattice and the targets in the middles of its cells, so that most
	// distances are tied. Each side has holes of its own.
	Grid Layout = "grid"
	// Random has no points: it draws the ends and the cost of each edge uniformly.
	Random Layout = "random"
)

// extent is the length of a side of the square or cube.
const extent = 1_000_000

// WriteEdges writes "u v cost" lines. Vertices are numbered from 1, and the targets follow the sources.
func (s Sparse) WriteEdges(w io.Writer) error {
	out := bufio.NewWriterSize(w, bufferBytes)
	write := func(source, target int, cost float64) {
		fmt.Fprintf(out, "%d %d %.*f\n", 1+source, 1+s.Sources+target, s.Decimals, max(1, cost))
	}
	r := rand.New(rand.NewPCG(s.Seed, 0))
	if s.Layout == Random {
		for range s.Sources * s.Degree {
			write(r.IntN(s.Sources), r.IntN(s.Targets), MaxWeight*r.Float64())
		}
		return out.Flush()
	}
	sources, targets := s.points(r)
	tree := newKDTree(targets)
	for source, point := range sources {
		for _, n := range tree.nearest(point, s.Degree) {
			write(source, n.index, math.Sqrt(n.squaredDistance))
		}
	}
	return out.Flush()
}

// points draws the points of both sides.
func (s Sparse) points(r *rand.Rand) (sources, targets [][]float64) {
	if s.Layout == Grid {
		return s.lattice(r, s.Sources, 0), s.lattice(r, s.Targets, 0.5)
	}
	draw := func(int, int) float64 { return extent * r.Float64() }
	if s.Layout == Clustered {
		const clusters, leastSpread, mostSpread = 40, 0.01 * extent, 0.08 * extent
		centres := vectors(clusters, s.Dimensions, draw)
		spreads := vectors(clusters, 1, func(int, int) float64 {
			return leastSpread + (mostSpread-leastSpread)*r.Float64()
		})
		draw = func(i, k int) float64 { return centres[i%clusters][k] + spreads[i%clusters][0]*r.NormFloat64() }
	}
	return vectors(s.Sources, s.Dimensions, draw), vectors(s.Targets, s.Dimensions, draw)
}

// lattice draws n points of a lattice that is shifted by a fraction of its step. Points are missing in
// whole blocks, since neighbours would make up for single ones, and then every vertex could be matched.
func (s Sparse) lattice(r *rand.Rand, n int, shift float64) [][]float64 {
	const blockWidth, greatestFill = 4, 0.9
	power := func(base, exponent int) int { return int(math.Pow(float64(base), float64(exponent))) }
	blockSize := power(blockWidth, s.Dimensions)
	leastBlocks := float64(n) / greatestFill / float64(blockSize)
	blocksAcross := int(math.Ceil(math.Pow(leastBlocks, 1/float64(s.Dimensions))))
	blocks := r.Perm(power(blocksAcross, s.Dimensions))
	step := float64(extent / (blocksAcross * blockWidth)) // whole, so that ties are exact
	return vectors(n, s.Dimensions, func(i, k int) float64 {
		block := blocks[i/blockSize] / power(blocksAcross, k) % blocksAcross
		within := i / power(blockWidth, k) % blockWidth
		return step * (float64(block*blockWidth+within) + shift)
	})
}
