package transforms_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/matchbeam/matchbeam/internal/sys/localprism"
	"github.com/matchbeam/matchbeam/mwm"
	"github.com/matchbeam/matchbeam/transforms/edgeio"
	"github.com/matchbeam/matchbeam/transforms/match"
	"github.com/matchbeam/matchbeam/transforms/resultio"
)

func init() {
	register.Function1x2(byFolder)
	register.Function2x1(describe)
	register.Function1x1(recordOf)
	register.Function3x0(warningsOf)
}

func byFolder(path string) (graph, file string) { return filepath.Base(filepath.Dir(path)), path }
func recordOf(r edgeio.BadRecord) string        { return strings.TrimSpace(r.Record) }

func describe(graph string, s resultio.Summary) string {
	return fmt.Sprintf("%s: %v from %d edges, optimal: %v", graph, s.Weight, s.EdgesRead, s.Optimal)
}

func warningsOf(graph string, r edgeio.Report, emit func(string)) {
	for _, warning := range r.Warnings {
		emit(graph + ": " + warning[:strings.IndexByte(warning, ' ')+8])
	}
}

func write(t testing.TB, text string, path ...string) string {
	name := filepath.Join(path...)
	must(t, os.MkdirAll(filepath.Dir(name), 0o777))
	must(t, os.WriteFile(name, []byte(text), 0o666))
	return name
}

func TestFilesNamedByACollection(t *testing.T) {
	dir := t.TempDir()
	paths := []string{
		write(t, "a b 2\nb c 3\n", dir, "x/0.txt"),
		write(t, "c d 2\nd e heavy\n", dir, "x/1.txt"),
		write(t, "a b 7\n", dir, "y/0.txt"),
	}
	o := mwm.DefaultOptions()
	o.Exact = true
	for _, options := range [][]match.Option{nil, {match.Fanout(2)}} {
		p, s := beam.NewPipelineWithRoot()
		names := beam.ParDo(s, byFolder, beam.CreateList(s, paths))
		results := match.Names(s, names, edgeio.Options{SkipBad: true}, o, options...)
		described := beam.ParDo(s, describe, results.Details)
		passert.Equals(s, described, "x: 4 from 4 edges, optimal: true", "y: 7 from 1 edges, optimal: true")
		passert.Equals(s, beam.ParDo(s, recordOf, results.BadRecords), "d e heavy")
		passert.Count(s, beam.DropKey(s, results.Matchings), "matched edges", 3)
		_, err := beam.Run(t.Context(), "prism", p)
		must(t, err)
	}
	if !slices.Contains(jobopts.GetExperiments(), localprism.NoSplits) {
		t.Errorf("Prism ran stateful DoFns with the experiments %v", jobopts.GetExperiments())
	}
}

func TestReadingGivesEdgesBadRecordsAndWarnings(t *testing.T) {
	path := write(t, "source,target,weight\n1,2,3\n2,3,x\n3,4,inf\n", t.TempDir(), "g/costs.csv")
	read := edgeio.Options{SkipBad: true}
	read.Objective = mwm.MinCost
	p, s := beam.NewPipelineWithRoot()
	plain := write(t, "a b\n", t.TempDir(), "h/plain.txt")
	c := edgeio.ReadNames(s, beam.ParDo(s, byFolder, beam.Create(s, path, plain)), read)
	passert.Equals(s, beam.DropKey(s, c.Edges),
		mwm.Edge{Source: "1", Target: "2", Weight: 3},
		mwm.Edge{Source: "3", Target: "4", Weight: math.Inf(1)},
		mwm.Edge{Source: "a", Target: "b", Weight: 1})
	passert.Equals(s, beam.ParDo(s, recordOf, c.BadRecords), "2,3,x")
	passert.Equals(s, beam.ParDo(s, warningsOf, c.Reports), "h: input without")
	_, err := beam.Run(t.Context(), "prism", p)
	must(t, err)
}

func TestACollectionIsReadAgainForTheLeastCost(t *testing.T) {
	const side = 150 // too large to be held whole
	var lines []string
	want := 0.0
	for i := range side {
		for j := range side {
			lines = append(lines, fmt.Sprintf("g %d %d %d", i, j, i*j))
		}
		want += float64(i * (side - 1 - i))
	}
	o := mwm.DefaultOptions()
	o.Objective = mwm.MinCost
	o.Bipartite = true
	o.Keep = 1
	dir := t.TempDir()
	p, s := beam.NewPipelineWithRoot()
	parsed := beam.ParDo(s, parseEdge, beam.CreateList(s, append(lines, "g 0 0 inf")))
	match.Collection(s, parsed, o, match.WriteTo(resultio.Folder{Path: dir}))
	_, err := beam.Run(t.Context(), "prism", p)
	must(t, err)
	got := summary(t, dir, "g")
	if got.Weight != want || !got.Optimal || got.Passes < 2 || got.EdgesSkipped.Forbidden != 1 {
		t.Errorf("%+v, want cost %v", got, want)
	}
}
