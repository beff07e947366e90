package e2e_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/matchbeam/matchbeam/mwm"
	"github.com/matchbeam/matchbeam/testing/internal/fakes"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

// products returns the complete bipartite graph with weights i·j, and its optimum.
// One pass does not solve it, unless it has so few edges that all are held.
func products(side int) (edges []oracle.Edge, optimum float64) {
	for i := range side * side {
		edges = append(edges, oracle.Edge{U: i / side, V: side + i%side, W: float64((i/side + 1) * (i%side + 1))})
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges, float64(side * (side + 1) * (2*side + 1) / 6)
}

// proven runs a batch, and has `verify` check its claims.
func proven(t *testing.T, input string, args ...string) (weight float64, passes int, optimal bool) {
	t.Helper()
	out := t.TempDir()
	succeed(t, append([]string{input, "--output", out, "--duals"}, args...)...)
	succeed(t, "verify", input, "--result="+out+"/graph")
	s := summary(t, out, "graph")
	return s.Weight, s.Passes, s.Optimal
}

func TestExactUnderEveryPlan(t *testing.T) {
	edges, optimum := products(150)
	plain, packed := shard(t, edges, 3, "", false), shard(t, edges, 8, "r%d,c%d,%v", true)
	workers, _ := workerFlags(t)
	for _, flags := range [][]string{
		{plain}, {packed, "--cache_mb=0", "--runner=direct"},
		{plain, "--plan=fanout"}, {packed, "--plan=fanout", "--runner=direct"},
		append([]string{plain, "--plan=fanout", "--waves=1"}, workers...),
	} {
		weight, passes, optimal := proven(t, flags[0], append(flags[1:], "--exact", "--keep=1")...)
		if weight != optimum || passes < 2 || !optimal {
			t.Errorf("%v: weight %v of %v in %d passes, optimal: %v", flags[1:], weight, optimum, passes, optimal)
		}
	}
	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		if _, passes, optimal := proven(t, plain, plan, "--passes=2", "--keep=0"); passes != 2 || optimal {
			t.Errorf("%s: --passes=2 made %d, optimal: %v", plan, passes, optimal)
		}
		if weight, passes, _ := proven(t, plain, plan, "--gap=0.001", "--keep=0"); passes < 2 || weight < 0.999*optimum {
			t.Errorf("%s: --gap reached %v of %v in %d passes", plan, weight, optimum, passes)
		}
	}
}

func TestASmallGraphIsExactInOnePass(t *testing.T) {
	const side = 141
	edges, heaviest := products(side)
	in := shard(t, edges, 3, "", false)
	for flag, optimum := range map[string]float64{
		"--effort=0":           heaviest,
		"--exact":              heaviest,
		"--objective=min_cost": side * (side + 1) * (side + 2) / 6,
	} {
		for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
			if weight, passes, optimal := proven(t, in, plan, flag); weight != optimum || passes != 1 || !optimal {
				t.Errorf("%s %s: weight %v of %v in %d passes, optimal: %v", plan, flag, weight, optimum, passes, optimal)
			}
		}
	}
}

func TestQuestionsOfManyGraphs(t *testing.T) {
	const graphs, vertices = 12, 8
	dir := t.TempDir()
	all := make([][]oracle.Edge, graphs)
	text := "source,target,weight,site\n"
	for g := range all {
		all[g] = randomEdges(uint64(g), vertices, 4+3*g)
		for i := range all[g] {
			all[g][i].W -= 3e5
		}
		text += lines(all[g], "%d,%d,%v,g"+strconv.Itoa(g))
	}
	in := write(t, text, dir, "edges.csv")
	for _, objective := range []mwm.Objective{mwm.MaxWeight, mwm.MaxPairs, mwm.MinCost} {
		for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
			succeed(t, in, plan, "--graph_column=site", "--objective="+string(objective), "--exact", "--keep=0",
				"--output="+dir+"/out", "--duals", "--unmatched")
			for g, edges := range all {
				s := summary(t, dir, "out", fmt.Sprint("g", g))
				want := oracle.Best(objective, vertices, nil, edges)
				if s.Weight != want.Float() || !s.Optimal {
					t.Fatalf("%s %s: %+v, want %v", objective, plan, s, want.Float())
				}
			}
			// The output lies inside this input, and is passed over.
			succeed(t, "verify", dir, "--result="+dir+"/out/g11")
		}
	}
}

func TestCapacitiesAndCutoffReachTheMatcher(t *testing.T) {
	dir := t.TempDir()
	in := write(t, "3,1,9\n4,2,\n", dir, "in", "costs.csv")
	table := "--capacities=" + write(t, "vertex,side,capacity\n0,source,3\n", dir, "in", "capacities.csv")
	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		cost, _, optimal := proven(t, dir+"/in", plan, "--format=matrix", "--objective=min_cost", "--cutoff=8", table)
		if cost != 4 || !optimal {
			t.Errorf("%s: cost %v, optimal: %v", plan, cost, optimal)
		}
	}
	shown := succeed(t, in, "--format=matrix", "--objective=min_cost").stderr.String()
	const want = "2 pairs with a total cost of 5, and left 1 vertex without a partner; " +
		"proven: no more pairs are possible, and 2 pairs cannot cost less\n"
	if !strings.Contains(shown, want) || !strings.Contains(shown, "1 forbidden") {
		t.Errorf("the summary:\n%s", shown)
	}
}

func TestPassesOverPipesBucketsAndSavedState(t *testing.T) {
	edges, optimum := products(150)
	dir := t.TempDir()
	text := lines(edges, "")
	must(t, os.Mkdir(dir+"/tmp", 0o777))
	flags := []string{"--exact", "--keep=1", "--cache_mb=0", "--output=" + dir + "/out"}
	env := []string{"TMPDIR=" + dir + "/tmp"}
	expectOptimum := func(what string) {
		t.Helper()
		s := summary(t, dir, "out", "graph")
		if s.Weight != optimum || !s.Optimal || s.Passes < 2 || s.EdgesRead != int64(len(edges)) {
			t.Errorf("%s: %+v", what, s)
		}
	}
	start(t, strings.NewReader(text), env, append(flags, "-")...).expect(t, 0)
	expectOptimum("standard input")
	start(t, strings.NewReader(text+"a b heavy\n"), env, append(flags, "-")...).oneLine(t, 1, "stdin:22501")
	if left, _ := os.ReadDir(dir + "/tmp"); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}

	fakes.NewStorage(t).Put("gs://b/in.txt", []byte(text))
	succeed(t, append(flags, "gs://b/in.txt")...)
	expectOptimum("Cloud Storage")

	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		in := t.TempDir()
		flags := slices.Concat(flags, []string{in, plan, "--state=" + t.TempDir()})
		old := write(t, lines(edges[:1000], ""), in, "0.txt")
		succeed(t, flags...)
		write(t, lines(edges[1000:], ""), in, "1.txt")
		succeed(t, flags...)
		expectOptimum("saved state, " + plan)
		must(t, os.Remove(old))
		shown := start(t, nil, nil, flags...).expect(t, 2).stderr.String()
		if !strings.Contains(shown, "only the saved state remembers; if all the edges are in the input") {
			t.Errorf("without a file that the state holds:\n%s", shown)
		}
	}
}

func TestWhatCannotWorkIsRefused(t *testing.T) {
	good := write(t, "a b 2\n", t.TempDir(), "good.txt")
	for says, args := range map[string][]string{
		"--objective":      {good, "--objective=best"},
		"--passes":         {good, "--passes=0"},
		"--gap":            {good, "--gap=0.1", "--exact"},
		"--cutoff":         {good, "--cutoff=NaN"},
		"--capacity":       {good, "--capacity=1.5"},
		"--bipartite":      {good, "--capacity=1,2"},
		"--unmatched":      {good, "--unmatched"},
		"with a stream":    {"--subscription=projects/p/subscriptions/s", "--output=out", "--exact"},
		"--threshold_mb":   {good, "--threshold_mb=-1"},
		"one of fail, ski": {good, "--on_bad_record=ignore"},
	} {
		start(t, nil, nil, args...).oneLine(t, 2, says)
	}
}

func TestInterruptInALaterPassWritesTheBestResultYet(t *testing.T) {
	edges, optimum := products(60)
	in := write(t, lines(edges, ""), t.TempDir(), "in.txt")
	out := t.TempDir()
	cloud := fakes.NewStorage(t)
	cloud.Put("gs://b/in.txt", []byte(read(t, in)))
	var downloads atomic.Int64
	cloud.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if fakes.IsDownload(r) && downloads.Add(1) > 1 {
			<-r.Context().Done()
		} else {
			server.ServeHTTP(w, r)
		}
	})
	p := start(t, nil, nil, "gs://b/in.txt", "--exact", "--keep=0", "--cache_mb=0", "--duals", "--output="+out)
	p.await(t, "the second pass", func() bool { return downloads.Load() > 1 })
	must(t, p.Process.Signal(os.Interrupt))
	p.expect(t, 0)
	s := verified(t, in, out+"/graph")
	if s.Passes != 1 || s.Optimal || s.UpperBound < optimum || !strings.Contains(p.stderr.String(), "interrupted") {
		t.Errorf("%+v\n%s", s, &p.stderr)
	}
}
