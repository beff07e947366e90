package property_test

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

// The other tests of this package leave Options.Hold at 0, so that their graphs lose edges as large ones do.

// inPasses takes the edges through thresholds, saved state and deltas.
func TestSmallGraphsAreExactInOnePass(t *testing.T) {
	r := rand.New(rand.NewPCG(30, 30))
	helped := 0
	for range 3000 {
		a := ask(t, r)
		a.options.Keep = 1
		provenWithout := solve(t, matcherOf(t, a.edges, a.options)).Summary.Optimal
		a.options.Hold = len(a.usable())
		a.options.Exact = r.IntN(2) == 0
		got := inPasses(t, r, a)
		s := got.Summary
		best := oracle.Best(a.objective(), a.n, a.capacity, a.usable())
		promised := a.bipartite || a.capacity == nil
		if s.Passes != 1 || promised && !s.Optimal || s.Optimal && !isBest(t, a, got, best) {
			t.Fatalf("%+v, want %d pairs of %v: %v", s, best.Pairs, best.Float(), a)
		}
		if s.Optimal && !provenWithout {
			helped++
		}
	}
	if helped < 50 {
		t.Errorf("only %d graphs needed the held edges", helped)
	}
}

// These graphs are too large for the oracle. Their own certificates, checked by inPasses, prove the results optimal.
func TestSmallGraphsWithStructureAreExactAtAnyEffort(t *testing.T) {
	r := rand.New(rand.NewPCG(31, 31))
	for i := range 12 {
		a := structured(r, 150+r.IntN(50), i%2 == 0)
		a.options.Question.Objective = objectives[i%3]
		a.options.Hold = matcher.DefaultHold
		a.options.Effort = 0
		if i%4 == 0 {
			a.setCapacities(t, func() int { return 1 + r.IntN(4) })
		}
		if s := inPasses(t, r, a).Summary; !s.Optimal || s.EdgesKept != int64(len(a.usable())) {
			t.Errorf("graph %d: %+v", i, s)
		}
	}
}

func TestNothingIsHeldAboveTheLimitOrWithKeepZero(t *testing.T) {
	r := rand.New(rand.NewPCG(32, 32))
	for i := range 20 {
		a := structured(r, 60, i%2 == 0)
		a.options.Question.Objective = objectives[i%3]
		hold := r.IntN(len(a.edges))
		if i%4 == 0 {
			a.options.Keep = 0
			hold = len(a.edges)
		}
		want := matcherOf(t, a.edges, a.options)
		a.options.Hold = hold
		got := matcher.New(a.options)
		for few := range slices.Chunk(a.edges, 1+r.IntN(100)) {
			must(t, got.Add(t.Context(), blockOf(t, few)))
		}
		if !bytes.Equal(got.Save(), want.Save()) || got.Footprint() != want.Footprint() {
			t.Errorf("graph %d: holding up to %d of %d edges has left a trace", i, hold, len(a.edges))
		}
	}
}

// Earlier releases held no edges. A window of their logs may begin with a delta, which a new matcher then replays.
func TestStateThatLacksEdgesIsNotTakenForWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(33, 33))
	for i := range 12 {
		a := structured(r, 60, i%2 == 0)
		a.options.Question.Objective = objectives[i%3]
		a.options.Keep = 1
		cut := len(a.edges) - 10*(i%4)
		var delta matcher.Delta
		old := matcher.New(a.options)
		must(t, old.AddAndRecord(t.Context(), blockOf(t, a.edges[:cut]), &delta))
		want := solve(t, matcherOf(t, a.edges, a.options)).Summary

		a.options.Hold = matcher.DefaultHold
		restored, err := matcher.Restore(old.Save(), a.options)
		must(t, err)
		replayed := matcher.New(a.options)
		must(t, replayed.Replay(t.Context(), &delta))
		for _, m := range []*matcher.Matcher{restored, replayed} {
			must(t, m.Add(t.Context(), blockOf(t, a.edges[cut:])))
			got := solve(t, m)
			checkClaims(t, a, got)
			if got.Summary.EdgesKept != want.EdgesKept {
				t.Errorf("graph %d: %+v, want %+v", i, got.Summary, want)
			}
		}
	}
}

// nearestNeighbours joins each of some points to its few nearest among others, so that not all can be matched.
func nearestNeighbours(r *rand.Rand, side, degree int, bipartite bool) asked {
	a := asked{n: 2 * side, bipartite: bipartite}
	x := make([][2]float64, a.n)
	for v := range x {
		x[v] = [2]float64{r.Float64(), r.NormFloat64()}
	}
	for u := range side {
		var edges []oracle.Edge
		for v := range a.n {
			if v >= side || !bipartite && v != u {
				edges = append(edges, oracle.Edge{U: u, V: v, W: math.Hypot(x[u][0]-x[v][0], x[u][1]-x[v][1])})
			}
		}
		slices.SortFunc(edges, func(e, f oracle.Edge) int { return cmp.Compare(e.W, f.W) })
		a.edges = append(a.edges, edges[:degree]...)
	}
	a.options = matcher.Options{Epsilon: matcher.DefaultEpsilon, Keep: 1, Hold: 1, Exact: true}
	return a
}

func TestSparseGraphsAreSolvedInOnePass(t *testing.T) {
	r := rand.New(rand.NewPCG(34, 34))
	for i := range 36 {
		a := nearestNeighbours(r, 40+r.IntN(40), 2+r.IntN(5), i%2 == 0)
		a.options.Question.Objective = objectives[i%3]
		if i%4 == 0 {
			a.setCapacities(t, func() int { return 1 + r.IntN(3) })
		}
		m := matcherOf(t, a.edges, a.options)
		again, err := m.EndPass(t.Context())
		must(t, err)
		got := solve(t, m)
		checkClaims(t, a, got)
		if again || !got.Summary.Optimal {
			t.Fatalf("graph %d: %+v", i, got.Summary)
		}
		if a.bipartite && !isBest(t, a, got, oracle.BestBipartite(a.objective(), a.n, a.capacity, a.usable())) {
			t.Fatalf("graph %d: %+v is not the optimum", i, got.Summary)
		}
	}
}

// A matrix in which a huge cost stands for "forbidden" has the same small pairs in its optimum whatever that cost is.
func TestSmallCostsAreRightBesideHugeOnes(t *testing.T) {
	const side, moderate = 150, 1e4
	r := rand.New(rand.NewPCG(35, 35))
	for trial, huge := range []float64{1e9, 1e12, 1e15, 1e18, 1e200, 1e200} {
		a := asked{n: 2 * side, bipartite: trial%2 == 0}
		if !a.bipartite {
			a.edges = []oracle.Edge{{U: 10, V: 11, W: 0.5}, {U: 11, V: 12, W: 0.5}, {U: 12, V: 10, W: 0.5}}
		}
		for i := range side * side {
			u, v := i/side, i%side
			cost := float64(1+r.IntN(9999)) / 10_000
			if u < 5 && v >= 2 || r.IntN(5) == 0 { // Five rows compete for two columns.
				cost = moderate
			}
			a.edges = append(a.edges, oracle.Edge{U: u, V: side + v, W: cost})
		}
		a.options = matcher.Options{Epsilon: matcher.DefaultEpsilon, Keep: matcher.DefaultKeep, Hold: 1, Exact: true}
		a.options.Question.Objective = question.MinCost
		smallCosts := func() (sum float64, warnings []string) {
			m := matcherOf(t, a.edges, a.options)
			for again := true; again; {
				var err error
				again, err = m.EndPass(t.Context())
				must(t, err)
				if again {
					must(t, m.Add(t.Context(), blockOf(t, a.edges)))
				}
			}
			got := solve(t, m)
			checkClaims(t, a, got)
			for _, e := range matchingOf(t, got) {
				if e.W < 1 {
					sum += e.W
				}
			}
			return sum, got.Summary.Warnings
		}
		want, none := smallCosts()
		for i := range a.edges {
			if a.edges[i].W == moderate {
				a.edges[i].W = huge
			}
		}
		got, warnings := smallCosts()
		if math.Abs(got-want) > 1e-9 || none != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "forbidden") {
			t.Errorf("beside %g the small costs are %v, want %v; warnings %q and %q", huge, got, want, warnings, none)
		}
	}
}
