package perkey_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/run/messages"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/state/statedir"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bench is a stream in a state folder, and its Out.
type bench struct {
	*testing.T
	perkey.Out // what a stream in a folder does not give out
	stage      perkey.Stage

	mu       sync.Mutex
	warnings string
	last     map[string]result.Summary
	late     int
}

func newBench(t *testing.T, timing graph.Timing, q question.Question) *bench {
	b := &bench{T: t, last: map[string]result.Summary{}}
	b.stage.Kind = perkey.StreamInFolder
	b.stage.Settings = job.Settings{
		Match:  matcher.Options{Epsilon: 0.1, Keep: 8, Effort: 1, Question: q},
		Read:   edgefile.Options{FileOptions: edgefile.FileOptions{Objective: q.Objective}, SkipBad: true},
		Output: t.TempDir(),
		Timing: timing,
	}
	b.stage.ID = fmt.Sprint(messages.NewID())
	f, err := statedir.Open(t.Context(), t.TempDir(), b.stage.GraphOptions(b.Warn), b.stage.Read, statedir.Launch{})
	must(t, err)
	t.Cleanup(f.Close)
	b.stage.State = f.Ref
	return b
}

// worker is one worker's copy of a key group.
type worker struct {
	*perkey.Key
	store *perkey.FolderStore
}

func (b *bench) worker(keyGroup int) worker {
	store := perkey.NewFolderStore(&b.stage, keyGroup, b.Warn)
	return worker{&perkey.Key{Stage: &b.stage, Store: store, Out: b}, store}
}

func (*bench) Bad(edgeblock.BadRecord)  {}
func (*bench) Counted(*edgeblock.Block) {}
func (b *bench) Late(edges int)         { b.late += edges }

func (b *bench) Warn(line string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.warnings += line + "\n"
}

func (b *bench) Result(r *result.Result) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.last[r.Summary.Graph] = r.Summary
	return nil
}

func message(graph string, at int64, text string) subscriber.Message {
	m := &pubsubpb.PubsubMessage{Data: []byte(text), Attributes: map[string]string{"graph": graph}}
	return subscriber.Message{PubsubMessage: m, EventTime: at, AckID: text}
}

// pack returns the inputs of some messages, as they come out of a runner.
func (b *bench) pack(all ...subscriber.Message) []perkey.Input {
	return b.packAt(graph.MinTime, all...)
}

func (b *bench) packAt(watermark int64, all ...subscriber.Message) (inputs []perkey.Input) {
	emit := func(in perkey.Input, _ int64) {
		data, err := perkey.EncodeInput(in)
		must(b.T, err)
		in, err = perkey.DecodeInput(data)
		must(b.T, err)
		inputs = append(inputs, in)
	}
	p := messages.NewPacker(&b.stage, watermark)
	for _, m := range all {
		p.Add(m, emit)
	}
	p.Flush(emit)
	return inputs
}

// give gives a key group a message and then a watermark, in one bundle.
func (b *bench) give(w worker, m subscriber.Message, watermark int64) {
	b.Helper()
	_, err := w.Add(b.Context(), b.pack(m)[0])
	must(b.T, err)
	_, err = w.Fire(b.Context(), watermark)
	must(b.T, err)
	must(b.T, perkey.SaveAll(b.Context(), w.store))
}

// inFirstKeyGroup returns the names of so many graphs of key group 0.
func inFirstKeyGroup(n int) (names []string) {
	for i := 0; len(names) < n; i++ {
		if name := fmt.Sprint(i); statedir.KeyGroupOf(name) == 0 {
			names = append(names, name)
		}
	}
	return names
}

func (b *bench) files(pattern string) []string {
	found, _ := filepath.Glob(filepath.Join(b.stage.Output, pattern))
	return found
}

// Three workers have one key group at the same time. Each input goes to one or two
// of them, and is tried again until a save has followed it. Workers die at any point.
func TestRepeatedAndOverlappingWorkLosesAndDoublesNothing(t *testing.T) {
	b, ctx, r := newBench(t, graph.Timing{Snapshot: 1000}, question.Question{}), t.Context(), rand.New(rand.NewPCG(1, 1))
	names := inFirstKeyGroup(5)
	want := map[string]int64{}
	var queues [3][]perkey.Input
	for i := range 200 {
		var batch []subscriber.Message
		for k := range 1 + r.IntN(4) {
			name := names[r.IntN(len(names))]
			batch = append(batch, message(name, int64(1+10*i), fmt.Sprintf("u%d.%d v%[1]d.%d 1", i, k)))
			want[name]++
		}
		d := b.pack(batch...)[0]
		for range 1 + r.IntN(2) {
			w := r.IntN(len(queues))
			queues[w] = append(queues[w], d)
		}
	}
	var workers sync.WaitGroup
	for w, queue := range queues {
		workers.Go(func() {
			r, s := rand.New(rand.NewPCG(2, uint64(w))), b.worker(0)
			for len(queue) > 0 {
				bundle := queue[:1+r.IntN(min(len(queue), 3))]
				for _, d := range bundle {
					if _, err := s.Add(ctx, d); err != nil {
						t.Error(err)
					}
				}
				var err error
				switch r.IntN(10) {
				case 0:
					s = b.worker(0)
				case 1:
					_, err = s.Fire(ctx, bundle[0].Edges[0].Time)
				default:
					queue, err = queue[len(bundle):], perkey.SaveAll(ctx, s.store)
				}
				if err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	workers.Wait()
	last := b.worker(0)
	for _, name := range names {
		_, err := last.Add(ctx, b.pack(message(name, 5000, "x y 1"))[0])
		must(t, err)
	}
	must(t, perkey.SaveAll(ctx, last.store))
	must(t, perkey.Flush(ctx, &b.stage, b))
	for name, n := range want {
		if s := b.last[name]; s.MatchedEdges != n+1 || s.EdgesRead != n+1 || b.warnings != "" {
			t.Errorf("graph %s matched %d of %d edges read, want %d: %s", name, s.MatchedEdges, s.EdgesRead, n+1, b.warnings)
		}
	}
}

func TestAStaleWorkerStoresNoStaleResult(t *testing.T) {
	b := newBench(t, graph.Timing{Window: 10, Slide: 10}, question.Question{})
	stale, other := b.worker(statedir.KeyGroupOf("g")), b.worker(statedir.KeyGroupOf("g"))
	b.give(stale, message("g", 1, "a b 1"), 0)
	b.give(other, message("g", 2, "c d 2"), 0)
	due, err := stale.Fire(t.Context(), 10)
	if err != nil || due.OK || b.last["g"].Weight != 3 {
		t.Errorf("got %+v, %+v, %v", b.last["g"], due, err)
	}
}

func TestOldSnapshotsGoAndTheNewestHasOnePath(t *testing.T) {
	b := newBench(t, graph.Timing{Snapshot: 1000}, question.Question{})
	b.stage.KeepSnapshots = 2
	must(t, os.MkdirAll(b.stage.Output+"/g/notes", 0o777))
	s := b.worker(statedir.KeyGroupOf("g"))
	for i := range int64(5) {
		b.give(s, message("g", 1000*i+1, fmt.Sprintf("u%d v%[1]d 1", i)), 1000*i+1000)
		latest, err := resultfile.ReadSummary(t.Context(), b.stage.Output+"/_latest/g")
		if err != nil || latest.MatchedEdges != i+1 {
			t.Errorf("after snapshot %d the newest is %+v, %v", i, latest, err)
		}
	}
	var want []string
	fourth, fifth := resultfile.TimeFolderName(time.Unix(4, 0)), resultfile.TimeFolderName(time.Unix(5, 0))
	for _, name := range []string{fourth, fifth, "notes"} {
		want = append(want, filepath.Join(b.stage.Output, "g", name))
	}
	if got := b.files("g/*"); !slices.Equal(got, want) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestLateEdgesReadBackAsTheyCame(t *testing.T) {
	for objective, forbidden := range map[question.Objective]string{question.MinCost: "inf", question.MaxPairs: "-inf"} {
		b := newBench(t, graph.Timing{Window: 10, Slide: 10}, question.Question{Objective: objective})
		s := b.worker(statedir.KeyGroupOf("g"))
		b.give(s, message("g", 1, "a b 1"), 10)
		b.give(s, message("g", 2, "c d 0\ne f -2.5\ng h "+forbidden), 10)
		data, err := os.ReadFile(b.files("_late/g/*.csv")[0])
		must(t, err)
		var got edgeblock.Block
		_, err = edgefile.ReadMessages([]edgefile.Message{{Data: data}}, edgefile.MessageLayouts{}, nil, b.stage.Read, &got)
		must(t, err)
		if len(got.Edges) != 3 || got.Edges[1].W != -2.5 || got.Edges[2].W != edgeblock.Forbidden {
			t.Errorf("%s: the late edges are %v, from %q", objective, got.Edges, data)
		}
	}
}

func TestTimesInSecondsAreWarnedOf(t *testing.T) {
	b := newBench(t, graph.Timing{Window: 1000, Slide: 1000}, question.Question{})
	s := b.worker(statedir.KeyGroupOf("g"))
	b.give(s, message("g", 1_800_000_000, "a b 1"), 0)
	b.give(s, message("g", 1_800_000_001, "c d 1"), 1_900_000_000)
	if strings.Count(b.warnings, "in seconds") != 1 || !strings.Contains(fmt.Sprint(b.last["g"].Warnings), "in seconds") {
		t.Errorf("the warnings are %q and %q", b.warnings, b.last["g"].Warnings)
	}
}

// Each message goes to a new worker, which has only the journal to go by. Under windows, the graph is idle in between.
func TestMessagesMeanTheSameOnEveryWorker(t *testing.T) {
	for _, timing := range []graph.Timing{{Snapshot: 10}, {Window: 10, Slide: 10}} {
		b := newBench(t, timing, question.Question{})
		b.stage.Read.Bipartite = true
		names := inFirstKeyGroup(2)
		b.give(b.worker(0), message(names[0], 1, `{"worker":"ann","task":"bob","cost":5}`), 10)
		w := b.worker(0)
		b.give(w, message(names[1], 11, "a b 1"), 20)
		b.give(w, message(names[0], 21, `{"task":"cy","worker":"ann","cost":7}`), 20)
		b.give(b.worker(0), message(names[0], 22, `{"task":"dee","worker":"eve"}`), 30)

		folders := b.files(names[0] + "/*/matching.csv")
		matching, err := os.ReadFile(folders[len(folders)-1])
		must(t, err)
		s := b.last[names[0]]
		if string(matching) != "source,target,weight\nann,cy,7\n" || s.EdgesSkipped.Bad != 1 {
			t.Errorf("%+v: the matching is %q, with %+v", timing, matching, s.EdgesSkipped)
		}
		if !strings.Contains(fmt.Sprint(s.Warnings), "min_cost") || strings.Count(b.warnings, "min_cost") != 1 {
			t.Errorf("%+v: the warnings are %q, and the summary's %q", timing, b.warnings, s.Warnings)
		}
	}
}

func TestAnInputIsBoundedAndKeepsMessagesWhole(t *testing.T) {
	b := newBench(t, graph.Timing{Snapshot: 1000}, question.Question{})
	large := message("g", 0, strings.Repeat("source target 1\n", 10_000))
	all := b.pack(slices.Repeat([]subscriber.Message{large}, 10)...)
	for _, d := range all {
		if n := len(d.Edges[0].Messages); len(all) < 2 || n != len(d.Acks) || d.Size() > 2*perkey.MaxBytes {
			t.Errorf("one of %d inputs has %d messages in %d bytes, and %d ack ids", len(all), n, d.Size(), len(d.Acks))
		}
	}
}

func TestAWindowedStreamForgetsItsIdleGraphsButNotThatTheirWindowsClosed(t *testing.T) {
	b := newBench(t, graph.Timing{Window: 10, Slide: 10}, question.Question{})
	const mostIdle = 65 // those that are kept for their layouts, and the last to close
	w, names := b.worker(0), inFirstKeyGroup(300)
	for i, name := range names {
		b.give(w, message(name, int64(10*i), "a b 1"), int64(10*i+10))
	}
	for _, w := range []worker{w, b.worker(0)} { // the second reads the journal
		nothing := func(context.Context, *graph.Set) error { return nil }
		graphs, err := w.store.Update(t.Context(), perkey.Change{Apply: nothing})
		if err != nil || graphs.Len() > mostIdle {
			t.Errorf("%d graphs without a window are held (%v)", graphs.Len(), err)
		}
	}
	b.give(b.worker(0), message(names[0], 0, "c d 5"), 3000)
	if first := b.last[names[0]]; first.Weight != 1 || b.late != 1 {
		t.Errorf("%d edges were late, and the first window is now %+v", b.late, first)
	}
}

func TestAnIdleGraphKnowsALateEdge(t *testing.T) {
	b := newBench(t, graph.Timing{Window: 10, Slide: 10, Lateness: 5}, question.Question{})
	w := b.worker(statedir.KeyGroupOf("g"))
	b.give(w, message("g", 1, "a b 1"), 15)
	_, err := w.Add(t.Context(), b.packAt(104, message("g", 85, "c d 2"), message("g", 95, "e f 4"))[0])
	must(t, err)
	_, err = w.Fire(t.Context(), 105)
	must(t, err)
	if s := b.last["g"]; s.Weight != 4 || s.EdgesLate != 1 || len(b.files("g/*")) != 2 || len(b.files("_late/g/*")) != 1 {
		t.Errorf("the results are %v, and the last is %+v", b.files("g/*"), s)
	}
}

func TestBadMessagesShareAnUpload(t *testing.T) {
	b := newBench(t, graph.Timing{Snapshot: 1000}, question.Question{})
	var bad []subscriber.Message
	for i, name := range inFirstKeyGroup(100) {
		bad = append(bad, message(name, 0, fmt.Sprintf("a b heavy%d", i)))
	}
	_, err := b.worker(0).Add(t.Context(), b.pack(bad...)[0])
	must(t, err)
	files := b.files("_bad_records/messages/*")
	data, err := os.ReadFile(files[0])
	if err != nil || len(files) != 1 || strings.Count(string(data), "\n") != len(bad) ||
		strings.Count(b.warnings, "\n") != 1 {
		t.Errorf("the files %v start with %q (%v), and the warnings are %q", files, data, err, b.warnings)
	}
}

// A change may emit, and Beam takes that only on the bundle's goroutine. A panic shows which goroutine runs it.
func TestAStoreInConflictRepeatsItsChangesOnTheCallersGoroutine(t *testing.T) {
	b := newBench(t, graph.Timing{Snapshot: 1000}, question.Question{})
	slow, quick := b.worker(statedir.KeyGroupOf("g")), b.worker(statedir.KeyGroupOf("g"))
	repeating := false
	change := func(_ context.Context, graphs *graph.Set) error {
		if repeating {
			panic("repeated")
		}
		graphs.Put(graph.New("g", b.stage.Match, b.stage.Timing))
		return nil
	}
	_, err := slow.store.Update(t.Context(), perkey.Change{Apply: change})
	must(t, err)
	b.give(quick, message("g", 1, "a b 1"), 0)

	repeating = true
	defer func() {
		if recover() == nil {
			t.Error("the change was not repeated")
		}
	}()
	must(t, perkey.SaveAll(t.Context(), slow.store))
}
