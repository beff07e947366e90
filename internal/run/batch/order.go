package batch

import (
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

// These say which heads are worth the time to shuffle their input. Neither the guarantee nor the bound rests on them.
const (
	// maxDisorder is the share of steps from one edge to the next that may go against an order.
	maxDisorder = 0.1
	// maxVerticesPerEdge tells the head of a dense graph from that of a sparse one, which keeps meeting new vertices.
	maxVerticesPerEdge = 0.75
	// minFilled is the least share of their cells that the rows of a dense graph have an edge for.
	minFilled = 1.0 / 16
)

// misleadsRepricing reports whether a head is that of a dense graph which comes sorted by weight, or row by row.
func misleadsRepricing(head *edgeblock.Block) bool {
	if seemsUnweighted(head.Edges) {
		return false
	}
	sorted := isSorted(head.Edges)
	if !sorted && !comesInRows(head) {
		return false
	}
	sources, targets := countEnds(head)
	edges := float64(len(head.Edges))
	if float64(sources+targets) > maxVerticesPerEdge*edges {
		return false
	}
	return sorted || edges >= minFilled*float64(sources)*float64(targets)
}

// seemsUnweighted reports whether some edges all weigh 1.
func seemsUnweighted(edges []edgeblock.Edge) bool {
	return !slices.ContainsFunc(edges, func(e edgeblock.Edge) bool { return e.W != 1 })
}

// isSorted reports whether the weights hardly ever fall, or hardly ever rise.
func isSorted(edges []edgeblock.Edge) bool {
	rises, falls := 0, 0
	for i := 1; i < len(edges); i++ {
		switch {
		case edges[i].W > edges[i-1].W:
			rises++
		case edges[i].W < edges[i-1].W:
			falls++
		}
	}
	return float64(min(rises, falls)) <= maxDisorder*float64(rises+falls)
}

// comesInRows reports whether nearly every edge shares an end with the one before it.
func comesInRows(b *edgeblock.Block) bool {
	newRows := 0
	for i := 1; i < len(b.Edges); i++ {
		e, before := b.Edges[i], b.Edges[i-1]
		if !b.Same(e.U, before.U) && !b.Same(e.V, before.V) {
			newRows++
		}
	}
	return float64(newRows) < maxDisorder*float64(len(b.Edges))
}

// countEnds returns the numbers of distinct sources and targets.
func countEnds(b *edgeblock.Block) (sources, targets int) {
	isSource, isTarget := map[string]bool{}, map[string]bool{}
	for _, e := range b.Edges {
		isSource[b.Name(e.U)] = true
		isTarget[b.Name(e.V)] = true
	}
	return len(isSource), len(isTarget)
}
