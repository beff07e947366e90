package matcher

import (
	"context"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// While a graph is small, the matcher holds every usable edge of it, and solves it exactly. The edges take all the
// other steps too, and those never look at the held ones. So a graph that outgrows the limit only has to let them go,
// and its result is what it would have been without them.

// usableEdges returns the number of usable edges in the first pass so far, with those that a Filter has dropped.
func (m *Matcher) usableEdges() int64 { return m.records - m.counts.Total() + m.counts.Filtered }

// isSmall reports whether the graph's edges are to be held.
func (m *Matcher) isSmall() bool {
	return m.options.Keep > 0 && m.usableEdges() <= int64(m.options.Hold)
}

// holdsEveryEdge reports whether the held edges are the whole graph. It goes by their number, since a small graph
// may lack some: state and deltas that were saved before edges were held give only a count of those that were dropped.
func (m *Matcher) holdsEveryEdge() bool {
	return m.isSmall() && int64(len(m.held)) == m.usableEdges()
}

// hold adds a chunk of scored edges to the held ones, and flags them all.
func (m *Matcher) hold(edges []solver.Edge, changed *changeFlags) {
	m.held = append(m.held, edges...)
	for i := range edges {
		changed[i] = true
	}
}

// solveHeld returns the optimum of a graph of which every edge is held.
func (m *Matcher) solveHeld(ctx context.Context) (solver.Solution, error) {
	problem := m.problem(nil)
	problem.Edges = solver.EdgesOf(slices.Values(m.held))
	problem.Exact = true
	solution, err := solver.Solve(ctx, problem)
	if err != nil {
		return solution, err
	}
	solution.Dual.Improve(m.paperDual(), 0)
	return solution, nil
}
