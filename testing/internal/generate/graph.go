// Package generate makes the random graphs of the benchmarks. The same settings always give the same bytes.
//
// A [Graph] is a stream of independent edges, which it writes as one file or as a shard of a
// table. A [Dense] is a complete graph whose weights imitate real scores and distances.
// A [Sparse] joins each source to a few targets, such as its nearest.
package generate

import "math"

// MaxWeight is the greatest weight. The least is 1, and all are whole.
const MaxWeight = 1_000_000

// Kind is the way in which edges are drawn.
type Kind string

const (
	// Uniform draws ends and weights uniformly.
	Uniform Kind = "uniform"
	// Skewed gives the degrees a heavy tail.
	Skewed Kind = "skewed"
	// Rising has uniform ends, and weights that grow geometrically along the stream.
	Rising Kind = "rising"
	// Unit has uniform ends, and every weight is 1.
	Unit Kind = "unit"
)

// Graph describes a stream of edges. It must have at least two vertices.
type Graph struct {
	Kind            Kind
	Vertices, Edges int64
	Seed            uint64
}

// Edge joins vertices that are numbered from 1, with U > V. A pair may come more than once.
type Edge struct{ U, V, W int64 }

// All yields the edges, the same ones each time.
func (g Graph) All(yield func(Edge) bool) {
	random := newTwister(g.Seed)
	vertex := func() int64 {
		x := random.fraction()
		if g.Kind == Skewed {
			x = x * x * x
		}
		return 1 + int64(float64(g.Vertices)*x)
	}
	for i := range g.Edges {
		var u, v int64
		for u == v {
			u, v = vertex(), vertex()
		}
		e := Edge{U: max(u, v), V: min(u, v)}
		switch g.Kind {
		case Rising:
			e.W = int64(math.Pow(MaxWeight, float64(i)/float64(g.Edges)))
		case Unit:
			e.W = 1
		default:
			e.W = 1 + int64(random.next()%MaxWeight)
		}
		if !yield(e) {
			return
		}
	}
}
