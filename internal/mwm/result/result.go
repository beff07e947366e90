// Package result describes what a matcher has found. It is apart from the package
// that stores results, so that a program that only matches links no cloud code.
package result

import "github.com/matchbeam/matchbeam/internal/mwm/question"

// Pair is a matched edge, with its ids as they stood in the input.
type Pair struct {
	Source, Target string
	Weight         float64
}

// Vertex is a vertex by its id.
type Vertex struct {
	Name string
	// Target says that the vertex is in the targets' id space of a bipartite graph.
	Target bool
}

// Side returns the vertex's id space.
func (v Vertex) Side() question.Side {
	if v.Target {
		return question.Target
	}
	return question.Source
}

// VertexDual is one vertex's part of the certificate.
type VertexDual struct {
	Vertex string
	// Target says that the vertex is in the targets' id space of a bipartite graph.
	Target bool
	Value  float64
	// Set is the index of the innermost set that holds the vertex, or -1.
	Set int
}

// SetDual is a vertex set's part of the certificate. It covers the edges that
// have both ends in the set, and adds Value·⌊size/2⌋ to the bound, where
// size is the sum of its vertices' capacities.
type SetDual struct {
	// Parent is the index of the enclosing set, lower than this set's, or -1.
	Parent int
	Value  float64
}

// Rows is a list whose rows are made on demand. At is safe for concurrent use.
type Rows[T Pair | Vertex | VertexDual] struct {
	Len int
	At  func(i int) T
}

// Result is everything that is stored for one graph at one time.
type Result struct {
	Summary   Summary
	Matching  Rows[Pair]
	Unmatched Rows[Vertex]
	// Duals and Sets prove the bound on the weight.
	Duals Rows[VertexDual]
	Sets  []SetDual
	// PairDuals and PairSets prove PairsBound: they cover every edge as if it weighed 1.
	PairDuals Rows[VertexDual]
	PairSets  []SetDual
}
