package solver

import (
	"context"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/auction"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/blossom"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/capacity"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/flow"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

const (
	// Where ε-scaling is allowed, it first waits for this much work: so much for each arc and vertex, and so much more.
	// Most graphs are solved by then. Waiting longer would spare more of them the scaling, and delay the others.
	workPerArcBeforeScaling    = 12
	workPerVertexBeforeScaling = 512
	extraWorkBeforeScaling     = 1 << 16

	// biddingWorkPerArc limits one auction.Run. More bidding leaves fewer searches, but its returns diminish.
	biddingWorkPerArc = 3

	// A search is worth starting before the surcharge if the fixed work allows so much for each active vertex.
	workPerRoot = 512

	// A surcharge is used only if the gap is this many times what it would cost the bound.
	surchargePayoff = 16
)

// An optimiser runs the auction and the blossom search on one state.
//
// The search keeps its blossoms between calls, and they must be expanded before anything else uses the state.
type optimiser struct {
	state  *primaldual.State
	search *blossom.Search
	work   *primaldual.Meter
}

func newOptimiser(g *adjacency.Graph, work *primaldual.Meter) optimiser {
	state := primaldual.New(g, work)
	return optimiser{state, blossom.New(state), work}
}

// optimise works until no vertex is active, or as far as the budget allows. The state must have no blossoms.
// It fails only if it has to call package flow, and that fails.
func (o optimiser) optimise(ctx context.Context, b budget) error {
	if b.mayScale {
		trial := o.work.Spent + extraWorkBeforeScaling
		trial += workPerArcBeforeScaling * int64(o.state.Graph.ArcCount())
		trial += workPerVertexBeforeScaling * int64(o.state.Graph.Vertices())
		o.bid(b, 0)
		o.searchUpTo(trial)
		if len(o.state.Active) == 0 {
			return nil
		}
		o.search.ExpandAll()
		if err := startFromFlow(ctx, o.state); err != nil {
			return err
		}
	}
	o.bidAndSearch(b)
	return nil
}

// bidAndSearch runs the auction, and then searches from the vertices that it leaves active.
//
// It gives up the optimum in steps as the budget runs out. When the fixed work is spent, an auction with a surcharge
// may settle most of what is left. The last search ends when the gap is tolerable or all work is spent, and then takes
// the augmenting paths that it has seen.
func (o optimiser) bidAndSearch(b budget) {
	limit := b.limit(o.work.Spent)
	o.bid(b, 0)
	var objective float64 // of the dual solution, against which gaps are measured
	for _, v := range o.state.Vertex {
		objective += v.Y
	}
	if workPerRoot*int64(len(o.state.Active)) < b.fixed-o.work.Spent {
		if !b.mayScale { // The graph is large, and the result need not be exact.
			o.search.RunSingly(o.work.Spent + (b.fixed-o.work.Spent)/2)
		}
		o.searchUpTo(b.fixed)
	}
	if len(o.state.Active) == 0 {
		return
	}
	if o.surchargePays(b, objective) {
		o.search.ExpandAll()
		o.bid(b, b.surcharge)
	}
	enough := func() bool { return o.work.Spent >= limit || b.tolerates(o.work.Spent, o.search.Gap(), objective) }
	o.search.Run(enough, true)
}

func (o optimiser) bid(b budget, surcharge float64) {
	work := min(b.linear/2, biddingWorkPerArc*int64(o.state.Graph.ArcCount()))
	auction.Run(o.state, o.work.Spent+work, surcharge)
}

// searchUpTo searches until no vertex is active, or the work reaches limit.
func (o optimiser) searchUpTo(limit int64) {
	o.search.Run(func() bool { return o.work.Spent >= limit }, false)
}

// surchargePays reports whether the gap is far larger than what a surcharge and the loss of the blossoms would cost.
func (o optimiser) surchargePays(b budget, objective float64) bool {
	cost := b.surcharge * objective
	for z := range o.search.Blossoms {
		cost += z / 2
	}
	return o.activeGap() > surchargePayoff*cost
}

// activeGap returns by how much the active vertices exceed their lower bounds. Further work can gain no more than that.
func (o optimiser) activeGap() float64 {
	var gap float64
	for _, v := range o.state.Active {
		if o.state.Vertex[v].Mate == None {
			gap += o.search.Y(v) - o.state.LowerBound(v)
		}
	}
	return gap
}

// startFromFlow replaces a state with the optimum of the problem in which edges may be taken by half.
// That leaves one vertex of each odd cycle of halves to the search.
//
// It pays where weights have structure. Values must then move far and all together, which ε-scaling does in a few
// steps, and a search a little at a time.
func startFromFlow(ctx context.Context, s *primaldual.State) error {
	edges := uncovered(s.Graph.Edges, s.LowerBound)
	f, err := flow.Solve(ctx, flow.Problem{Vertices: len(s.Vertex), Edges: edges})
	if err != nil {
		return err
	}
	for v := range f.Prices {
		f.Prices[v] += s.LowerBound(int32(v))
	}
	chosen := capacity.Round(slices.Repeat([]int32{1}, len(s.Vertex)), edges, f.Chosen)
	s.StartFrom(f.Prices, matesOf(len(s.Vertex), chosenOf(edges, chosen)))
	return nil
}
