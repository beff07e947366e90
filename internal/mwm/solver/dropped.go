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
	s.Dual, err = p.coveringDropped(ctx, s.Dual, s.Matching)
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
	pairs, err := p.coveringDropped(ctx, keptPairs, s.Matching)
	s.Pairs.Improve(pairs, 0)
	return s, err
}

// plainPairsBound returns the least of three duals that cover any edge of weight 1, kept or not:
// ½ on every vertex, 1 on the targets, and 1 on the sources.
func (p Problem) plainPairsBound() (least Dual) {
	ones := slices.Repeat([]float64{1}, p.Vertices)
	for _, bounds := range lowerBoundChoices(ones, p.Roles) {
		d := Dual{Scale: Scale{Unit: true}, Vertex: bounds.values(p.Vertices)}
		d.UpdateObjective(p.Capacity)
		least.Improve(d, 0)
	}
	return least
}

// coveringDropped is given a dual of the kept edges with its matching, and returns one of all edges, on the same scale.
func (p Problem) coveringDropped(ctx context.Context, kept Dual, matching []Edge) (Dual, error) {
	if p.Capacity != nil {
		return p.coveringDroppedWithCapacities(ctx, kept)
	}
	p.Start = matching
	p.Guess = kept
	p.Exact = false
	s, err := heaviest(ctx, p.weighed(kept.Scale))
	s.Dual.Scale = kept.Scale
	return s.Dual, err
}

// coveringDroppedWithCapacities is coveringDropped for vertices that may have several partners.
func (p Problem) coveringDroppedWithCapacities(ctx context.Context, kept Dual) (least Dual, err error) {
	edges, err := p.distinctEdges(ctx)
	if err != nil {
		return Dual{}, err
	}
	choices := lowerBoundChoices(p.weighed(kept.Scale).Dropped, p.Roles)
	for _, bounds := range choices {
		y := slices.Clone(kept.Vertex)
		for v := range y {
			y[v] = max(y[v], bounds.at(int32(v)))
		}
		least.Improve(CoveringDual(y, edges, p.Capacity, kept.Scale), 0)
	}

	// Merely raising vertices to their bounds is wasteful, since their neighbours could then fall.
	b := newBudget(p, p.Vertices, 2*len(edges))
	for _, bounds := range choices {
		objective := least.objective.total()
		gain := objective - max(bounds.objective(p.Capacity), kept.objective.total())
		if b.tolerates(flowWorkPerEdge*int64(len(edges)), gain, objective) {
			continue
		}
		rest := uncovered(kept.weighAll(slices.Values(edges)), bounds.at)
		f, err := flow.Solve(ctx, flow.Problem{Vertices: p.Vertices, Edges: rest, Capacity: p.Capacity})
		if err != nil {
			return Dual{}, err
		}
		for v, y := range f.Prices {
			f.Prices[v] = addUp(y, bounds.at(int32(v)))
		}
		least.Improve(CoveringDual(f.Prices, edges, p.Capacity, kept.Scale), 0)
	}
	return least, nil
}

// flowWorkPerEdge is about what package flow would be charged on a meter.
const flowWorkPerEdge = 64
