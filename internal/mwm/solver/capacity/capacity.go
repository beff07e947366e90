// Package capacity makes a b-matching, in which each vertex has at most as many edges as its capacity allows, of the
// solution of package flow, in which edges may be chosen by half. Start with [RoundAndImprove].
//
// The halves are rounded along Euler tours (rounding.go), as in the first steps of Anstee, "A Polynomial Algorithm for
// b-Matchings: An Alternative Approach" (1987). A search for alternating trails wins back most of what that loses
// (augment.go), but the result is not always optimal.
package capacity

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/flow"
)

// Edge joins two different vertices, with a finite weight.
type Edge = flow.Edge

// Round chooses whole edges in place of the shares, and returns for each edge whether it is chosen.
func Round(capacity []int32, edges []Edge, shares []flow.Share) []bool {
	return round(capacity, edges, shares).chosen
}

// RoundAndImprove is Round, and then looks for a heavier choice, which is maximal. The prices y must be those that
// prove the shares optimal. It fails only if ctx is cancelled.
func RoundAndImprove(
	ctx context.Context, capacity []int32, edges []Edge, shares []flow.Share, y []float64,
) ([]bool, error) {
	c := round(capacity, edges, shares)
	if err := c.augment(ctx, y); err != nil {
		return nil, err
	}
	c.makeMaximal()
	return c.chosen, nil
}

func round(capacity []int32, edges []Edge, shares []flow.Share) *choice {
	c := &choice{edges: edges, chosen: make([]bool, len(edges)), spare: slices.Clone(capacity)}
	var halves []int32
	for i := range int32(len(edges)) {
		switch shares[i] {
		case flow.Whole:
			c.flip(i)
		case flow.Half:
			halves = append(halves, i)
		case flow.Nothing:
		}
	}
	c.roundHalves(halves)
	return c
}

// A choice is a set of edges in any graph.
type choice struct {
	edges  []Edge
	chosen []bool  // by edge
	spare  []int32 // by vertex: the capacity that is not in use
}

// flip chooses edge i, or gives it up.
func (c *choice) flip(i int32) {
	change := int32(-1)
	if c.chosen[i] {
		change = 1
	}
	c.chosen[i] = !c.chosen[i]
	c.spare[c.edges[i].U] += change
	c.spare[c.edges[i].V] += change
}

// makeMaximal chooses every edge that still fits, the heaviest first.
func (c *choice) makeMaximal() {
	fits := func(i int32) bool { return !c.chosen[i] && c.spare[c.edges[i].U] > 0 && c.spare[c.edges[i].V] > 0 }
	var fitting []int32
	for i := range int32(len(c.edges)) {
		if fits(i) {
			fitting = append(fitting, i)
		}
	}
	slices.SortStableFunc(fitting, func(i, j int32) int { return cmp.Compare(c.edges[j].W, c.edges[i].W) })
	for _, i := range fitting {
		if fits(i) {
			c.flip(i)
		}
	}
}
