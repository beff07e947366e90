package solver

import (
	"context"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

// Solve improves p.Start over the kept edges, and bounds the optimum of the whole input. The matching is maximal
// over the kept edges and no worse than p.Start, and the result depends on p alone.
//
// It fails if ctx is cancelled, or if the graph is too large for package flow.
func Solve(ctx context.Context, p Problem) (s Solution, err error) {
	switch {
	case p.PairsFirst:
		s, err = mostPairs(ctx, p)
	case p.Capacity != nil:
		s, err = heaviestWithCapacities(ctx, p)
	default:
		return heaviest(ctx, p)
	}
	if err != nil || p.Dropped == nil {
		return s, err
	}
	return CoverDropped(ctx, p, s)
}

// heaviest solves a problem with positive weights and no capacities.
func heaviest(ctx context.Context, p Problem) (Solution, error) {
	g, err := adjacency.Build(ctx, p.Vertices, p.Edges)
	if err != nil {
		return Solution{}, err
	}
	defer g.Free()
	return solveGraph(ctx, p, g, newBudget(p, p.Vertices, g.ArcCount()))
}

// solveGraph is heaviest for a problem whose kept edges are in g.
func solveGraph(ctx context.Context, p Problem, g *adjacency.Graph, b budget) (Solution, error) {
	work := primaldual.NewMeter(ctx)
	o := newOptimiser(g, work)
	if p.Guess.Vertex != nil {
		o.state.StartFrom(p.Guess.WithoutSets().Vertex, matesOf(p.Vertices, p.Start))
	}
	if err := o.optimise(ctx, b); err != nil {
		return Solution{}, err
	}

	// The dual solution must be recorded before the blossoms are expanded, and the matching can be read only after.
	var c certificate
	choices := lowerBoundChoices(p.Dropped, p.Roles)
	for _, bounds := range choices {
		c.consider(o, bounds)
	}
	o.search.ExpandAll()
	solution := Solution{Kept: g.ArcCount() / 2, Matching: edgesOfMates(g, finalMates(o.state, p.Start))}

	covered := g // the graph whose edges the dual must cover
	if edges, ok := completion(p, g, b.completionEdges); ok {
		completed, err := adjacency.Build(ctx, p.Vertices, edges)
		if err != nil {
			return Solution{}, err
		}
		defer completed.Free()
		covered = completed
		o = newOptimiser(completed, work)
		if err := o.optimise(ctx, b); err != nil {
			return Solution{}, err
		}
		c.consider(o, lowerBounds{})
	} else if p.Dropped != nil {
		if err := c.tighten(ctx, o, choices, solution.Matching, b); err != nil {
			return Solution{}, err
		}
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	solution.Dual = makeFeasible(c.dual, c.bounds, covered, p.Dropped)
	return solution, nil
}
