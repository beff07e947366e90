package matcher

import (
	"context"
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// This file turns the violations that a later pass has met into a bound.

// raisedToCover returns a dual that covers every edge of the pass: the
// prices, with each vertex raised by half of its worst violation.
func (t *trackedPrices) raisedToCover(capacity capacities) solver.Dual {
	return t.Raised(t.worst, capacity)
}

// solveViolations returns a dual that covers every edge of the pass, and is as a rule tighter than raisedToCover:
// where a few vertices are underpriced, it raises only those. It needs a pricer without pairs or capacities.
//
// Covering the violations is a matching problem like that of a single pass, with the violations as its weights.
// The most violated edges are its kept edges, and what their lists have dropped bounds the others.
// The dual of that problem, added to the prices, covers the scores.
func (p *pricer) solveViolations(ctx context.Context, roles []solver.Role) (solver.Dual, error) {
	prices := p.score
	surplusError := prices.maxSurplusError()
	dropped := make([]float64, len(roles))
	var violated []solver.Edge
	for v := range uint32(len(roles)) {
		list := p.mostViolated.of(v)
		if !list.bestDropped.isZero() {
			// pricer.add has shifted the lowest bit out of the key. Take it as 1, which can only raise the bound.
			surplus := scoreOfKey(list.bestDropped.key<<1 | 1)
			dropped[v] = max(0, min(prices.worst[v], surplus+surplusError))
		}
		for e := range list.edges(v) {
			if violation := prices.Violation(e); violation > 0 {
				violated = append(violated, solver.Edge{U: e.U, V: e.V, W: violation})
			}
		}
	}
	solution, err := solver.Solve(ctx, solver.Problem{
		Vertices: len(roles),
		Edges:    solver.EdgesOf(slices.Values(violated)),
		Dropped:  dropped,
		Roles:    roles,
		Effort:   pricingEffort,
	})
	if err != nil {
		return solver.Dual{}, err
	}
	return prices.Plus(solution.Dual), nil
}

// maxSurplusError bounds what rounding may have taken from the surplus of a violated edge.
func (t *trackedPrices) maxSurplusError() float64 {
	largestSum := math.Abs(t.Shift) + 2*slices.Max(t.Vertex) + slices.Max(t.worst)
	for _, set := range t.Sets {
		largestSum += set.Value
	}
	const relativeError = 0x1p-48 // 32 times that of one rounding
	return largestSum*relativeError + math.SmallestNonzeroFloat64
}

// anyViolationMatters reports whether another pass may prove more: whether one of the edges that this pass has added
// is violated by more than rounding. The proof is that of this pass, and the score that of the best matching before it.
func (p *pricer) anyViolationMatters(added []solver.Edge, proof solver.Dual, score solver.Score) bool {
	// Put the violations down to rounding if several times all that they add to the bound would still count as optimal.
	const safetyFactor = 4
	addedToBound := proof.Bound(score.Pairs) - p.score.Bound(score.Pairs)
	onlyRounding := score.Reaches(score.Sum + safetyFactor*addedToBound)
	return slices.ContainsFunc(added, func(e solver.Edge) bool {
		violatesScore := !onlyRounding && p.score.Violation(e) > 0
		return violatesScore || p.pairs != nil && p.pairs.Violation(e) > 0
	})
}
