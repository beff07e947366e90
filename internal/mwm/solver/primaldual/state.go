// Package primaldual holds what the auction and the blossom algorithm both work on: a matching, and a solution of
// the dual linear program. Either algorithm can take over a [State] from the other. Start with that type.
//
// The dual program gives each vertex v a value y(v) ≥ 0. The slack of an edge (u, v) of weight w is y(u) + y(v) − w.
// The edge is covered if its slack is at least 0, and tight if it is 0. If all edges are covered, no matching weighs
// more than Σy. (Package blossom adds values for odd sets of vertices, without which that bound may be too high.)
//
// A vertex may be given a lower bound on its value other than 0. It is free if it has no mate, and active if it
// is free and its value is above its lower bound. The algorithms maintain three invariants:
//
//  1. No value is below its lower bound.
//  2. Every edge is covered.
//  3. Every matched edge is tight.
//
// They work until no vertex is active. Then complementary slackness holds: the dual solution is the least one above
// the lower bounds and, if those are 0, the matching is the heaviest.
//
// To save work, both algorithms can be told to give up the third invariant. The matching may then fall short of the
// optimum by the slack of its edges, but the dual solution still bounds the optimum.
package primaldual

import (
	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

// None is the mate of a free vertex.
const None = adjacency.None

// State is a matching and a dual solution of a graph, with the invariants in the package comment.
//
// Its methods must not be called while a blossom search has shrunk blossoms in it.
type State struct {
	Graph *adjacency.Graph
	Work  *Meter
	// Vertex has an entry for each vertex of the graph. The slice itself is never replaced.
	Vertex []Vertex
	// Active lists every active vertex, and perhaps some that are no longer active.
	Active []int32

	// Floor is the lower bound of all vertices, unless each has been given its own.
	// Only package blossom can work with one below 0.
	Floor float64

	lowerBounds []float64 // by vertex, or nil
	step        float64   // see RoundDown
}

// Vertex holds all that is read at the far end of an arc, so that following an arc misses the cache only once.
type Vertex struct {
	Y    float64
	Mate int32
	// Top belongs to package blossom. It is the outermost blossom that holds the vertex, or else the vertex itself.
	Top Node
}

// A Node is a vertex, under its own number, or a blossom, under a number above those of the vertices.
type Node int32

// New returns a state with an empty matching and lower bounds of 0, in which each vertex covers half of its
// heaviest edge.
func New(g *adjacency.Graph, work *Meter) *State {
	n := g.Vertices()
	s := &State{Graph: g, Work: work, Vertex: hugepage.Make[Vertex](int(n)), Active: make([]int32, 0, n)}
	s.step = stepOf(g)
	g.EachRegion(func(r adjacency.Region) {
		for v := r.From; v < r.To; v++ {
			var heaviest int64
			for _, a := range g.Arcs(v) {
				heaviest = max(heaviest, adjacency.Rank(a.Weight()))
			}
			s.Vertex[v] = Vertex{Y: adjacency.Unrank(heaviest) / 2, Mate: None, Top: Node(v)}
		}
	})
	for v := range n {
		if s.Vertex[v].Y > 0 {
			s.Active = append(s.Active, v)
		}
	}
	return s
}

// LowerBound returns the least value that v may have.
func (s *State) LowerBound(v int32) float64 {
	if s.lowerBounds == nil {
		return s.Floor
	}
	return s.lowerBounds[v]
}

// SetLowerBounds takes over a lower bound for each vertex, and restores the invariants.
func (s *State) SetLowerBounds(bounds []float64) {
	s.lowerBounds = bounds
	s.Repair()
}

// StartFrom replaces the state with a guess, and restores the invariants. The guess is any matching of the graph, given
// as each vertex's mate, and any values for the first vertices. The better it is, the fewer vertices are left active.
func (s *State) StartFrom(y []float64, mate []int32) {
	for v := range s.Vertex {
		vertex := &s.Vertex[v]
		vertex.Mate = mate[v]
		vertex.Y = 0
		if v < len(y) && y[v] > 0 {
			vertex.Y = s.RoundDown(min(y[v], s.Graph.Heaviest()))
		}
	}
	s.Repair()
}

// Repair establishes the invariants, whatever the values are, and lists the active vertices anew.
//
// Each vertex in turn gets the least value that its lower bound and its unmatched edges allow. If two mates need no
// more than their edge weighs, they share the rest, which makes it tight. Otherwise both become free.
func (s *State) Repair() {
	s.Active = s.Active[:0]
	for u := range s.Graph.Vertices() {
		if !s.Work.Spend(len(s.Graph.Arcs(u)) + 1) {
			return
		}
		vertex := &s.Vertex[u]
		if vertex.Mate == None {
			vertex.Y, _ = s.leastValue(u)
		} else if u < vertex.Mate {
			s.repairPair(u, vertex.Mate)
		}
		if vertex.Mate == None && vertex.Y > s.LowerBound(u) {
			s.Active = append(s.Active, u)
		}
	}
}

func (s *State) repairPair(u, v int32) {
	a, b := &s.Vertex[u], &s.Vertex[v]
	var w float64
	a.Y, w = s.leastValue(u)
	b.Y, _ = s.leastValue(v)
	if rest := w - a.Y - b.Y; rest >= 0 {
		a.Y += s.RoundDown(roughHalf(rest, w))
		b.Y = w - a.Y
	} else {
		a.Mate, b.Mate = None, None
	}
}

// leastValue returns the least value with which u reaches its lower bound and covers its unmatched edges.
// It also returns the weight of its matched edge, if it has one.
func (s *State) leastValue(u int32) (y, matchedWeight float64) {
	vertices := s.Vertex
	mate := vertices[u].Mate
	least := adjacency.Rank(s.LowerBound(u))
	for _, a := range s.Graph.Arcs(u) {
		if v := a.To(); v != mate {
			least = max(least, adjacency.Rank(a.Weight()-vertices[v].Y))
		} else {
			matchedWeight = a.Weight()
		}
	}
	return adjacency.Unrank(least), matchedWeight
}

// prefetchedEnds is how many neighbours of a vertex are fetched ahead. More would help a vertex of high degree,
// and delay the fetches that are needed sooner.
const prefetchedEnds = 64

// PrefetchEnds fetches the vertices to which the first of these arcs lead.
func (s *State) PrefetchEnds(arcs []adjacency.Arc) {
	prefetch.Each(s.Vertex, arcs[:min(len(arcs), prefetchedEnds)], adjacency.VertexMask)
}
