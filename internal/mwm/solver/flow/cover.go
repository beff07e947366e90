package flow

import (
	"context"
	"slices"
)

// solveDoubleCover solves a graph that has odd cycles, by way of its bipartite double cover. In that, each vertex has
// a copy on either side, and each edge joins the copies both ways. An edge that is chosen one way only is chosen by
// half, and a vertex's price is the mean of those of its copies.
func solveDoubleCover(ctx context.Context, p Problem) (Solution, error) {
	n := uint32(p.Vertices)
	cover := graph{
		edges:     make([]Edge, 0, 2*len(p.Edges)),
		side:      slices.Concat(slices.Repeat([]side{row}, p.Vertices), slices.Repeat([]side{column}, p.Vertices)),
		capacity:  slices.Concat(p.Capacity, p.Capacity),
		mostPairs: p.MostPairs,
	}
	for _, e := range p.Edges {
		cover.edges = append(cover.edges, Edge{U: e.U, V: n + e.V, W: e.W}, Edge{U: e.V, V: n + e.U, W: e.W})
	}
	both, err := cover.solve(ctx)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{
		Chosen:     make([]Share, len(p.Edges)),
		Prices:     meanOfHalves(both.Prices),
		Shift:      both.Shift,
		PairPrices: meanOfHalves(both.PairPrices),
	}
	for i := range s.Chosen {
		s.Chosen[i] = (both.Chosen[2*i] + both.Chosen[2*i+1]) / 2
	}
	return s, nil
}

// meanOfHalves returns the mean of the first and the second half of y.
func meanOfHalves(y []float64) []float64 {
	n := len(y) / 2
	for v := range n {
		low, high := min(y[v], y[n+v]), max(y[v], y[n+v])
		y[v] = high - (high-low)/2 // without overflow
	}
	return y[:n:n]
}

// twoColour puts the ends of every edge on different sides, and reports whether that can be done.
func twoColour(vertices int, edges []Edge) (sides []side, ok bool) {
	// The components so far are a union-find forest, in which a parent has a lower number than its children.
	parent := make([]uint32, vertices)
	opposite := make([]bool, vertices) // the vertex is on the other side from its parent
	for v := range parent {
		parent[v] = uint32(v)
	}
	find := func(v uint32) (root uint32, oppositeToRoot bool) {
		for parent[v] != v {
			// Halve the path: hang v below its grandparent, and go on from there.
			p := parent[v]
			opposite[v] = opposite[v] != opposite[p]
			parent[v] = parent[p]
			oppositeToRoot = oppositeToRoot != opposite[v]
			v = parent[v]
		}
		return v, oppositeToRoot
	}
	for _, e := range edges {
		rootU, sideU := find(e.U)
		rootV, sideV := find(e.V)
		if rootU != rootV {
			below := max(rootU, rootV)
			parent[below] = min(rootU, rootV)
			opposite[below] = sideU == sideV
		} else if sideU == sideV {
			return nil, false
		}
	}
	sides = make([]side, vertices)
	for v, p := range parent {
		sides[v] = column
		if (sides[p] == row) != opposite[v] {
			sides[v] = row
		}
	}
	return sides, true
}
