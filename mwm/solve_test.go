package mwm_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/mwm"
)

// products adds the complete bipartite graph in which i and j, from 1 to n, weigh i·j.
func products(n uint64) func(*mwm.Matcher) error {
	return func(m *mwm.Matcher) error {
		for k := range n * n {
			if err := m.AddInts(1+k/n, 1+k%n, float64((1+k/n)*(1+k%n))); err != nil {
				return err
			}
		}
		return nil
	}
}

func bipartite(change func(*mwm.Options)) mwm.Options {
	o := mwm.DefaultOptions()
	o.Bipartite = true
	change(&o)
	return o
}

// By the rearrangement inequality, the heaviest assignment pairs i with i, and the cheapest with n+1−i.
func TestSolveReachesTheOptimum(t *testing.T) {
	const n = 200
	r, err := mwm.Solve(t.Context(), bipartite(func(o *mwm.Options) { o.Exact = true }), products(n))
	if err != nil || !r.Optimal || r.Weight != n*(n+1)*(2*n+1)/6 || r.UpperBound != r.Weight || r.Passes < 2 ||
		r.EdgesRead != n*n {
		t.Errorf("%+v, %v", r.Summary, err)
	}
	r, err = mwm.Solve(t.Context(), bipartite(func(o *mwm.Options) { o.Objective = mwm.MinCost }), products(n))
	if err != nil || !r.Optimal || r.Weight != n*(n+1)*(n+2)/6 || r.LowerBound != r.Weight || r.PairsBound != n {
		t.Errorf("%+v, %v", r.Summary, err)
	}
}

func TestSolveStopsWithItsBestResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	passes := 0
	r, err := mwm.Solve(ctx, bipartite(func(o *mwm.Options) { o.Exact = true }), func(m *mwm.Matcher) error {
		passes++
		if passes == 2 {
			cancel()
			return ctx.Err()
		}
		return products(200)(m)
	})
	if !errors.Is(err, context.Canceled) || r.Passes != 1 || r.Optimal || len(r.Matching) == 0 ||
		r.UpperBound < 200*201*401/6 {
		t.Errorf("%+v, %v", r.Summary, err)
	}
}

func TestSolveNoticesAChangedSource(t *testing.T) {
	passes := 0.0
	_, err := mwm.Solve(t.Context(), bipartite(func(o *mwm.Options) { o.Exact = true }), func(m *mwm.Matcher) error {
		passes++
		return errors.Join(m.Add("1", "2", passes), products(150)(m))
	})
	if !errors.Is(err, mwm.ErrChanged) {
		t.Errorf("error %v", err)
	}
}

func TestSkippedPairsLeaveVerticesUnmatched(t *testing.T) {
	c, err := mwm.NewCapacities(1, 2)
	must(t, err)
	must(t, errors.Join(c.Set(mwm.Vertex{Name: "barred"}, 0), c.Set(mwm.Vertex{Name: "absent", Target: true}, 5)))
	o := bipartite(func(o *mwm.Options) {
		o.Objective, o.UseCutoff, o.Cutoff, o.Capacities, o.Unmatched = mwm.MinCost, true, 10, c, true
	})
	text, err := json.Marshal(o)
	must(t, err)
	o = mwm.Options{}
	must(t, json.Unmarshal(text, &o))

	m := matcher(t, o, edge("a", "x", 0), edge("b", "x", -2), edge("far", "x", 11), edge("barred", "x", -9),
		edge("a", "y", math.Inf(1)))
	if err := m.Add("a", "y", math.Inf(-1)); err == nil {
		t.Error("a cost of −∞ was accepted")
	}
	r := result(t, m)
	want := []mwm.Vertex{{Name: "far"}, {Name: "barred"}, {Name: "y", Target: true}}
	if r.Weight != -2 || r.MatchedEdges != 2 || !r.Optimal || r.Forbidden != 2 || r.BeyondCutoff != 1 ||
		!slices.Equal(r.Unmatched, want) {
		t.Errorf("%+v", r)
	}
	if len(r.Warnings) != 1 || !strings.HasPrefix(r.Warnings[0], "1 of the vertices") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestImpossibleQuestionsAreRefused(t *testing.T) {
	sided, err := mwm.NewCapacities(1, 2)
	must(t, err)
	for want, change := range map[string]func(*mwm.Options){
		"use Solve": func(o *mwm.Options) { o.Exact = true },
		"objective": func(o *mwm.Options) { o.Objective = "cheapest" },
		"UseCutoff": func(o *mwm.Options) { o.Cutoff = 3 },
		"gap":       func(o *mwm.Options) { o.Gap = 1 },
		"Bipartite": func(o *mwm.Options) { o.Capacities = sided },
	} {
		o := mwm.DefaultOptions()
		change(&o)
		if _, err := mwm.New(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestUpToTwentyThousandEdgesAreSolvedExactly(t *testing.T) {
	const n = 141
	m := matcher(t, bipartite(func(*mwm.Options) {}))
	must(t, products(n)(m))
	for range 20_000 - n*n {
		must(t, m.AddInts(1, 1, 1))
	}
	must(t, m.AddInts(1, 1, 0)) // A skipped edge does not count.
	if r := result(t, m); !r.Optimal || r.Weight != n*(n+1)*(2*n+1)/6 || r.EdgesKept != n*n {
		t.Errorf("at the limit: %+v", r.Summary)
	}
	must(t, m.AddInts(1, 1, 1))
	if r := result(t, m); r.EdgesKept > n*n/2 {
		t.Errorf("above the limit: %+v", r.Summary)
	}
}

var writeGolden = flag.Bool("write_golden", false, "Write the golden file of a new version of saved state.")

// The golden files have copies, lists, prices and skipped edges, and must open in every release.
func TestSavedStateOpensWhole(t *testing.T) {
	if *writeGolden {
		m := matcher(t, goldenOptions(t))
		must(t, products(30)(m))
		state, err := m.Save()
		must(t, errors.Join(err, os.WriteFile("testdata/state-v3.bin", state, 0o644)))
	}
	// Source 1 is cut off. The others, from the highest down, go in twos to the targets from the highest down.
	optimum := 0.0
	for i := 30; i > 1; i-- {
		optimum += float64(i * (30 - (30-i)/2))
	}
	// Version 2 holds only some of the edges, and the best matching among those falls short.
	t.Run("version 2", func(t *testing.T) { opensWhole(t, "testdata/state-v2.bin", 370, 10960, optimum) })
	t.Run("version 3", func(t *testing.T) { opensWhole(t, "testdata/state-v3.bin", 789, optimum, optimum) })
}

func goldenOptions(t *testing.T) mwm.Options {
	t.Helper()
	c, err := mwm.NewCapacities(1, 2)
	must(t, err)
	return bipartite(func(o *mwm.Options) {
		o.Keep, o.Objective, o.UseCutoff, o.Cutoff, o.Capacities = 2, mwm.MaxPairs, true, 32, c
	})
}

func opensWhole(t *testing.T, path string, kept int64, weight, optimum float64) {
	o := goldenOptions(t)
	state, err := os.ReadFile(path)
	must(t, err)
	m, err := mwm.Restore(state, o)
	must(t, err)
	r := result(t, m)
	if r.EdgesRead != 900 || r.Vertices != 58 || r.MatchedEdges != 29 || r.EdgesKept != kept || r.Weight != weight ||
		r.UpperBound < optimum || r.Optimal != (weight == optimum) {
		t.Errorf("%+v, with an optimum of %v", r.Summary, optimum)
	}
	again, err := m.Save()
	must(t, err)
	m, err = mwm.Restore(again, o)
	if err != nil || !reflect.DeepEqual(result(t, m), r) {
		t.Errorf("saved again, it gives another result, or the error %v", err)
	}
	o.Objective = mwm.MinCost
	if _, err := mwm.Restore(state, o); err == nil || !strings.Contains(err.Error(), "max_pairs") {
		t.Errorf("with another objective: %v", err)
	}
}
