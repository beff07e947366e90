// Package property_test checks the matcher and the solver on random graphs from fixed seeds.
// It compares them with the exact oracle and with the paper's algorithm as written, and checks
// their proofs in exact arithmetic. Start at checkGuarantee.
package property_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
	"github.com/matchbeam/matchbeam/testing/internal/reference"
)

// rounding is the relative error allowed to the tests' own sums.
const rounding = 1e-12

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// idPrefixes spread the vertices over small and large integers and short and long texts.
var idPrefixes = []string{"1", "90000000000000", "0", "v", "a-long-vertex-name-"}

func idOf(v int) string { return idPrefixes[v%len(idPrefixes)] + strconv.Itoa(1000 + v)[1:] }

func vertexOf(t *testing.T, id string) int {
	t.Helper()
	v, err := strconv.Atoi(id[len(id)-3:])
	if err != nil || idOf(v) != id {
		t.Fatalf("%q is no id of the input", id)
	}
	return v
}

func blockOf(t *testing.T, edges []oracle.Edge) *edgeblock.Block {
	t.Helper()
	b := &edgeblock.Block{}
	for _, e := range edges {
		must(t, b.Add(idOf(e.U), idOf(e.V), e.W))
	}
	return b
}

func matcherOf(t *testing.T, edges []oracle.Edge, o matcher.Options) *matcher.Matcher {
	t.Helper()
	m := matcher.New(o)
	must(t, m.Add(t.Context(), blockOf(t, edges)))
	return m
}

func solve(t *testing.T, m *matcher.Matcher) *result.Result {
	t.Helper()
	r, err := m.Solve(t.Context())
	must(t, err)
	return r
}

func matchingOf(t *testing.T, r *result.Result) (matching []oracle.Edge) {
	t.Helper()
	for i := range r.Matching.Len {
		p := r.Matching.At(i)
		matching = append(matching, oracle.Edge{U: vertexOf(t, p.Source), V: vertexOf(t, p.Target), W: p.Weight})
	}
	return matching
}

func randomOptions(r *rand.Rand) matcher.Options {
	return matcher.Options{
		Epsilon: []float64{0.001, 0.1, 1, 5}[r.IntN(4)],
		Keep:    []int{0, 1, 2, 8}[r.IntN(4)],
		Effort:  r.IntN(solver.DefaultEffort + 1),
	}
}

// checkGuarantee checks everything that a result promises about its stream.
func checkGuarantee(t *testing.T, n int, edges []oracle.Edge, r *result.Result) {
	t.Helper()
	s := r.Summary
	used := make([]bool, n)
	weight := 0.0
	for _, e := range matchingOf(t, r) {
		if !slices.Contains(edges, e) || used[e.U] || used[e.V] {
			t.Fatalf("%v is no input edge, or shares a vertex; edges: %v", e, edges)
		}
		used[e.U], used[e.V] = true, true
		weight += e.W
	}
	optimum := oracle.Optimum(n, edges)
	if math.Abs(weight-s.Weight) > rounding*weight || s.EdgesRead != int64(len(edges)) ||
		s.UpperBound < optimum*(1-rounding) || s.UpperBound > (2+s.Epsilon)*s.Weight {
		t.Fatalf("summary %+v for weight %v and optimum %v; edges: %v", s, weight, optimum, edges)
	}
}

func TestGuaranteeAndBound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 6000 {
		n, edges := oracle.RandomGraph(r, 12)
		o := randomOptions(r)
		got := solve(t, matcherOf(t, edges, o))
		checkGuarantee(t, n, edges, got)

		o.Keep = 0
		paper := solve(t, matcherOf(t, edges, o)).Summary
		if got.Summary.Weight < paper.Weight*(1-rounding) || got.Summary.UpperBound > paper.UpperBound {
			t.Fatalf("%+v is worse than the paper's %+v; edges: %v", got.Summary, paper, edges)
		}
	}
}

func TestGraphsThatLoseNoEdgeComeOutOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	o := matcher.Options{Epsilon: matcher.DefaultEpsilon, Keep: matcher.DefaultKeep, Effort: solver.DefaultEffort}
	for range 2000 {
		n, edges := oracle.RandomGraph(r, matcher.DefaultKeep+1)
		got := solve(t, matcherOf(t, edges, o)).Summary
		want := oracle.Optimum(n, edges)
		if got.Weight < want*(1-1e-9) || got.CertifiedRatio < 1-1e-9 {
			t.Fatalf("%+v, want the optimum %v and proof of it; edges: %v", got, want, edges)
		}
	}
}

// risingStream multiplies its weights so fast that most edges are pushed.
func risingStream(r *rand.Rand, n, length int, factor float64) (edges []oracle.Edge) {
	for w := 1e-280; len(edges) < length && w < 1e280; w *= 1 + (factor-1)*2*r.Float64() {
		if u, v := r.IntN(1+r.IntN(n)), r.IntN(n); u != v {
			edges = append(edges, oracle.Edge{U: u, V: v, W: w})
		}
	}
	return edges
}

func TestKeepZeroIsMWMSeq(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	evicted := 0
	for i := range 1500 {
		n, edges := oracle.RandomGraph(r, 14)
		epsilon := []float64{0.1, 1, 5}[i%3]
		if i%20 == 0 {
			edges = risingStream(r, n, 9000, 1+2*epsilon)
		}
		want := reference.Seq(edges, epsilon, matcher.MaxVertices)
		result := solve(t, matcherOf(t, edges, matcher.Options{Epsilon: epsilon}))
		got := matchingOf(t, result)
		s := result.Summary
		wrongBound := math.Abs(s.UpperBound-want.Bound) > rounding*want.Bound
		if !slices.Equal(got, want.Matching) || s.EdgesKept != int64(want.Stacked) || wrongBound {
			t.Fatalf("graph %d: got %v and %+v, want %+v", i, got, s, want)
		}
		if want.Evicted > 0 {
			evicted++
			checkGuarantee(t, n, edges, result)
			checkGuarantee(t, n, edges, solve(t, matcherOf(t, edges, matcher.Options{Epsilon: epsilon, Keep: 2})))
		}
	}
	if evicted < 30 {
		t.Errorf("only %d streams forced an eviction", evicted)
	}
}

// With whole weights and a tiny ε, an edge is light exactly when nothing of its weight is left.
func TestTinyEpsilonIsMWMSimple(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		_, edges := oracle.RandomGraph(r, 14)
		for i := range edges {
			edges[i].W = float64(1 + r.IntN(50))
		}
		got := matchingOf(t, solve(t, matcherOf(t, edges, matcher.Options{Epsilon: 1e-6})))
		if want := reference.Simple(edges); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v; edges: %v", got, want, edges)
		}
	}
}

func TestSpaceBound(t *testing.T) {
	const n, epsilon = 2, 4
	edges := risingStream(rand.New(rand.NewPCG(5, 5)), n, math.MaxInt, 3)
	m := matcher.New(matcher.Options{Epsilon: epsilon})
	for e := range slices.Chunk(edges, 1) {
		must(t, m.Add(t.Context(), blockOf(t, e)))
	}
	// The paper's lemma on the length of a queue, before its last simplifications.
	alpha := math.Sqrt(1 + epsilon/2)
	queue := math.Log(2*matcher.MaxVertices*matcher.MaxVertices*alpha*alpha/(alpha-1)/(alpha-1))/math.Log(alpha) + 2
	run := reference.Seq(edges, epsilon, matcher.MaxVertices)
	if kept := solve(t, m).Summary.EdgesKept; float64(kept) > n*queue/2 {
		t.Errorf("kept %d edges, over the bound of %v", kept, n*queue/2)
	}
	const savedEdge = 11 // bytes
	if pushed, size := run.Stacked+run.Evicted, len(m.Save()); size > savedEdge*pushed/2 {
		t.Errorf("saves %d bytes after %d pushes, so evicted edges were not freed", size, pushed)
	}
}

func TestRestoreAndReplayGiveTheSameState(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for range 1500 {
		_, edges := oracle.RandomGraph(r, 30)
		o := randomOptions(r)
		cut := r.IntN(len(edges) + 1)
		m := matcherOf(t, edges[:cut], o)
		saved := m.Save()
		solve(t, m) // taking a result must not disturb the stream
		var delta matcher.Delta
		must(t, m.AddAndRecord(t.Context(), blockOf(t, edges[cut:]), &delta))

		restored, err := matcher.Restore(saved, o)
		must(t, err)
		must(t, delta.Unpack(delta.Pack()))
		must(t, restored.Replay(t.Context(), &delta))
		if want := matcherOf(t, edges, o).Save(); !bytes.Equal(m.Save(), want) || !bytes.Equal(restored.Save(), want) {
			t.Fatalf("states differ with %+v, cut at %d; edges: %v", o, cut, edges)
		}
	}
}

// A large block is shared between two goroutines, which must change nothing.
func TestBlockSizeDoesNotMatter(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	edges := make([]oracle.Edge, 30_000)
	for i := range edges {
		edges[i] = oracle.Edge{U: r.IntN(1 + i/31), V: r.IntN(1 + i/31), W: 1 + float64(r.IntN(50))*1e-8}
	}
	o := matcher.Options{Epsilon: 0.1, Keep: 4}
	m := matcher.New(o)
	for few := range slices.Chunk(edges, 7) {
		must(t, m.Add(t.Context(), blockOf(t, few)))
	}
	if !bytes.Equal(m.Save(), matcherOf(t, edges, o).Save()) {
		t.Error("the states differ")
	}
}

// Waves are filtered by stale, partly loaded thresholds. That must change
// nothing but the count of funneled edges.
func TestFilterDropsOnlyWhatTheMatcherWould(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	var filtered int64
	for range 3000 {
		n, edges := oracle.RandomGraph(r, 12)
		o := randomOptions(r)
		m := matcher.New(o)
		for wave := range slices.Chunk(edges, 1+r.IntN(20)) {
			var f matcher.Filter
			for _, part := range m.Thresholds(r.IntN(3000)) {
				_, err := f.Load(part, r.IntN(3000))
				must(t, err)
			}
			b := blockOf(t, wave)
			f.Apply(b)
			must(t, m.Add(t.Context(), b))
		}
		got, want := solve(t, m), solve(t, matcherOf(t, edges, o))
		checkGuarantee(t, n, edges, got)
		if !slices.Equal(matchingOf(t, got), matchingOf(t, want)) || got.Summary.UpperBound != want.Summary.UpperBound {
			t.Fatalf("filtering changed %+v to %+v; edges: %v", want.Summary, got.Summary, edges)
		}
		filtered += got.Summary.EdgesRead - got.Summary.EdgesFunneled
	}
	if filtered < 1000 {
		t.Errorf("only %d edges were filtered", filtered)
	}
}
