package solver

import (
	"iter"
	"slices"
)

// weighed returns p with weights in place of scores, and without the edges that then weigh nothing.
// The kept edges are not copied, but weighed as they are read.
func (p Problem) weighed(scale Scale) Problem {
	if !p.PairsFirst {
		return p
	}
	p.PairsFirst = false
	p.Dropped = slices.Clone(p.Dropped)
	for v, score := range p.Dropped {
		p.Dropped[v] = scale.Weigh(score)
	}
	p.Start = slices.Collect(scale.weighAll(slices.Values(p.Start)))
	p.Edges = EdgesOf(scale.weighAll(p.Edges.All))
	return p
}

func (s Scale) weighAll(edges iter.Seq[Edge]) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for e := range edges {
			e.W = s.Weigh(e.W)
			if e.W > 0 && !yield(e) {
				return
			}
		}
	}
}

// shifted returns the edges with a shift added to their scores, rounded up. Some may be negative.
func shifted(edges iter.Seq[Edge], shift float64) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for e := range edges {
			e.W = addUp(e.W, shift)
			if !yield(e) {
				return
			}
		}
	}
}

// uncovered returns the edges that weigh more than the values of their ends, with the difference as their weight.
func uncovered(edges iter.Seq[Edge], value func(v int32) float64) (rest []Edge) {
	for e := range edges {
		e.W = e.W - value(int32(e.U)) - value(int32(e.V))
		if e.W > 0 {
			rest = append(rest, e)
		}
	}
	return rest
}

// chosenOf returns the edges that are chosen.
func chosenOf(edges []Edge, chosen []bool) (matching []Edge) {
	for i, e := range edges {
		if chosen[i] {
			matching = append(matching, e)
		}
	}
	return matching
}
