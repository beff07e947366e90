// Package transforms_test runs the transforms inside pipelines of its own.
package transforms_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct"

	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/output/verify"
	"github.com/matchbeam/matchbeam/internal/sys/localprism"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
	"github.com/matchbeam/matchbeam/mwm"
	"github.com/matchbeam/matchbeam/mwm/formats"
	"github.com/matchbeam/matchbeam/testing/internal/fakes"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
	"github.com/matchbeam/matchbeam/transforms/edgeio"
	"github.com/matchbeam/matchbeam/transforms/match"
	"github.com/matchbeam/matchbeam/transforms/resultio"
)

func init() { register.Function1x2(parseEdge) }

func TestMain(m *testing.M) {
	defer fakes.Isolate()()
	beam.Init()
	if err := localprism.Use(context.Background()); err != nil {
		panic(err)
	}
	*jobopts.WorkerBinary = os.DevNull
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// parseEdge reads "GRAPH SOURCE TARGET WEIGHT".
func parseEdge(line string) (string, mwm.Edge) {
	fields := strings.Fields(line)
	weight, _ := strconv.ParseFloat(fields[3], 64)
	return fields[0], mwm.Edge{Source: fields[1], Target: fields[2], Weight: weight}
}

func matchInto(s beam.Scope, dir string, edges beam.PCollection, options ...match.Option) {
	matchings, summaries := match.Edges(s, edges, mwm.DefaultOptions(), options...)
	resultio.Write(s, dir, "csv", matchings, summaries)
}

func summary(t *testing.T, path ...string) result.Summary {
	t.Helper()
	s, err := resultfile.ReadSummary(t.Context(), filepath.Join(path...))
	must(t, err)
	return s
}

func counter(job beam.PipelineResult, name string) (total int64) {
	for _, c := range job.Metrics().AllMetrics().Counters() {
		if c.Namespace() == "matchbeam" && c.Name() == name {
			total += c.Result()
		}
	}
	return total
}

func TestGraphsAreKeptApart(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var lines []string
	optima := make([]float64, 30)
	for g := range optima {
		edges := make([]oracle.Edge, 25)
		for i := range edges {
			u := r.IntN(8)
			edges[i] = oracle.Edge{U: u, V: u + 1 + r.IntN(8-u), W: float64(1 + r.IntN(99))}
			lines = append(lines, fmt.Sprintf("g%d v%d v%d %v", g, u, edges[i].V, edges[i].W))
		}
		optima[g] = oracle.Optimum(9, edges)
	}
	for runner, options := range map[string][]match.Option{"prism": nil, "direct": {match.WithoutState()}} {
		p, s := beam.NewPipelineWithRoot()
		dir := t.TempDir()
		matchInto(s, dir, beam.ParDo(s, parseEdge, beam.Reshuffle(s, beam.CreateList(s, lines))), options...)
		job, err := beam.Run(t.Context(), runner, p)
		must(t, err)
		for g, want := range optima {
			if got := summary(t, dir, fmt.Sprint("g", g)); got.Weight != want || got.UpperBound < want || got.EdgesRead != 25 {
				t.Errorf("%s: %+v, want weight %v", runner, got, want)
			}
		}
		read, results := counter(job, "edges_read"), counter(job, "results")
		if read != int64(len(lines)) || results != int64(len(optima)) {
			t.Errorf("%s: the metrics count %d edges and %d results", runner, read, results)
		}
	}
}

func TestFilesInAndOut(t *testing.T) {
	const edges = 100_000 // several pieces
	dir := t.TempDir()
	r := rand.New(rand.NewPCG(2, 2))
	var text strings.Builder
	text.WriteString("cost,from,to\n")
	for range edges {
		fmt.Fprintf(&text, "%d,a%d,b%d\n", 1+r.IntN(1e6), r.IntN(500), r.IntN(500))
	}
	in := filepath.Join(dir, "edges.csv")
	must(t, os.WriteFile(in, []byte(text.String()), 0o666))

	p, s := beam.NewPipelineWithRoot()
	if _, err := edgeio.Read(t.Context(), s, "g", formats.Options{}, in+".missing"); err == nil {
		t.Error("a missing file was accepted")
	}
	read, err := edgeio.Read(t.Context(), s, "g", formats.Options{}, in)
	must(t, err)
	matchInto(s, dir, read)
	_, err = beam.Run(t.Context(), "prism", p)
	must(t, err)

	files, err := storage.Expand(t.Context(), []string{in})
	must(t, err)
	report, err := verify.Run(t.Context(), verify.Config{Result: filepath.Join(dir, "g"), Files: files})
	must(t, err)
	if s := report.Summary; s.EdgesRead != edges || s.CertifiedRatio < 0.95 {
		t.Errorf("%+v", s)
	}
}

func TestAnUnfitEdgeFailsTheJob(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	matchInto(s, t.TempDir(), beam.ParDo(s, parseEdge, beam.Create(s, "g a b NaN")))
	if _, err := beam.Run(t.Context(), "prism", p); err == nil || !strings.Contains(err.Error(), "weight NaN") {
		t.Errorf("got %v", err)
	}
}

func TestForbiddenPairsHoldInTheirGraphs(t *testing.T) {
	o := mwm.DefaultOptions()
	o.Forbidden = &mwm.ForbiddenPairs{}
	o.Forbidden.Add("d", "c")
	o.Forbidden.AddIn("north", "a", "b")
	dir := t.TempDir()
	p, s := beam.NewPipelineWithRoot()
	lines := beam.Create(s, "north a b 9", "north a c 1", "south a b 9", "south c d 5", "west e f 2")
	matchings, summaries := match.Edges(s, beam.ParDo(s, parseEdge, lines), o)
	resultio.Write(s, dir, "csv", matchings, summaries)
	_, err := beam.Run(t.Context(), "prism", p)
	must(t, err)
	for graph, weight := range map[string]float64{"north": 1, "south": 9, "west": 2} {
		if got := summary(t, dir, graph); got.Weight != weight || got.ForbidDigest == "" {
			t.Errorf("%s: %+v", graph, got)
		}
	}
}
