package batch

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/matchbeam/matchbeam/internal/input/inputs"
	"github.com/matchbeam/matchbeam/internal/input/waves"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

type edges = []edgeblock.Edge

// scores returns a recommender's scores for n users and n items, row by row.
func scores(n int) (all edges) {
	r := rand.New(rand.NewPCG(1, 1))
	factors := make([][8]float64, 2*n)
	for i := range factors {
		for k := range factors[i] {
			factors[i][k] = r.ExpFloat64() + r.ExpFloat64()
		}
	}
	for u := range n {
		for v := n; v < 2*n; v++ {
			score := 0.0
			for k := range factors[u] {
				score += factors[u][k] * factors[v][k]
			}
			all = append(all, edgeblock.Edge{U: edgeblock.ID(u), V: edgeblock.ID(v), W: float64(int(1000 * score))})
		}
	}
	return all
}

func lightestFirst(all edges) edges {
	return slices.SortedStableFunc(slices.Values(all), func(a, b edgeblock.Edge) int { return cmp.Compare(a.W, b.W) })
}

func heaviestFirst(all edges) edges {
	all = lightestFirst(all)
	slices.Reverse(all)
	return all
}

func shuffled(all edges) edges {
	all = slices.Clone(all)
	rand.New(rand.NewPCG(2, 2)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

func weighing(weight float64, all edges) edges {
	all = slices.Clone(all)
	for i := range all {
		all[i].W = weight
	}
	return all
}

// shards writes edges to so many files, with text ids for the sources. Each file ends with a bad record.
func shards(t *testing.T, all edges, n int) []storage.File {
	dir := t.TempDir()
	for i := range n {
		text := []byte("source,target,weight\n")
		for _, e := range all[i*len(all)/n : (i+1)*len(all)/n] {
			text = fmt.Appendf(text, "user%d,%d,%v\n", e.U, e.V, e.W)
		}
		must(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".csv")), append(text, "broken\n"...), 0o666))
	}
	files, err := storage.Expand(t.Context(), []string{dir})
	must(t, err)
	return files
}

func onePassJob() job.Settings {
	s := job.NewSettings()
	s.Read.SkipBad = true
	s.Match = matcher.Options{Epsilon: 0.1, Keep: matcher.DefaultKeep, Hold: matcher.DefaultHold, Effort: 1, Passes: 1}
	return s
}

func match(t *testing.T, s job.Settings, files []storage.File) *result.Result {
	t.Helper()
	out := newRecorder()
	must(t, Funnel(t.Context(), &s, inputs.Group{Graph: "graph", Files: files}, out))
	r := out.results["graph"]
	if out.records != r.Summary.EdgesRead {
		t.Errorf("%d records were counted, and the summary has %d", out.records, r.Summary.EdgesRead)
	}
	return r
}

// matchInOrder is match without a shuffler.
func matchInOrder(t *testing.T, s job.Settings, files []storage.File) *result.Result {
	t.Helper()
	out := newRecorder()
	f := newFunnel(&s, inputs.Group{Graph: "graph", Files: files}, out)
	for _, file := range files {
		must(t, f.reader(t.Context()).Read(t.Context(), waves.Part{File: file}))
	}
	must(t, f.endPass(t.Context()))
	return out.results["graph"]
}

func pairs(r *result.Result) (all []result.Pair) {
	for i := range r.Matching.Len {
		all = append(all, r.Matching.At(i))
	}
	return all
}

func TestOnePassComesNearTheOptimumInAnyOrder(t *testing.T) {
	rows := scores(250)
	for _, objective := range []question.Objective{question.MaxWeight, question.MinCost} {
		s := onePassJob()
		s.Match.Question.Objective = objective
		exact := s
		exact.Match.Passes, exact.Match.Exact = 0, true
		best := match(t, exact, shards(t, rows, 1)).Summary.Weight
		for name, all := range map[string]edges{"rows": rows, "up": lightestFirst(rows), "down": heaviestFirst(rows)} {
			got := match(t, s, shards(t, all, 5)).Summary
			share := min(got.Weight/best, best/got.Weight)
			if share < 0.998 || got.EdgesRead != int64(len(all))+5 || got.EdgesSkipped.Bad != 5 {
				t.Errorf("%v, %s: %.4f of the optimum: %+v", objective, name, share, got)
			}
		}
	}
}

func TestShufflingIsTheSameForAnyCoresAndShards(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	all := lightestFirst(scores(250))
	want := pairs(match(t, onePassJob(), shards(t, all, 1)))
	runtime.GOMAXPROCS(4)
	if got := pairs(match(t, onePassJob(), shards(t, all, 7))); !slices.Equal(got, want) {
		t.Error("the matchings differ")
	}
}

func TestOtherInputKeepsItsOrder(t *testing.T) {
	rows := scores(250)
	sorted := lightestFirst(rows)
	for name, c := range map[string]struct {
		edges  edges
		change func(*matcher.Options)
	}{
		"shuffled":   {shuffled(rows), func(*matcher.Options) {}},
		"unweighted": {weighing(1, rows), func(*matcher.Options) {}},
		"small":      {sorted[:matcher.DefaultHold], func(*matcher.Options) {}},
		"keep=0":     {sorted, func(o *matcher.Options) { o.Keep = 0 }},
		"small after a cutoff": {sorted, func(o *matcher.Options) {
			o.Question = question.Question{UseCutoff: true, Cutoff: sorted[len(sorted)-matcher.DefaultHold/2].W}
		}},
	} {
		s, files := onePassJob(), shards(t, c.edges, 2)
		c.change(&s.Match)
		got, want := match(t, s, files), matchInOrder(t, s, files)
		if diff := gocmp.Diff(want.Summary, got.Summary); diff != "" || !slices.Equal(pairs(got), pairs(want)) {
			t.Errorf("%s: the result differs (-want +got):\n%s", name, diff)
		}
	}
}

func TestHeadsThatMisleadRepricing(t *testing.T) {
	rows := scores(250)
	var sparse, band edges
	for i := range matcher.DefaultHold {
		sparse = append(sparse, edgeblock.Edge{U: edgeblock.ID(i / 20), V: edgeblock.ID(i), W: rows[i].W})
		band = append(band, edgeblock.Edge{U: edgeblock.ID(i / 20), V: edgeblock.ID(i/20 + i%20), W: rows[i].W})
	}
	columns := slices.Clone(rows)
	slices.SortStableFunc(columns, func(a, b edgeblock.Edge) int { return cmp.Compare(a.V, b.V) })
	for name, c := range map[string]struct {
		edges edges
		want  bool
	}{
		"columns":            {columns, true},
		"tied":               {weighing(5, shuffled(rows)), true},
		"unweighted":         {weighing(1, rows), false},
		"sparse rows":        {sparse, false},
		"sparse and sorted":  {lightestFirst(sparse), false},
		"nearest neighbours": {band, false},
	} {
		if got := misleadsRepricing(&edgeblock.Block{Edges: c.edges[:matcher.DefaultHold]}); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAKilledBatchOfSortedEdgesResumesWithTheSameResult(t *testing.T) {
	saveOften(t, 0)
	defer func(usual int64) { maxSpoolBytes = usual }(maxSpoolBytes)
	const twoHeads = 1 << 20
	all := lightestFirst(scores(300))
	files, records := shards(t, all, 9), int64(len(all)+9)
	for name, c := range map[string]struct {
		spoolBytes, killAt int64
		// filesAtFirst is the number of files that the killed batch is given.
		filesAtFirst int
		resumes      bool
	}{
		"in the spool":         {maxShuffledBytes, records / 2, 9, true},
		"before a file is new": {maxShuffledBytes, records / 2, 8, false},
		"in a full spool":      {twoHeads, records / 5, 9, false},
		"after a full spool":   {twoHeads, records * 4 / 5, 9, true},
	} {
		maxSpoolBytes = c.spoolBytes
		want, dir := try(t, onePassJob(), "", files, 0), t.TempDir()
		try(t, onePassJob(), dir, files[:c.filesAtFirst], c.killAt)
		got := try(t, onePassJob(), dir, files, 0)
		diff := gocmp.Diff(want.summaries, got.summaries)
		if diff != "" || want.read != records || c.resumes != (got.read < records) {
			t.Errorf("killed %s, it matched %d of %d records again (-want +got):\n%s", name, got.read, want.read, diff)
		}
	}
}

func TestWithoutATemporaryFolderSortedEdgesKeepTheirOrder(t *testing.T) {
	files := shards(t, lightestFirst(scores(250)), 1)
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	t.Setenv("TMP", missing)
	got := match(t, onePassJob(), files)
	if !slices.Equal(pairs(got), pairs(matchInOrder(t, onePassJob(), files))) {
		t.Error("the matchings differ")
	}
	if warnings := strings.Join(got.Summary.Warnings, "\n"); !strings.Contains(warnings, "set TMPDIR") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestHeldEdgesDoNotHideThatSidesAreMixed(t *testing.T) {
	s := onePassJob()
	f := newFunnel(&s, inputs.Group{Graph: "graph"}, newRecorder())
	must(t, f.startShuffler(t.Context()))
	must(t, f.shuffler.add(t.Context(), &edgeblock.Block{Edges: scores(2), Bipartite: true}))
	if err := f.shuffler.add(t.Context(), &edgeblock.Block{Edges: scores(2)}); !errors.Is(err, matcher.ErrMixedSides) {
		t.Errorf("got %v", err)
	}
}
