package mwm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/mwm"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func edge(source, target string, weight float64) mwm.Edge {
	return mwm.Edge{Source: source, Target: target, Weight: weight}
}

func matcher(t testing.TB, o mwm.Options, edges ...mwm.Edge) *mwm.Matcher {
	t.Helper()
	m, err := mwm.New(o)
	must(t, err)
	add(t, m, edges)
	return m
}

func add(t testing.TB, m *mwm.Matcher, edges []mwm.Edge) {
	t.Helper()
	for _, e := range edges {
		must(t, m.Add(e.Source, e.Target, e.Weight))
	}
}

func result(t *testing.T, m *mwm.Matcher) mwm.Result {
	t.Helper()
	r, err := m.Result(t.Context())
	must(t, err)
	return r
}

func TestIdsAreText(t *testing.T) {
	edges := []mwm.Edge{edge("7", "007", 1), edge("9007199254740993", "9007199254740992", 2), edge("", "\xff", 3),
		edge("18446744073709551615", "+7", 4)}
	m := matcher(t, mwm.DefaultOptions(), edges...)
	must(t, m.AddInts(7, math.MaxUint64, 0.5))
	r := result(t, m)
	slices.SortFunc(r.Matching, func(a, b mwm.Edge) int { return int(a.Weight - b.Weight) })
	if !slices.Equal(r.Matching, edges) || r.Vertices != 8 {
		t.Errorf("%+v", r)
	}
}

func TestSkippedEdgesAndSides(t *testing.T) {
	o := mwm.DefaultOptions()
	edges := []mwm.Edge{edge("a", "a", 5), edge("a", "b", 1), edge("b", "a", 2), edge("b", "c", 0), edge("c", "d", -1)}
	r := result(t, matcher(t, o, edges...))
	if r.Weight != 2 || r.EdgesRead != 5 || r.SelfLoops != 1 || r.NotPositive != 2 {
		t.Errorf("%+v", r)
	}
	o.Bipartite = true
	if r := result(t, matcher(t, o, edges...)); r.Weight != 5 || r.SelfLoops != 0 {
		t.Errorf("bipartite: %+v", r)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	for _, o := range []mwm.Options{{}, {Epsilon: math.NaN()}, {Epsilon: 1, Keep: -1}, {Epsilon: 1, Effort: 11}} {
		if _, err := mwm.New(o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	m := matcher(t, mwm.DefaultOptions())
	for i, err := range []error{
		m.Add("a", "b", math.NaN()), m.AddInts(1, 2, math.Inf(1)), m.Add(strings.Repeat("a", 1<<17), "b", 1),
		new(mwm.Matcher).Add("a", "b", 1),
	} {
		if err == nil {
			t.Errorf("mistake %d was accepted", i)
		}
	}
	if r := result(t, m); r.EdgesRead != 0 || r.CertifiedRatio != 1 {
		t.Errorf("%+v", r)
	}
}

func TestRejectedEdgesAllocateNothing(t *testing.T) {
	m := matcher(t, mwm.DefaultOptions(), edge("a-rather-long-id", "b", 9), edge("1", "2", 9))
	for range 20_000 { // Every edge of a smaller graph is held.
		must(t, m.AddInts(1, 2, 1))
	}
	allocations := testing.AllocsPerRun(5, func() {
		for range 5000 {
			_, _ = m.Add("a-rather-long-id", "b", 1), m.AddInts(1, 2, 1)
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestMemoryDoesNotFollowAnIdsSize(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m := matcher(t, mwm.DefaultOptions())
	for shift := range 63 {
		must(t, m.AddInts(1<<shift, 3<<shift, 1))
	}
	r := result(t, m)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 1<<20 || r.Weight != 63 {
		t.Errorf("%d bytes for %+v", spent, r.Summary)
	}
}

// The golden file holds the first 400 of these edges, and must open in every release.
func goldenStream() (mwm.Options, []mwm.Edge) {
	edges := make([]mwm.Edge, 500)
	for i := range edges {
		edges[i] = edge(fmt.Sprint(i*7%23), fmt.Sprint([]string{"", "v", "a-long-vertex-name-"}[i%3], i*i%19),
			float64(i*31%37)/4)
	}
	return mwm.Options{Epsilon: 0.25, Keep: 3, Effort: 3}, edges
}

func TestVersion1StateGoesOn(t *testing.T) {
	state, err := os.ReadFile("testdata/state-v1.bin")
	must(t, err)
	o, edges := goldenStream()
	m, err := mwm.Restore(state, o)
	must(t, err)
	// The file lacks the edges that were dropped, so its result is like that of a graph too large to hold.
	rest := slices.Repeat(edges[400:], 250)
	add(t, m, rest)
	got, want := result(t, m), result(t, matcher(t, o, slices.Concat(edges[:400], rest)...))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestDamagedOrForeignStateIsRefused(t *testing.T) {
	o, edges := goldenStream()
	state, err := matcher(t, o, edges...).Save()
	must(t, err)
	for i := range state {
		damaged := slices.Clone(state)
		damaged[i] ^= 1
		for _, data := range [][]byte{damaged, state[:i]} {
			if _, err := mwm.Restore(data, o); err == nil {
				t.Fatalf("damage at byte %d went unseen", i)
			}
		}
	}
	o.Keep++
	if _, err := mwm.Restore(state, o); err == nil || !strings.Contains(err.Error(), "Keep:3") {
		t.Errorf("with another Keep: %v", err)
	}
}

func BenchmarkAddInts(b *testing.B) {
	for _, keep := range []int{0, 8} {
		b.Run(fmt.Sprint("keep=", keep), func(b *testing.B) {
			m, r := matcher(b, mwm.Options{Epsilon: 0.1, Keep: keep}), rand.NewPCG(1, 1)
			for b.Loop() {
				x := r.Uint64()
				_ = m.AddInts(x&0xffff, x>>16&0xffff, float64(x>>44))
			}
		})
	}
}
