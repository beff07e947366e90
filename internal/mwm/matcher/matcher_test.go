package matcher

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

func TestKeysOrderScores(t *testing.T) {
	const tiny = math.SmallestNonzeroFloat64
	scores := []float64{-edgeblock.MaxWeight, -2, -1, -tiny, 0, tiny, 1, edgeblock.MaxWeight}
	last := uint64(0)
	for _, score := range scores {
		key := scoreKey(score)
		if key <= last || scoreOfKey(key) != score {
			t.Errorf("%v has the key %x after %x, which gives %v", score, key, last, scoreOfKey(key))
		}
		last = key
	}
	if scoreKey(math.Copysign(0, -1)) != scoreKey(0) {
		t.Error("−0 and 0 differ")
	}
}

func TestTopListHoldsTheBestDistinctNeighbours(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n, quota := 2+r.IntN(200), 1+r.IntN(50)
		var lists topLists
		lists.grow(n)
		best := map[uint32]float64{}
		for range r.IntN(600) {
			e := solver.Edge{V: 1 + r.Uint32N(uint32(n-1)), W: r.Float64()}
			lists.offer(e, scoreKey(e.W), quota, nil)
			best[e.V] = max(best[e.V], e.W)
		}
		var want []solver.Edge
		for v, w := range best {
			want = append(want, solver.Edge{V: v, W: w})
		}
		byWeight := func(a, b solver.Edge) int { return cmp.Compare(b.W, a.W) }
		slices.SortFunc(want, byWeight)
		lists.index = lists.index[:1]
		got := solver.Distinct(slices.Values(lists.appendBest(nil, quota, nil)))
		slices.SortFunc(got, byWeight)
		if !slices.Equal(got, want[:min(quota, len(want))]) {
			t.Fatalf("got %v, want the first %d of %v", got, quota, want)
		}
	}
}

// randomBlock returns random edges, whose ids are numbers put in a format.
func randomBlock(t *testing.T, r *rand.Rand, format string, vertices, edges int) *edgeblock.Block {
	t.Helper()
	b := &edgeblock.Block{}
	for range edges {
		source := fmt.Sprintf(format, r.IntN(vertices))
		target := fmt.Sprintf(format, r.IntN(vertices))
		if err := b.Add(source, target, float64(1+r.IntN(5000))); err != nil {
			t.Fatal(err)
		}
	}
	return b
}

func TestThresholdsLoadInAnyOrderAndFitTheirLimit(t *testing.T) {
	for _, format := range []string{"%d", "v%d", "a-rather-long-name-%d"} {
		r := rand.New(rand.NewPCG(3, 3))
		m := New(Options{Epsilon: 0.1, Keep: 1})
		if err := m.Add(t.Context(), randomBlock(t, r, format, 100_000, 600_000)); err != nil {
			t.Fatal(err)
		}
		// through returns how many of 10,000 edges get through a filter, and the bytes that it takes.
		through := func(limit, room int) (edges, spent int) {
			var f Filter
			for _, part := range slices.Backward(m.Thresholds(limit)) {
				n, err := f.Load(part, room)
				if err != nil {
					t.Fatal(err)
				}
				spent += n
			}
			b := randomBlock(t, rand.New(rand.NewPCG(4, 4)), format, 100_000, 10_000)
			f.Apply(b)
			if b.Records() != 10_000 {
				t.Errorf("%d records are left", b.Records())
			}
			return len(b.Edges), spent
		}
		all, size := through(math.MaxInt, math.MaxInt)
		some, half := through(size/2, math.MaxInt)
		none, nothing := through(math.MaxInt, size-1)
		if all > 5000 || some <= all || half > size/2 || none != 10_000 || nothing != 0 {
			t.Errorf("%s: %d, %d and %d edges get through filters of %d, %d and %d bytes",
				format, all, some, none, size, half, nothing)
		}
	}
}

func TestAHugeCapacityCostsOnlyItsOwnEdges(t *testing.T) {
	savedSize := func(capacity int) int {
		c, err := question.NewCapacities(1, 1)
		if err != nil {
			t.Fatal(err)
		}
		if err := c.Set(question.Source, "7", capacity); err != nil {
			t.Fatal(err)
		}
		m := New(Options{Epsilon: 0.1, Keep: 8, Question: question.Question{Capacities: c}})
		if err := m.Add(t.Context(), randomBlock(t, rand.New(rand.NewPCG(5, 5)), "%d", 1000, 20_000)); err != nil {
			t.Fatal(err)
		}
		return len(m.Save())
	}
	if small, huge := savedSize(2), savedSize(question.MaxCapacity); huge > small+small/20 {
		t.Errorf("the state grows from %d to %d bytes", small, huge)
	}
}
