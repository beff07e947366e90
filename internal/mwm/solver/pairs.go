package solver

import (
	"context"
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/flow"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

// mostPairs finds as many pairs as possible among the kept edges, and of such matchings the one with the best score.
//
// Its proof has a shift M, which is added to every score. A dual of objective D for those weights shows that no k pairs
// score more than D − M·k, whatever M is. The matching meets that bound if M is so large that no pair is worth giving
// up. A far larger M would swallow small differences between scores in rounding.
func mostPairs(ctx context.Context, p Problem) (Solution, error) {
	edges, err := p.distinctEdges(ctx)
	if err != nil {
		return Solution{}, err
	}
	if p.Capacity != nil || flow.IsBipartite(p.Vertices, edges) {
		return solveFlow(ctx, p, edges)
	}
	p.Edges = EdgesOf(slices.Values(edges))
	p.Dropped = nil
	p.Exact = true
	s, err := mostPairsWithBlossoms(ctx, p)
	if err != nil {
		return Solution{}, err
	}
	s.Matching, err = improveBesideHuge(ctx, p, s.Matching)
	return s, err
}

// mostPairsWithBlossoms is mostPairs for a graph with odd cycles.
func mostPairsWithBlossoms(ctx context.Context, p Problem) (Solution, error) {
	scores := spreadOf(p)
	s, err := mostPairsFromShift(ctx, p, likelyShift(p, scores))
	if score := ScoreOf(s.Matching); err != nil || score.Reaches(s.Dual.Bound(score.Pairs)) {
		return s, err
	}
	// That shift was far too large. The one at which no edge is worth having is slower, and never too large.
	p.Start = s.Matching
	return mostPairsFromShift(ctx, p, 0-scores.best)
}

// mostPairsFromShift finds the heaviest matching at a shift, counts the most pairs
// with every edge at weight 1, and raises the shift as far as it takes to have as many.
func mostPairsFromShift(ctx context.Context, p Problem, shift float64) (Solution, error) {
	g, err := adjacency.Build(ctx, p.Vertices, EdgesOf(shifted(p.Edges.All, shift)))
	if err != nil {
		return Solution{}, err
	}
	defer g.Free()
	o := newOptimiser(g, primaldual.NewMeter(ctx))
	if p.Guess.Vertex != nil && p.Guess.Shift == shift {
		o.state.StartFrom(p.Guess.WithoutSets().Vertex, matesOf(p.Vertices, p.Start))
	}
	if err := o.optimise(ctx, newBudget(p, p.Vertices, g.ArcCount())); err != nil {
		return Solution{}, err
	}

	pairs := (p.Vertices - len(o.search.Free())) / 2
	pairsDual := p.plainPairsBound()
	if pairsDual.Bound(0) >= float64(pairs+1) {
		p.Guess = Dual{}
		counted, err := heaviest(ctx, p.weighed(Scale{Unit: true}))
		if err != nil {
			return Solution{}, err
		}
		pairsDual = counted.Dual
		pairsDual.Unit = true
		o.gainPairs(len(counted.Matching) - pairs)
	}
	dual, err := o.dualAtFloor(ctx, p, shift)
	if err != nil {
		return Solution{}, err
	}
	o.search.ExpandAll()
	mate := make([]int32, p.Vertices)
	for v := range mate {
		mate[v] = o.state.Vertex[v].Mate
	}
	s := Solution{Matching: bestEdges(p.Edges, mate), Kept: g.ArcCount() / 2, Dual: dual, Pairs: pairsDual}
	if ScoreOf(p.Start).Beats(ScoreOf(s.Matching), true) { // Rounding may have hidden small scores beside huge ones.
		s.Matching = p.Start
	}
	return s, nil
}

// dualAtFloor returns the dual of p that the optimiser has found for a shift.
// To lower the floor of all values is the same as to raise that shift by twice as much.
func (o optimiser) dualAtFloor(ctx context.Context, p Problem, shift float64) (Dual, error) {
	g, floor := o.state.Graph, o.state.Floor
	d := Dual{Scale: Scale{Shift: shift - 2*floor}, Vertex: make([]float64, p.Vertices)}
	for v := range g.Vertices() {
		d.Vertex[v] = o.search.Y(v) - floor
	}
	d.Sets, d.SetOf = o.search.Sets()
	if floor < 0 {
		var err error
		if g, err = adjacency.Build(ctx, p.Vertices, p.weighed(d.Scale).Edges); err != nil {
			return Dual{}, err
		}
		defer g.Free()
	}
	return makeFeasible(d, lowerBounds{}, g, nil), ctx.Err()
}

// gainPairs takes an optimal state, and lowers its floor until the optimum has so many more pairs. They must exist.
//
// Without a floor, a search ends only by augmenting. Once it has done so often enough, the floor is put under the
// lowest value, and the free vertices search down to that. No search ever loses a pair.
func (o optimiser) gainPairs(count int) {
	if count == 0 {
		return
	}
	o.state.Floor = math.Inf(-1)
	o.state.Active = o.search.Free()
	o.search.Run(func() bool { return o.search.Augmentations() == count }, false)
	o.state.Floor = 0
	for v := range o.state.Graph.Vertices() {
		o.state.Floor = min(o.state.Floor, o.search.Y(v))
	}
	o.searchUpTo(unlimitedWork)
}
