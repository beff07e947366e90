package verify

import (
	"math"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
)

func source(name string, value float64) result.VertexDual {
	return result.VertexDual{Vertex: name, Value: value, Set: -1}
}

func target(name string, value float64) result.VertexDual {
	return result.VertexDual{Vertex: name, Target: true, Value: value, Set: -1}
}

// cheapest has a forbidden pair, one beyond the cutoff, and duals that prove the cost only once they are rounded.
func cheapest() *example {
	return &example{
		input: "source,target,weight\na,x,-1\na,y,0\nb,x,3\nb,x,4\nb,y,9\nc,x,inf\nb,z,10\n",
		read:  edgefile.Options{FileOptions: edgefile.FileOptions{Bipartite: true}},
		summary: result.Summary{
			Objective: "min_cost", Bipartite: true, Cutoff: new(9.0),
			EdgesRead: 7, EdgesSkipped: result.Skipped{Forbidden: 1, Cutoff: 1},
			Vertices: 4, UnmatchedVertices: 2, MatchedEdges: 2, PairsBound: 2, Weight: 3, LowerBound: 3,
			DualShift: 10, CertifiedRatio: 1, Optimal: true,
		},
		pairs:     []result.Pair{edge("a", "y", 0), edge("b", "x", 3)},
		unmatched: []result.Vertex{{Name: "c"}, {Name: "z", Target: true}},
		duals:     []result.VertexDual{source("a", 10), source("b", 6), target("x", 1.5)},
		pairDuals: []result.VertexDual{source("a", 1), source("b", 1.75)},
	}
}

// mostPairs is a triangle of negative weights, which has one pair at most.
func mostPairs() *example {
	inSet := []result.VertexDual{{Vertex: "a"}, {Vertex: "b"}, {Vertex: "c"}}
	return &example{
		input: "source,target,weight\na,b,-1.5\nb,c,-2\nc,a,-3\n",
		summary: result.Summary{
			Objective: "max_pairs", EdgesRead: 3, Vertices: 3, UnmatchedVertices: 1,
			MatchedEdges: 1, PairsBound: 1, Weight: -1.5, UpperBound: -1.5, DualShift: 4, CertifiedRatio: 1, Optimal: true,
		},
		pairs: []result.Pair{edge("a", "b", -1.5)},
		duals: inSet, sets: []result.SetDual{{Parent: -1, Value: 2.5}},
		pairDuals: inSet, pairSets: []result.SetDual{{Parent: -1, Value: 1}},
	}
}

// reviewers has capacities of 0, 1 and 2, and a repeated pair whose weight exceeds its ends' values.
func reviewers() *example {
	capacities, _ := question.NewCapacities(2, 2)
	_ = capacities.Set(question.Source, "away", 0)
	_ = capacities.Set(question.Target, "q", 1)
	return &example{
		input:      "source,target,weight\nr,p,7\nr,p,9\nr,p,9\nr,q,3\nr,o,1\ns,q,4\naway,p,99\n",
		capacities: "vertex,capacity,side\naway,0,source\nq,1,target\n",
		read:       edgefile.Options{FileOptions: edgefile.FileOptions{Bipartite: true}},
		summary: result.Summary{
			Bipartite: true, Capacity: []int{2, 2}, CapacityDigest: capacities.Digest(),
			EdgesRead: 7, EdgesSkipped: result.Skipped{Forbidden: 1},
			EdgesKept: 4, Vertices: 5, UnmatchedVertices: 1,
			MatchedEdges: 3, Weight: 14, UpperBound: 14, CertifiedRatio: 1, Optimal: true,
		},
		pairs: []result.Pair{edge("r", "p", 9), edge("r", "o", 1), edge("s", "q", 4)},
		duals: []result.VertexDual{source("r", 1), target("q", 4)},
	}
}

func TestFalseAnswersAreNamed(t *testing.T) {
	loose := func(e *example, upper float64) {
		e.summary.UpperBound = upper
		e.summary.CertifiedRatio = e.summary.Weight / upper
		e.summary.Optimal = true
	}
	for _, c := range []struct {
		example func() *example
		tamper  func(e *example)
		want    string
	}{
		{triangle, func(e *example) { loose(e, 8) }, "optimal is true, but weight is 7 and upper_bound is 8"},
		{triangle, func(e *example) {
			e.input += "a,b,0.5\n"
			e.summary.EdgesRead = 9
			loose(e, 7.00000001)
		}, "optimal is true"},
		{triangle, func(e *example) { e.summary.UnmatchedVertices = 1 }, "unmatched_vertices is 1, but the input has 2"},
		{triangle, func(e *example) { e.summary.Vertices = 7 }, "vertices is 7, but the input has 6"},
		{triangle, func(e *example) { e.summary.EdgesSkipped = result.Skipped{SelfLoop: 2} }, "self_loop is 2"},
		{triangle, func(e *example) { e.summary.Cutoff = new(3.5) }, "has weight 3, which the cutoff 3.5 rules out"},
		{triangle, func(e *example) { e.summary.DualShift, e.duals[4].Value = -1, 0 }, "is not covered"},

		{cheapest, func(e *example) { e.summary.LowerBound = 4 }, "lower_bound 4 is over the weight 3"},
		{cheapest, func(e *example) { e.duals[2].Value = 2 }, "lower_bound is 3, but the dual values prove only 2"},
		{cheapest, func(e *example) { e.input += "b,y,8.5\n" }, "lower_bound is 3, but the dual values prove only 2.5"},
		{cheapest, func(e *example) { e.summary.DualShift = 9 }, "prove only 1"},
		{
			cheapest, func(e *example) { e.summary.DualShift = math.Nextafter(10, 11) },
			`edge ("a", "y") of weight 0 is not covered`,
		},
		{
			cheapest, func(e *example) { e.input += "b,y,1\n" },
			`edge ("b", "y") of weight 1 is not covered by the dual values, which fall short by 3`,
		},
		{cheapest, func(e *example) { e.summary.LowerBound = 2 }, "optimal is true, but weight is 3 and lower_bound is 2"},
		{
			cheapest, func(e *example) { e.summary.LowerBound, e.summary.Optimal = 1.5, false },
			"certified_ratio is 1, but the bounds give 0.5",
		},
		{cheapest, func(e *example) { e.summary.PairsBound = 1 }, "pairs_bound 1 is under matched_edges 2"},
		{
			cheapest, func(e *example) { e.summary.PairsBound = 3 },
			"optimal is true, but matched_edges is 2 and pairs_bound is 3",
		},
		{cheapest, func(e *example) { e.summary.PairsBound, e.summary.Optimal = 4, false }, "the bounds give 0.5"},
		{cheapest, func(e *example) { e.pairDuals[1].Value = 2 }, "pairs_bound is 2, but the dual values prove only 3"},
		{cheapest, func(e *example) { e.pairDuals = nil }, "is not covered by the dual values of pairs_bound"},
		{cheapest, func(e *example) { e.summary.Cutoff = nil }, "edges_read less edges_skipped is 5, but the input has 6"},
		{cheapest, func(e *example) { e.pairs[1] = edge("b", "z", 10) }, "which the cutoff 9 rules out"},
		{cheapest, func(e *example) { e.pairs[1] = edge("c", "x", 3) }, `edge ("c", "x") is forbidden by the input`},
		{
			cheapest, func(e *example) { e.summary.EdgesSkipped = result.Skipped{Cutoff: 2} },
			"forbidden is 0, but the input has 1",
		},
		{
			cheapest, func(e *example) { e.summary.EdgesSkipped.Cutoff, e.summary.EdgesRead = 2, 8 },
			"cutoff is 2, but the input has 1",
		},
		{reviewers, func(e *example) { e.summary.UnfilledPlaces = []int64{1, 1} }, "the matching leave [1 2]"},
		{cheapest, func(e *example) { e.summary.ForbidDigest = "00" }, "give it again with --forbid"},
		{cheapest, func(e *example) { e.summary.UnmatchedVertices = 0 }, "unmatched_vertices is 0, but the input has 2"},
		{cheapest, func(e *example) { e.unmatched = e.unmatched[:1] }, `vertex "z" has no partner, but is not listed`},
		{cheapest, func(e *example) { e.unmatched[0].Name = "a" }, `unmatched.csv row 1: vertex "a" has a partner`},
		{cheapest, func(e *example) { e.unmatched[1].Target = false }, `vertex "z" is not in the input`},
		{cheapest, func(e *example) { e.unmatched[1] = e.unmatched[0] }, `vertex "c" is listed twice`},

		{
			mostPairs, func(e *example) { e.sets[0].Value = math.Nextafter(2.5, 3) },
			"upper_bound is -1.5, but the dual values prove only -1.4999999999999996",
		},
		{mostPairs, func(e *example) { e.input += "a,c,-1\n" }, "fall short by 0.5"},
		{mostPairs, func(e *example) { e.pairSets[0].Value = math.Nextafter(1, 0) }, "dual values of pairs_bound"},
		{mostPairs, func(e *example) { e.summary.UpperBound, e.summary.Optimal = 0, false }, "the bounds give 0.5"},
		{
			mostPairs, func(e *example) { e.summary.Capacity = []int{2, 2} },
			"pairs_bound is 1, but the dual values prove only 3",
		},

		{reviewers, func(e *example) { e.pairs[1] = edge("r", "p", 7) }, `row 2: edge ("r", "p") is matched twice`},
		{
			reviewers, func(e *example) { e.pairs[2] = edge("r", "q", 3) },
			`vertex "r" has more partners than its capacity of 2`,
		},
		{reviewers, func(e *example) { e.pairs[1] = edge("r", "q", 3) }, `vertex "q" is matched twice`},
		{reviewers, func(e *example) { e.pairs[1] = edge("away", "p", 99) }, "capacity of 0"},
		{reviewers, func(e *example) { e.duals[0].Value = 2 }, "prove only 15"},
		{reviewers, func(e *example) { e.input += "r,p,10\n" }, "prove only 15"},
		{reviewers, func(e *example) { e.input += "s,p,2\n" }, "prove only 16"},
		{reviewers, func(e *example) { e.duals[1].Value = 3 }, `edge ("s", "q") of weight 4 is not covered`},
		{reviewers, func(e *example) { e.summary.EdgesKept = 0 }, "no more than the 0 pairs of edges_kept"},
		{reviewers, func(e *example) { e.capacities += "r,3,source\n" }, "capacities.csv: these are not the capacities"},
		{reviewers, func(e *example) { e.summary.Capacity[0] = 3 }, "these are not the capacities"},
		{reviewers, func(e *example) { e.summary.Capacity = []int{2} }, "not two numbers"},
		{reviewers, func(e *example) { e.capacities = "" }, "give it again with --capacities"},
	} {
		e := c.example()
		c.tamper(e)
		if _, err := Run(t.Context(), e.store(t, "csv")); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestCapacitiesMayBeGivenAgain(t *testing.T) {
	first, second := reviewers(), reviewers()
	first.store(t, "csv")
	second.capacities = ""
	c := second.store(t, "csv")
	c.Capacities = first.summary.Reading["capacities"]
	if _, err := Run(t.Context(), c); err != nil {
		t.Error(err)
	}
}
