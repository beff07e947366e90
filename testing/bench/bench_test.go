//go:build unix

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/testing/internal/generate"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

func newBench(t *testing.T, flags ...string) *bench {
	t.Helper()
	b, err := parseFlags(append(flags, "--dir", t.TempDir()))
	if err != nil {
		t.Fatal(err)
	}
	b.scratch = t.TempDir()
	return b
}

// Peers that are not installed are left out, as in the benchmark itself.
func TestContendersFindTheOptimum(t *testing.T) {
	b := newBench(t, "--runs=2")
	r := results{}
	recipe := catalogue{1}.recipe(generate.Uniform, 12, 40)
	var edges []oracle.Edge
	for e := range recipe.All {
		edges = append(edges, oracle.Edge{U: int(e.U - 1), V: int(e.V - 1), W: float64(e.W)})
	}
	tiny := random("tiny", "", recipe, generate.Plain)
	product := catalogue{1}.dense(generate.Product, 3, 4, generate.Shuffled)
	s := section{graphs: []graph{tiny, product}, contenders: []contender{greedy, lemon, sciPy, orFlow, lineCount}}
	for _, g := range s.graphs {
		if err := g.write(t.Context(), b.dir); err != nil {
			t.Fatal(err)
		}
	}
	if err := b.runSection(t.Context(), s, r); err != nil {
		t.Fatal(err)
	}
	if m := r.finished("tiny", lineCount); !(m.seconds > 0 && m.peakBytes > 100_000) {
		t.Errorf("wc was measured as %+v", m)
	}
	const best = 1*2 + 2*3 + 3*4
	if got := r.finished(product.name, greedy).weight; got != best {
		t.Errorf("greedy found %v", got)
	}
	for i, want := range []float64{oracle.Optimum(12, edges), best} {
		if got, known := r.optimum(s.graphs[i]); known && got != want {
			t.Errorf("%s: the optimum is %v, want %v", s.graphs[i].name, got, want)
		}
	}

	r = results{{product.name, "other"}: {{outcome: outcome{weight: best + 1, optimal: true}}}}
	claimant := greedy
	claimant.solvesExactly = true
	if err := b.runTrial(t.Context(), product, claimant, r); err == nil {
		t.Error("two different optima were accepted")
	}
}

func TestAnUnprovenResultFails(t *testing.T) {
	b := newBench(t)
	g := catalogue{1}.dense(generate.Product, 3, 4, generate.Shuffled)
	if err := g.write(t.Context(), b.dir); err != nil {
		t.Fatal(err)
	}
	err := b.runTrial(t.Context(), g, proven(lineCount), results{})
	if err == nil || !strings.Contains(err.Error(), "not proven") {
		t.Errorf("got %v", err)
	}
}

func TestOptimaMustAgree(t *testing.T) {
	solved := func(o question.Objective, pairs int64, weight float64) measurement {
		return measurement{objective: o, outcome: outcome{pairs: pairs, weight: weight, optimal: true}}
	}
	r := results{{"g", exact.name}: {solved(question.MinCost, 5, 10.001)}}
	for m, agrees := range map[measurement]bool{
		solved(question.MinCost, 5, 10.001000002): true,
		solved(question.MinCost, 5, 10.002):       false,
		solved(question.MinCost, 4, 10.001):       false,
		solved(question.MaxPairs, 5, 30):          true,
		solved(question.MaxPairs, 4, 30):          false,
		solved(question.MaxWeight, 4, 40):         true,
	} {
		if err := r.check(graph{name: "g", objective: m.objective, decimals: 3}, m); (err == nil) != agrees {
			t.Errorf("%+v gave %v", m, err)
		}
	}
}

func TestGraphsAreChosenByName(t *testing.T) {
	var got []string
	for _, s := range newBench(t, "--graphs=depots,grid*-40k,rides*ascending").sections {
		got = append(got, s.name+":")
		for _, g := range s.graphs {
			got = append(got, g.name)
		}
	}
	want := []string{"scores:", "rides, ascending", "sparse:", "grid2d-40k", "grid3d-40k", "depots"}
	if !slices.Equal(got, want) {
		t.Errorf("chose %q, want %q", got, want)
	}
	if _, err := parseFlags([]string{"--dir=.", "--sections=sparse", "--graphs=depots,wide"}); err == nil {
		t.Error("a graph of another section was accepted")
	}
}

func TestMeasureStopsAtTheLimitAndReportsFailure(t *testing.T) {
	b := newBench(t, "--limit=50ms")
	if m, err := b.measure(t.Context(), []string{"sleep"}, lineCount, job{input: "1000"}); err != nil || !m.stopped {
		t.Errorf("a slow command gave %+v, %v", m, err)
	}
	b.limit = time.Hour
	_, err := b.measure(t.Context(), []string{"wc"}, lineCount, job{input: "missing.mtx"})
	if err == nil || !strings.Contains(err.Error(), "missing.mtx") {
		t.Errorf("a failing command gave %v", err)
	}
}

func sampleResults() results {
	wide := outcome{weight: 95, upperBound: 100, certified: 0.95, kept: 1234567, vertices: 1e6}
	paper := outcome{weight: 80, upperBound: 160, certified: 0.5, vertices: 1e6}
	solved := outcome{weight: 90, optimal: true, passes: 4, kept: 50, vertices: 2}
	return results{
		{"wide", defaults.name}: {
			{outcome: wide, seconds: 30, peakBytes: 250e6}, {seconds: 10, peakBytes: 900e6}, {seconds: 9, peakBytes: 1e6},
		},
		{"wide", keepNone.name}:           {{outcome: paper, seconds: 1, peakBytes: 170e6}},
		{"wide", grast.name}:              {{outcome: outcome{weight: 79}, seconds: 5}},
		{"wide", suitor.name}:             {{seconds: 600, stopped: true}},
		{"idle", defaults.name}:           {{peakBytes: 50e6}},
		{"idle", keepNone.name}:           {{peakBytes: 50e6}},
		{"rides, shuffled", exact.name}:   {{outcome: solved, objective: question.MinCost, seconds: 2}},
		{"rides, shuffled", onePass.name}: {{outcome: outcome{weight: 100, certified: 0.5, kept: 20, vertices: 2}}},
		{"rides, shuffled", sciPy.name}:   {{outcome: outcome{solveSeconds: 3}, seconds: 4}},

		{"rides, ascending", exact.name}:      {{outcome: solved, objective: question.MinCost}},
		{"rides, ascending", onePass.name}:    {{outcome: outcome{weight: 100}}},
		{"product, descending", exact.name}:   {{outcome: solved}},
		{"product, descending", onePass.name}: {{outcome: outcome{weight: 89}}},

		{"grid2d-20k", exact.name}:       {{cpuSeconds: 0.5}},
		{"grid2d-20k", sparseFlow.name}:  {{outcome: outcome{solveSeconds: 1}}},
		{"grid2d-200k", exact.name}:      {{outcome: outcome{pairs: 1234}, seconds: 3, cpuSeconds: 5}},
		{"grid2d-200k", sparseFlow.name}: {{outcome: outcome{solveSeconds: 20}, cpuSeconds: 25}},
		{"grid2d-200k", maxPairs.name}:   {{seconds: 60, stopped: true}},
		{"unit", exact.name}:             {{cpuSeconds: 8}},
		{"unit", onePass.name}:           {{cpuSeconds: 2}},
	}
}

func TestTargets(t *testing.T) {
	var out strings.Builder
	printTargets(&out, sampleResults())
	for _, want := range []string{
		"| Matchbeam: speed on `long`, times GraST's | not measured | ≥ 6.5 |",
		"| Matchbeam --keep=0: speed on `wide`, times GraST's | 5.00 | ≥ 5 |",
		"| 0.500 (missed) | ≥ 3 |",
		"on `grid2d-200k`, times that of OR-Tools | 0.250 | ≤ 0.5 |",
		"on `unit`, times that of Matchbeam --passes=1 | 4.00 (missed) | ≤ 3 |",
		"growth on `grid2d`, times that of OR-Tools | 0.500 | ≤ 1 |",
		"sorted dense graph (worst) | 90.0 (missed) | ≥ 99.5 |",
		"above an idle run | 120 (missed) | ≤ 60 |",
		"above an idle run | 200 | ≤ 280 |",
		"SciPy's solve (median) | 1.50 | ≥ 1 |",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, out.String())
		}
	}
}

func TestEverySectionHasItsPlaceInTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../docs/benchmarks.md")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "manual.md")
	if err := os.WriteFile(path, manual, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := updateDoc(t.Context(), path, catalogue{1}.sections(), sampleResults()); err != nil {
		t.Fatal(err)
	}
	for name, wants := range map[string][]string{
		path: {
			"| Matchbeam | 10.0 | 2.00 | 250 | 1,234,567 | ≥ 95.00% | 95.00% |", "| ≥ 80.00% | 50.00% |",
			"| NetworKit Suitor | over 600 |  |  |  |  |  |",
			"| rides, shuffled |  | 90.00% | 50.00% | 10.0 |  | 4 | 25.0 |", "| rides | 2.00 | 4.00 (3.00) |",
			"| grid2d-200k | OR-Tools | 1,234 | 5.00 | 20.0 | 0.250 |  | over 60.0 |  |", "| grid2d | 10.0 | 20.0 |",
		},
		strings.TrimSuffix(path, "md") + "svg": {">GraST<", "% of the upper bound"},
	} {
		text, err := os.ReadFile(name)
		if i := slices.IndexFunc(wants, func(want string) bool { return !strings.Contains(string(text), want) }); i >= 0 {
			t.Errorf("no %q in %s: %v", wants[i], name, err)
		}
	}
}
