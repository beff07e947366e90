package solver

import (
	"context"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/flow"
)

// CoverDropped is given a solution of the kept edges alone, and returns it with proofs that cover p.Dropped too.
// It works on those only as far as p.Effort allows.
func CoverDropped(ctx context.Context, p Problem, s Solution) (Solution, error) {
	isOfAnEdge := func(dropped float64) bool { return Scale{Unit: p.PairsFirst}.Weigh(dropped) > 0 }
	if !slices.ContainsFunc(p.Dropped, isOfAnEdge) {
		return s, nil
	}
	var err error
	s.Dual, err = p.coveringDropped(ctx, s.Dual, s)
	if err != nil || !p.PairsFirst {
		return s, err
	}
	// Another bound may be lower: no edge scores more than the best kept one, so at this shift none needs
	// covering. Subtracting from 0 keeps the shift from being −0.
	s.Dual.Improve(Dual{Scale: Scale{Shift: 0 - spreadOf(p).best}, Vertex: make([]float64, p.Vertices)}, len(s.Matching))

	keptPairs := s.Pairs
	s.Pairs = p.plainPairsBound()
	if s.Pairs.Bound(0) < float64(len(s.Matching)+1) {
		return s, nil
	}
	pairs, err := p.coveringDropped(ctx, keptPairs, s)
	s.Pairs.Improve(pairs, 0)
	return s, err
}

// plainPairsBound returns the least of three duals that cover any edge of weight 1, kept or not:
// ½ on every vertex, 1 on the targets, and 1 on the sources.
func (p Problem) plainPairsBound() (least Dual) {
	ones := slices.Repeat([]float64{1}, p.Vertices)
	zero := Dual{Scale: Scale{Unit: true}, Vertex: make([]float64, p.Vertices)}
	for _, bounds := range lowerBoundChoices(ones, p.Roles) {
		least.Improve(zero.raisedTo(bounds, p.Capacity), 0)
	}
	return least
}

// About what it takes to solve again, for each kept edge, in the units of a meter.
const (
	restartWorkPerEdge = 2 // at least: to start from a guess reads both of its arcs
	flowWorkPerEdge    = 64
)

// coveringDropped is given one of a solution's duals, and returns a dual of all edges on the same scale.
//
// To raise the vertices to their lower bounds is enough. But that is wasteful, since their neighbours could then fall.
// So it solves again, unless the budget tolerates all that this could gain.
func (p Problem) coveringDropped(ctx context.Context, kept Dual, s Solution) (Dual, error) {
	p.Start = s.Matching
	p.Guess = kept
	p.Exact = false
	weighed := p.weighed(kept.Scale)
	choices := lowerBoundChoices(weighed.Dropped, p.Roles)
	var least Dual
	for _, bounds := range choices {
		least.Improve(kept.raisedTo(bounds, p.Capacity), 0)
	}
	b := newBudget(p, p.Vertices, 2*s.Kept)
	tolerates := func(workPerEdge int64, reachable float64) bool {
		return b.tolerates(workPerEdge*int64(s.Kept), least.Bound(0)-reachable, least.Bound(0))
	}

	if p.Capacity == nil {
		if tolerates(restartWorkPerEdge, ScoreOf(weighed.Start).Sum) {
			return least, nil
		}
		again, err := heaviest(ctx, weighed)
		again.Dual.Scale = kept.Scale
		least.Improve(again.Dual, 0)
		return least, err
	}
	var edges []Edge // listed once, when the first choice needs them
	for _, bounds := range choices {
		if tolerates(flowWorkPerEdge, max(bounds.objective(p.Capacity), kept.Bound(0))) {
			continue
		}
		if edges == nil {
			var err error
			if edges, err = p.distinctEdges(ctx); err != nil {
				return Dual{}, err
			}
		}
		above, err := p.flowDualAbove(ctx, edges, bounds, kept.Scale)
		if err != nil {
			return Dual{}, err
		}
		least.Improve(above, 0)
	}
	return least, nil
}

// raisedTo returns d with no vertex below its lower bound.
func (d Dual) raisedTo(bounds lowerBounds, capacity []int32) Dual {
	y := bounds.values(len(d.Vertex))
	for v := range y {
		y[v] = max(y[v], d.Vertex[v])
	}
	d.Vertex = y
	d.UpdateObjective(capacity)
	return d
}

// flowDualAbove returns the least dual of the kept edges, without sets, in which no vertex is below its lower bound.
// Its values are the bounds plus the prices for what those leave uncovered of each edge.
func (p Problem) flowDualAbove(ctx context.Context, edges []Edge, bounds lowerBounds, scale Scale) (Dual, error) {
	rest := uncovered(scale.weighAll(slices.Values(edges)), bounds.at)
	f, err := flow.Solve(ctx, flow.Problem{Vertices: p.Vertices, Edges: rest, Capacity: p.Capacity})
	if err != nil {
		return Dual{}, err
	}
	for v, y := range f.Prices {
		f.Prices[v] = addUp(y, bounds.at(int32(v)))
	}
	return CoveringDual(f.Prices, edges, p.Capacity, scale), nil
}
