package property_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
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
