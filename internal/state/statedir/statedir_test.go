package statedir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a state folder, with the warnings that it has given.
type fixture struct {
	*testing.T
	dir     string
	options GraphOptions
	read    edgefile.Options

	mu       sync.Mutex
	warnings string
	last     *Folder
}

func newFixture(t *testing.T) *fixture {
	fx := &fixture{T: t, dir: t.TempDir()}
	fx.options = GraphOptions{Matcher: matcher.Options{Epsilon: 0.1, Keep: 8, Effort: 1}, Warn: func(line string) {
		fx.mu.Lock()
		defer fx.mu.Unlock()
		fx.warnings += line + "\n"
	}}
	t.Cleanup(fx.close)
	return fx
}

func (fx *fixture) close() {
	if fx.last != nil {
		fx.last.Close()
		fx.last = nil
	}
}

// open ends the last job, and starts a batch or, with a period for snapshots, a stream.
func (fx *fixture) open(snapshot int64) (err error) {
	fx.close()
	fx.options.Timing.Snapshot = snapshot
	fx.last, err = Open(fx.Context(), fx.dir, fx.options, fx.read, Launch{})
	return err
}

func (fx *fixture) job(snapshot int64, inputs ...Input) Ref {
	fx.Helper()
	must(fx.T, fx.open(snapshot))
	_, err := fx.last.RegisterInputs(fx.Context(), inputs, "run")
	must(fx.T, err)
	return fx.last.Ref
}

func (fx *fixture) batch(inputs ...Input) Ref {
	fx.Helper()
	return fx.job(0, inputs...)
}

func (fx *fixture) stream(inputs ...Input) Ref {
	fx.Helper()
	return fx.job(1000, inputs...)
}

func (fx *fixture) load(r Ref, name string) *graph.Graph {
	fx.Helper()
	g, err := r.Load(fx.Context(), name, fx.options)
	must(fx.T, err)
	return g
}

// add gives a graph an edge for each number, none of which meet.
func (fx *fixture) add(g *graph.Graph, numbers ...int) *graph.Graph {
	fx.Helper()
	var block edgeblock.Block
	for _, n := range numbers {
		must(fx.T, block.Add(fmt.Sprint("u", n), fmt.Sprint("v", n), float64(n)))
	}
	must(fx.T, g.AddAt(fx.Context(), &block, 1, graph.MinTime))
	return g
}

func (fx *fixture) expect(g *graph.Graph, numbers ...int) {
	fx.Helper()
	if g == nil {
		fx.Fatalf("the graph of %v is missing", numbers)
	}
	r, err := g.Result(fx.Context())
	must(fx.T, err)
	var got []int
	for i := range r.Matching.Len {
		got = append(got, int(r.Matching.At(i).Weight))
	}
	slices.Sort(got)
	if !slices.Equal(got, numbers) || r.Summary.EdgesRead != int64(len(numbers)) {
		fx.Errorf("graph %q has read %d edges and holds %v, want %v", g.Name(), r.Summary.EdgesRead, got, numbers)
	}
}

func (fx *fixture) files(pattern string) []string {
	found, _ := filepath.Glob(filepath.Join(fx.dir, pattern))
	return found
}

func file(path, version string) storage.File {
	return storage.File{Path: path, Size: 1, Version: version}
}

func TestABatchCountsOnlyOnceItCommits(t *testing.T) {
	fx := newFixture(t)
	ctx := t.Context()
	names := []string{"", "Paris", "a/b", "\xff", strings.Repeat("long", 100)}
	slices.Sort(names)
	inputs := []Input{{File: file("/in/a", "1"), Graph: "Paris"}}
	for round, commits := range []bool{false, true} {
		r := fx.batch(inputs...)
		if len(fx.last.Graphs) > 0 || inputs[0].AlreadyRead || fx.last.Resuming != (round > 0) {
			t.Fatalf("round %d finds %q, and %+v", round, fx.last.Graphs, r)
		}
		for _, name := range names {
			must(t, r.Save(ctx, fx.add(fx.load(r, name), 1)))
		}
		if commits {
			must(t, r.Commit(ctx))
		}
	}
	r := fx.batch(inputs...)
	if !slices.Equal(fx.last.Graphs, names) || !inputs[0].AlreadyRead {
		t.Errorf("found %q, and %+v", fx.last.Graphs, inputs)
	}
	must(t, r.Save(ctx, fx.add(fx.load(r, "Paris"), 2)))
	must(t, r.Commit(ctx))
	if _, err := r.Load(ctx, "Paris", fx.options); err == nil {
		t.Error("a worker of a job that has ended got a graph without its old edges")
	}
	r = fx.batch()
	fx.expect(fx.load(r, "Paris"), 1, 2)
	fx.expect(fx.load(r, "\xff"), 1)
	if files := fx.files("graphs/*/*"); len(files) != len(names) {
		t.Errorf("the folder holds %v", files)
	}
}

func TestOneJobAtATime(t *testing.T) {
	fx := newFixture(t)
	ctx := t.Context()
	old := fx.batch()
	_, err := Open(ctx, fx.dir, fx.options, fx.read, Launch{})
	if err == nil || !strings.Contains(err.Error(), "in use by another job") {
		t.Errorf("a second job got %v", err)
	}
	g := fx.add(fx.load(old, "g"), 1)
	fx.batch()
	must(t, old.Save(ctx, g))
	if err := old.Commit(ctx); !errors.Is(err, ErrSuperseded) {
		t.Errorf("a stale worker's commit gave %v", err)
	}
	fx.expect(fx.load(fx.batch(), "g"))
}

func TestSettingsMustAgreeOnceThereAreGraphs(t *testing.T) {
	fx := newFixture(t)
	fx.batch()
	fx.options.Matcher.Question = question.Question{UseCutoff: true, Cutoff: 0.5}
	r := fx.batch()
	must(t, r.Save(t.Context(), fx.load(r, "g")))
	must(t, r.Commit(t.Context()))
	fx.options.Matcher.Question = question.Question{}
	if err := fx.open(0); err == nil || !strings.Contains(err.Error(), "--cutoff=0.5") {
		t.Errorf("another question gave %v", err)
	}
	must(t, os.WriteFile(fx.dir+"/"+settingsFile, []byte(`{"format_version": 99}`), 0o666))
	if err := fx.open(0); err == nil || !strings.Contains(err.Error(), "format version 99") {
		t.Errorf("a later format gave %v", err)
	}
}

func TestFilesThatWereReadKeepTheirMeaningAndTheirGraphs(t *testing.T) {
	fx := newFixture(t)
	register := func(per string, inputs ...Input) (names string, otherEdges bool, err error) {
		must(t, fx.open(0))
		otherEdges, err = fx.last.RegisterInputs(t.Context(), inputs, per)
		if err != nil {
			return "", false, err
		}
		for _, in := range inputs {
			names += fmt.Sprint(in.Graph, " ", in.AlreadyRead, ";")
			must(t, fx.last.Ref.Save(t.Context(), fx.load(fx.last.Ref, in.Graph)))
		}
		return names, otherEdges, fx.last.Ref.Commit(t.Context())
	}
	mon := file("/in/mon/north.csv", "1")
	tue := file("/in/tue/north.csv", "1")
	wed := file("/in/wed/north.csv", "1")
	for _, step := range []struct {
		inputs     []Input
		want       string
		otherEdges bool
	}{
		{[]Input{{File: mon, Graph: "north"}}, "north false;", false},
		{
			[]Input{{File: mon, Graph: "mon/north.csv"}, {File: tue, Graph: "tue/north.csv"}},
			"north true;tue/north.csv false;", false,
		},
		{[]Input{{File: tue, Graph: "north"}}, "tue/north.csv true;", true},
		{[]Input{{File: wed, Graph: "north"}}, "north false;", true},
		{
			[]Input{{File: mon, Graph: "x"}, {File: file("/other/north.tsv", "1"), Graph: "north"}},
			"north true;north.tsv false;", true,
		},
		{[]Input{{File: file(tue.Path, "2"), Graph: "north"}}, "tue/north.csv false;", true},
	} {
		got, otherEdges, err := register("file", step.inputs...)
		if got != step.want || otherEdges != step.otherEdges || err != nil {
			t.Errorf("got %q, %v, %v; want %q, %v", got, otherEdges, err, step.want, step.otherEdges)
		}
	}
	if !strings.Contains(fx.warnings, "their old edges stay") {
		t.Errorf("a changed file gave no warning:\n%s", fx.warnings)
	}
	for flag, read := range map[string]edgefile.Options{
		"--columns=a,b,c":   {FileOptions: edgefile.FileOptions{Columns: []string{"a", "b", "c"}}},
		"--header=no":       {FileOptions: edgefile.FileOptions{Header: "no"}},
		"--decimal=comma":   {FileOptions: edgefile.FileOptions{Decimal: "comma"}},
		"--format=csv":      {FileOptions: edgefile.FileOptions{Format: "csv"}},
		"--delimiter=tab":   {FileOptions: edgefile.FileOptions{Delimiter: "tab"}},
		"--encoding=latin1": {FileOptions: edgefile.FileOptions{Encoding: "latin1"}},
		"--comments=no":     {FileOptions: edgefile.FileOptions{Comments: "no"}},
		"--graph_column=g":  {GraphColumn: "g"},
		"--bipartite=false": {FileOptions: edgefile.FileOptions{NotBipartite: true}},
	} {
		fx.read = read
		if _, _, err := register("file", Input{File: mon}); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s gave %v", flag, err)
		}
	}
	fx.read = edgefile.Options{FileOptions: edgefile.FileOptions{Header: "auto"}, SkipBad: true}
	if _, _, err := register("dir", Input{File: mon}); err == nil || !strings.Contains(err.Error(), "--graph_per=file") {
		t.Errorf("other graphs gave %v", err)
	}
	if _, _, err := register("file", Input{File: mon}); err != nil {
		t.Errorf("flags that change nothing gave %v", err)
	}
}

func TestACheckpointServesInputsThatStartAlike(t *testing.T) {
	fx := newFixture(t)
	ctx := t.Context()
	first, second, mended := Part{File: file("/a", "1")}, Part{File: file("/b", "1")}, Part{File: file("/b", "2")}
	resume := func(want Position, edges []int, parts ...Part) {
		t.Helper()
		at, graphs, err := fx.batch().Checkpointer("g", parts).Resume(ctx, fx.options)
		if err != nil || at != want || len(graphs) != min(len(edges), 1) {
			t.Fatalf("resumed at %+v with %d graphs, %v; want %+v", at, len(graphs), err, want)
		}
		for _, g := range graphs {
			fx.expect(g, edges...)
		}
	}
	r := fx.batch()
	g := fx.add(fx.load(r, "g"), 1)
	must(t, r.Checkpointer("g", []Part{first, second}).Save(ctx, Position{Parts: 1}, []*graph.Graph{g}))
	resume(Position{Parts: 1}, []int{1}, first, mended)
	resume(Position{}, nil, second, first)

	within := Position{Parts: 1, Edges: 1}
	must(t, fx.batch().Checkpointer("g", []Part{first, second}).Save(ctx, within, []*graph.Graph{fx.add(g, 2)}))
	resume(within, []int{1, 2}, first, second, mended)
	resume(Position{}, nil, first, mended)
	fx.read.Header = "no"
	resume(Position{}, nil, first, second)
	fx.read.Header = ""

	r = fx.batch()
	r.Checkpointer("g", []Part{first, second}).LabelComplete(fx.add(g, 3))
	must(t, r.Save(ctx, g))
	resume(Position{Parts: 2}, []int{1, 2, 3}, first, second)
	must(t, fx.batch().Commit(ctx))
	resume(Position{}, nil, first, second)
}
