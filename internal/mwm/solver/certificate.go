package solver

import (
	"cmp"
	"context"
	"slices"
)

// A certificate is the least dual solution that solveGraph has found so far. Once its vertices are raised to its
// lower bounds, it covers the whole input, up to rounding. makeFeasible turns it into a proof.
type certificate struct {
	dual      Dual
	bounds    lowerBounds
	objective float64 // of the raised solution, roughly
}

// consider takes the optimiser's present dual solution with the given bounds, if that is the first or the least so far.
func (c *certificate) consider(o optimiser, bounds lowerBounds) {
	vertices := o.state.Graph.Vertices()
	var objective float64
	for v := range vertices {
		objective += max(o.search.Y(v), bounds.at(v))
	}
	for z, size := range o.search.Blossoms {
		objective += float64(z * float64(size/2)) // The conversion forbids a fused multiply-add, so results repeat.
	}
	if c.dual.Vertex == nil {
		c.dual.Vertex = make([]float64, vertices)
	} else if !(objective < c.objective) { // also if weights have overflowed, and left a NaN
		return
	}
	c.objective = objective
	c.bounds = bounds
	for v := range vertices {
		c.dual.Vertex[v] = o.search.Y(v)
	}
	c.dual.Sets, c.dual.SetOf = o.search.Sets()
}

// tighten looks for a lower certificate. Merely raising vertices to their bounds is wasteful, since their neighbours
// could then fall. So it optimises again under each choice of bounds that might do better, the most promising first.
//
// The matching serves to tell what a choice promises. The heavier it is, the more choices are ruled out.
func (c *certificate) tighten(
	ctx context.Context, o optimiser, choices []lowerBounds, matching []Edge, b budget,
) error {
	type candidate struct {
		bounds lowerBounds
		least  float64
	}
	candidates := make([]candidate, len(choices))
	for i, bounds := range choices {
		candidates[i] = candidate{bounds, leastObjective(bounds, matching, c.objective)}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.least, b.least) })
	for _, next := range candidates {
		if b.tolerates(o.work.Spent, c.objective-next.least, c.objective) {
			break
		}
		o.search.ExpandAll()
		o.state.SetLowerBounds(next.bounds.values(len(o.state.Vertex)))
		if err := o.optimise(ctx, b); err != nil {
			return err
		}
		c.consider(o, next.bounds)
	}
	return nil
}

// leastObjective returns a value that no dual solution above the bounds goes below: their sum, plus
// what they leave uncovered of a matching. It stops adding once it has reached enough.
func leastObjective(bounds lowerBounds, matching []Edge, enough float64) float64 {
	var sum float64
	for v := range bounds.dropped {
		sum += bounds.at(int32(v))
	}
	for i := 0; i < len(matching) && sum < enough; i++ {
		e := matching[i]
		sum += max(0, e.W-bounds.at(int32(e.U))-bounds.at(int32(e.V)))
	}
	return sum
}
