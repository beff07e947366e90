package batch

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/inputs"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/state/statedir"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// attempt is the Out of a batch that is killed once it has matched a number of records.
type attempt struct {
	kill         context.CancelFunc
	read, killAt int64

	mu        sync.Mutex
	summaries map[string]result.Summary
}

func (*attempt) Window() (start, end time.Time, ok bool) { return start, end, false }
func (*attempt) Bad(edgeblock.BadRecord)                 {}

func (a *attempt) Counted(b *edgeblock.Block) {
	a.read += b.Records()
	if a.killAt > 0 && a.read >= a.killAt {
		a.kill()
	}
}

func (a *attempt) Result(r *result.Result) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.summaries[r.Summary.Graph] = r.Summary
	return nil
}

// saveOften has batches save a checkpoint whenever they may, and read files in parts of so many bytes unless that is 0.
func saveOften(t *testing.T, bytes int64) {
	usual := partBytes
	t.Cleanup(func() { partBytes, alwaysDue = usual, false })
	alwaysDue = true
	if bytes > 0 {
		partBytes = bytes
	}
}

// try runs a batch, with a state folder unless dir is empty.
func try(t *testing.T, s job.Settings, dir string, files []storage.File, killAt int64) *attempt {
	t.Helper()
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	a := &attempt{kill: kill, killAt: killAt, summaries: map[string]result.Summary{}}
	if dir != "" {
		f, err := statedir.Open(ctx, dir, s.GraphOptions(func(string) {}), s.Read, statedir.Launch{})
		must(t, err)
		defer f.Close()
		_, err = f.RegisterInputs(ctx, nil, "")
		must(t, err)
		s.State = f.Ref
	}
	err := Funnel(ctx, &s, inputs.Group{Graph: "graph", Files: files}, a)
	if killAt == 0 || !errors.Is(err, context.Canceled) {
		must(t, err)
	}
	return a
}

// A runner repeats a bundle with the settings that the job had when the folder held no checkpoint.
func TestARetriedBundleResumesFromItsOwnCheckpoint(t *testing.T) {
	j, group := exactJob(0), products(t, "x")
	j.Match.Exact = false
	saveOften(t, 0)
	f, err := statedir.Open(t.Context(), t.TempDir(), j.GraphOptions(func(string) {}), j.Read, statedir.Launch{})
	must(t, err)
	defer f.Close()
	j.State = f.Ref

	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	if err := Funnel(ctx, j, group, &attempt{kill: kill, killAt: side * side / 2}); !errors.Is(err, context.Canceled) {
		t.Fatalf("the first attempt gave %v", err)
	}
	second := &attempt{summaries: map[string]result.Summary{}}
	must(t, Funnel(t.Context(), j, group, second))
	if s := second.summaries["g"]; s.EdgesRead != side*side+3 || second.read >= s.EdgesRead {
		t.Errorf("the second attempt matched %d records, and gave %+v", second.read, s)
	}
}

// afterFirstPass starts a batch in a state folder, and takes it as far as its later passes.
func afterFirstPass(t *testing.T, s job.Settings, dir string, group inputs.Group, out Out) (*funnel, *statedir.Folder) {
	t.Helper()
	folder, err := statedir.Open(t.Context(), dir, s.GraphOptions(func(string) {}), s.Read, statedir.Launch{})
	must(t, err)
	s.State = folder.Ref
	f := newFunnel(&s, group, out)
	must(t, f.readFirstPass(t.Context()))
	must(t, f.endOrResumeFirstPass(t.Context()))
	return f, folder
}

func TestAKilledBatchGoesOnFromItsLastFinishedPass(t *testing.T) {
	saveOften(t, 0)
	ctx := t.Context()
	for _, c := range []struct {
		column string
		graphs int
	}{{"", 1}, {"site", 2}} {
		s, group, dir := exactJob(0), products(t, []string{"x", "y"}[:c.graphs]...), t.TempDir()
		s.Read.GraphColumn = c.column
		want := &attempt{summaries: map[string]result.Summary{}}
		must(t, Funnel(ctx, s, group, want))

		got := &attempt{summaries: map[string]result.Summary{}}
		f, folder := afterFirstPass(t, *s, dir, group, got)
		must(t, f.reread(ctx))
		must(t, f.endPass(ctx))
		f.inMemory = func(context.Context, GraphSink) error { return context.Canceled } // killed in the third pass
		if err := f.makeLaterPasses(ctx); !errors.Is(err, context.Canceled) {
			t.Fatalf("%+v: the first attempt gave %v", c, err)
		}
		folder.Close()

		f, folder = afterFirstPass(t, *s, dir, group, got)
		for _, g := range f.all() {
			if ended := g.Matcher().Progress().Ended; ended != 2 {
				t.Errorf("%+v: graph %q goes on after pass %d", c, g.Name(), ended)
			}
		}
		must(t, f.makeLaterPasses(ctx))
		folder.Close()
		if diff := cmp.Diff(want.summaries, got.summaries); diff != "" {
			t.Errorf("%+v (-want +got):\n%s", c, diff)
		}
	}
}

func TestAKilledBatchResumesWithTheSameResult(t *testing.T) {
	const records = 240_000
	r := rand.New(rand.NewPCG(1, 1))
	var table, matrix strings.Builder
	table.WriteString("source,target,weight,site\n0,1,1,early\n")
	fmt.Fprintf(&matrix, "%%%%MatrixMarket matrix coordinate real symmetric\n300 300 %d\n", records)
	for i := range records {
		u, v := 1+r.IntN(300), 1+r.IntN(300)
		fmt.Fprintf(&matrix, "%d %d %d.25\n", max(u, v), min(u, v), u*v)
		fmt.Fprintf(&table, "%d,%d,%d.25,site%d\n", u, v, u*v, i%3)
		if i%5000 == 0 {
			table.WriteString("1,2,heavy,site0\n")
		}
	}
	for name, c := range map[string]struct {
		text, column string
		partBytes    int64
		passes       int
	}{
		"whole.csv":  {table.String(), "", 0, 1},
		"passes.csv": {table.String(), "", 0, 3},
		"ranges.csv": {table.String(), "", 1 << 20, 1},
		"column.csv": {table.String(), "site", 0, 1},
		"ranges.mtx": {matrix.String(), "", 2 << 20, 1},
	} {
		t.Run(name, func(t *testing.T) {
			saveOften(t, c.partBytes)
			path, dir := filepath.Join(t.TempDir(), name), t.TempDir()
			s := job.NewSettings()
			s.Read = edgefile.Options{GraphColumn: c.column, SkipBad: true}
			s.Match = matcher.Options{Epsilon: 0.1, Keep: 4, Effort: 1, Passes: c.passes}
			if err := os.WriteFile(path, []byte(c.text), 0o666); err != nil {
				t.Fatal(err)
			}
			files, err := storage.Expand(t.Context(), []string{path})
			if err != nil {
				t.Fatal(err)
			}
			want := try(t, s, "", files, 0)
			try(t, s, dir, files, records*3/4)
			got := try(t, s, dir, files, 0)
			if diff := cmp.Diff(want.summaries, got.summaries); diff != "" || got.read == 0 || got.read > records*3/4 {
				t.Errorf("after matching %d of %d records again (-want +got):\n%s", got.read, records, diff)
			}
			again := try(t, s, dir, files, 0)
			if !cmp.Equal(want.summaries, again.summaries) || c.column == "" && again.read > 0 {
				t.Errorf("a batch that ended but did not commit matched %d records again: %+v", again.read, again.summaries)
			}
			if later, _ := filepath.Glob(dir + "/progress/*later"); len(later) != min(c.passes-1, 1) {
				t.Errorf("the checkpoints of later passes are %v", later)
			}
		})
	}
}
