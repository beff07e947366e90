package e2e_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

func shard(t *testing.T, edges []oracle.Edge, shards int, format string, compress bool) string {
	t.Helper()
	dir := t.TempDir()
	for i := range shards {
		text := lines(edges[i*len(edges)/shards:(i+1)*len(edges)/shards], format)
		if compress {
			text = gzipped(t, text)
		}
		write(t, text, dir, fmt.Sprintf("part-%03d", i))
	}
	return dir
}

func TestFanoutAgreesWithFunnel(t *testing.T) {
	edges := randomEdges(5, 600, 400_000)
	byVertex := slices.SortedStableFunc(slices.Values(edges), func(a, b oracle.Edge) int { return cmp.Compare(a.U, b.U) })
	byWeight := slices.SortedStableFunc(slices.Values(edges), func(a, b oracle.Edge) int { return cmp.Compare(a.W, b.W) })
	for name, c := range map[string]struct {
		input    string
		funneled float64
		flags    []string
	}{
		"plain":         {shard(t, edges, 3, "", false), 0.25, nil},
		"direct":        {shard(t, edges, 3, "", false), 0.25, []string{"--runner=direct"}},
		"text ids":      {shard(t, edges, 1, "left-vertex-%d,r%d,%v", false), 0.4, nil},
		"compressed":    {shard(t, edges, 40, "", true), 0.3, nil},
		"by vertex":     {shard(t, byVertex, 2, "", false), 0.5, nil},
		"by weight":     {shard(t, byWeight, 2, "", false), 0.5, nil},
		"no thresholds": {shard(t, edges, 2, "", false), 1, []string{"--threshold_mb=0"}},
		"cold cache":    {shard(t, edges, 2, "", false), 0.25, []string{"--cache_mb=0"}},
	} {
		t.Run(name, func(t *testing.T) {
			funnel := match(t, c.input)
			fanout := match(t, c.input, append(c.flags, "--plan=fanout")...)
			rightPlans := funnel.Plan == "funnel" && fanout.Plan == "fanout"
			sameCounts := fanout.EdgesRead == funnel.EdgesRead && fanout.Vertices == funnel.Vertices
			sameInputs := slices.Equal(fanout.Inputs, funnel.Inputs)
			tooManySent := float64(fanout.EdgesFunneled) > c.funneled*float64(len(edges))
			if !rightPlans || !sameCounts || !sameInputs || tooManySent || fanout.Weight < 0.995*funnel.Weight {
				t.Errorf("fan-out: %+v\nfunnel: %+v", fanout, funnel)
			}
		})
	}
}

// Matching each shard by itself, and then the union, would find 1/shards of the optimum here.
func TestFanoutOnShardsThatHideTheirMatching(t *testing.T) {
	const shards, width = 12, 5000 // too many edges to be held, even before the last wave
	in := t.TempDir()
	for i := range shards {
		var shared, own strings.Builder
		for j := range width {
			fmt.Fprintf(&shared, "a%d-%d b%d 1\n", i, j, j)
			fmt.Fprintf(&own, "a%d-%d c%d-%d 1\n", i, j, i, j)
		}
		write(t, shared.String()+own.String(), in, fmt.Sprint("part-", i))
	}
	for _, keep := range []string{"--keep=0", "--keep=8"} {
		if s := match(t, in, "--plan=fanout", keep); s.Weight < shards*width/(2+s.Epsilon) || s.UpperBound < shards*width {
			t.Errorf("%s: %+v", keep, s)
		}
	}
}

func TestFanoutOnRandomShardings(t *testing.T) {
	const graphs = 40
	r := rand.New(rand.NewPCG(6, 6))
	for _, keep := range []string{"--keep=0", "--keep=2"} {
		in := t.TempDir()
		out := t.TempDir()
		optimum := [graphs]float64{}
		count := [graphs]int64{}
		for g := range graphs {
			n, edges := oracle.RandomGraph(r, 14)
			edges = append(edges, oracle.Edge{U: 0, V: 1, W: 0.5})
			optimum[g] = oracle.Optimum(n, edges)
			count[g] = int64(len(edges))
			for part := 0; len(edges) > 0; part++ {
				cut := 1 + r.IntN(len(edges))
				write(t, "source,target,weight\n"+lines(edges[:cut], "%d,%d,%v"), in, fmt.Sprint(g), fmt.Sprint(part, ".csv"))
				edges = edges[cut:]
			}
		}
		succeed(t, "--input="+in, "--output="+out, "--graph_per=dir", "--plan=fanout", keep)
		for g := range graphs {
			s := summary(t, out, fmt.Sprint(g))
			wrongBound := s.UpperBound < optimum[g]*(1-1e-12) || s.UpperBound > (2+s.Epsilon)*s.Weight
			if s.EdgesRead != count[g] || wrongBound || s.Keep > 0 && !s.Optimal {
				t.Errorf("%s: %+v, want %d edges and optimum %v", keep, s, count[g], optimum[g])
			}
		}
	}
}

// workerFlags make Prism start each worker as a process of its own, which is
// given none of the launcher's flags. Each leaves a line in the returned file.
func workerFlags(t *testing.T) (flags []string, started string) {
	t.Helper()
	dir := t.TempDir()
	script := write(t, `#!/bin/sh
for arg; do
  case $arg in
    --id=*) id=$(echo "$arg" | tr -d "'") ;;
    --provision_endpoint=*) runner=${arg#*=} ;;
  esac
done
echo $$ >> "$(dirname "$0")/started"
exec "$(dirname "$0")/matchbeam" --worker "$id" --logging_endpoint="$runner" --control_endpoint="$runner"
`, dir, "boot")
	must(t, os.Chmod(script, 0o777))
	must(t, os.Symlink(binary, dir+"/matchbeam"))
	config := fmt.Sprintf(`--environment_config={"command":%q}`, script)
	return []string{"--environment_type=process", config, "--worker_binary=" + script}, dir + "/started"
}

func TestWorkersInAnotherProcess(t *testing.T) {
	edges := randomEdges(7, 300, 30_000)
	for i := range edges {
		edges[i].W = -edges[i].W
	}
	in := shard(t, edges, 3, "", false)
	flags, started := workerFlags(t)
	for _, plan := range []string{"funnel", "fanout"} {
		state := "--state=" + t.TempDir()
		s := match(t, in, append(flags, "--plan="+plan, "--weights=abs", "--epsilon=0.5", "--keep=3", state)...)
		if s.Epsilon != 0.5 || s.Keep != 3 || s.Plan != plan || s.MatchedEdges == 0 || s.EdgesRead != int64(len(edges)) {
			t.Errorf("%+v", s)
		}
	}
	if workers := strings.Count(read(t, started), "\n"); workers < 2 {
		t.Errorf("%d worker processes ran", workers)
	}
	bad := write(t, "a b 1\nb c 2\nc d heavy\n", t.TempDir(), "bad.txt")
	// Prism lets these workers log to the launcher's standard error, ahead of its own line.
	shown := start(t, nil, nil, append(flags, "--input="+bad, "--output="+t.TempDir())...).expect(t, 1).stderr.String()
	if !strings.Contains(shown, "matchbeam: "+bad+":3: ") {
		t.Errorf("the worker's error did not reach the user:\n%s", shown)
	}
}

func TestFanoutWarnsOfAShortKONECTFile(t *testing.T) {
	body := lines(randomEdges(1, 50, 500), "1%d 1%d %v")
	in := write(t, "% sym positive\n% 900 150 150\n"+body, t.TempDir(), "out.short")
	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		if shown := succeed(t, in, plan).stderr.String(); !strings.Contains(shown, "counts 900 edges but there are 500") {
			t.Errorf("%s:\n%s", plan, shown)
		}
	}
}
