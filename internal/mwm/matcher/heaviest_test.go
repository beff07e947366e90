package matcher

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// scoreKinds make scores that differ much, tie, have either sign, and differ only in their last bits.
var scoreKinds = map[string]func(*rand.Rand) float64{
	"distinct": func(r *rand.Rand) float64 { return r.ExpFloat64() },
	"tied":     func(r *rand.Rand) float64 { return float64(r.IntN(12) - 3) },
	"signed":   func(r *rand.Rand) float64 { return r.NormFloat64() - 2 },
	"close":    func(r *rand.Rand) float64 { return 1e9 + 4000*r.Float64() },
}

// randomChunk returns edges among 60 vertices, some of which lie on a later page.
func randomChunk(r *rand.Rand, score func(*rand.Rand) float64) (edges []solver.Edge) {
	vertex := func() uint32 { return uint32(r.IntN(30) + r.IntN(2)*rowsPerPage) }
	for range 1 + r.IntN(chunkSize) {
		if e := (solver.Edge{U: vertex(), V: vertex(), W: score(r)}); e.U != e.V {
			edges = append(edges, e)
		}
	}
	return edges
}

func TestRowsHoldTheBestDistinctNeighbours(t *testing.T) { onEachPath(t, testRows) }

func testRows(t *testing.T) {
	for name, score := range scoreKinds {
		for _, keep := range []int{1, 3, DefaultKeep, 20} {
			r := rand.New(rand.NewPCG(5, 5))
			h := heaviest{keep: keep}
			h.grow(rowsPerPage+30, nil)
			best := map[uint32]map[uint32]slot{}
			for range 20 {
				edges := randomChunk(r, score)
				h.add(edges, new(changeFlags))
				for _, e := range edges {
					for _, v := range []uint32{e.U, e.V} {
						if best[v] == nil {
							best[v] = map[uint32]slot{}
						}
						s := slotOf(v, e)
						if old := best[v][s.neighbour()]; s.key() > old.key() {
							best[v][s.neighbour()] = s
						}
					}
				}
			}
			for v, all := range best {
				want := slices.SortedFunc(maps.Values(all), func(a, b slot) int {
					return cmp.Or(cmp.Compare(b.key(), a.key()), cmp.Compare(b.rank(v).tie, a.rank(v).tie))
				})
				row := h.row(v)
				droppedRight := row.bestDropped() == want[keep].rank(v) && h.droppedHigh[v] == want[keep].high
				if !slices.Equal(row.slots(), want[:keep]) || !droppedRight {
					t.Fatalf("%s scores, keep=%d: vertex %d has the row %v, want %v", name, keep, v, row, want[:keep+1])
				}
			}
		}
	}
}

// The capacities give rows of several lengths, and lists.
func TestEdgesAreHeldWithAnyCapacityAndAfterRestoring(t *testing.T) {
	for _, capacity := range []int{2, maxRowCapacity, maxRowCapacity + 1} {
		c, err := question.NewCapacities(1, capacity)
		if err != nil {
			t.Fatal(err)
		}
		options := Options{Epsilon: DefaultEpsilon, Keep: 3, Question: question.Question{Capacities: c}}
		saved := New(options)
		b := randomBlock(t, rand.New(rand.NewPCG(2, 2)), "%d", 100, 8000)
		b.Bipartite = true
		// Vertices with one edge each come in between, so that some of the others are too late for a list.
		var fillers []edgeblock.Edge
		for id := edgeblock.ID(1000); len(fillers) < listedVertices/2; id++ {
			fillers = append(fillers, edgeblock.Edge{U: id, V: id, W: 1})
		}
		b.Edges = slices.Insert(b.Edges, 50, fillers...)
		if err := saved.Add(t.Context(), b); err != nil {
			t.Fatal(err)
		}
		m, err := Restore(saved.Save(), options)
		if err != nil || !slices.Equal(m.Save(), saved.Save()) {
			t.Fatalf("capacity %d: restoring gives another matcher, or the error %v", capacity, err)
		}

		h := m.heaviest()
		held := map[solver.Pair]float64{}
		for e := range solver.EdgesOf(h.rowEdges, h.lists.all).All {
			held[e.Pair()] = max(held[e.Pair()], e.W)
		}
		dropped := h.droppedScores(0)
		for _, e := range b.Edges {
			u := m.vertices.find(m.vertices.space(solver.Source), b, e.U) & numberMask
			v := m.vertices.find(m.vertices.space(solver.Target), b, e.V) & numberMask
			if e.W > max(held[solver.Edge{U: u, V: v}.Pair()], min(dropped[u], dropped[v])) {
				t.Fatalf("capacity %d: %v is neither held nor within what its ends have dropped", capacity, e)
			}
		}
		for v := range uint32(h.vertexCount()) {
			got, want := len(slices.Collect(h.edgesAt(v))), m.capacity.quota(v, h.keep)
			if got < want && dropped[v] > 0 {
				t.Fatalf("capacity %d: vertex %d holds %d edges, want %d", capacity, v, got, want)
			}
		}
	}
}

func TestAddAgreesWithOfferingEachEnd(t *testing.T) {
	for name, score := range scoreKinds {
		r := rand.New(rand.NewPCG(6, 6))
		quick, plain := heaviest{keep: DefaultKeep}, heaviest{keep: DefaultKeep}
		quick.grow(rowsPerPage+30, nil)
		plain.grow(rowsPerPage+30, nil)
		for range 20 {
			var got, want changeFlags
			edges := randomChunk(r, score)
			quick.add(edges, &got)
			for i, e := range edges {
				atU := plain.offer(e.U, e)
				atV := plain.offer(e.V, e)
				want[i] = atU || atV
			}
			sameRows := slices.EqualFunc(quick.pages, plain.pages, slices.Equal)
			if got != want || !sameRows || !slices.Equal(quick.droppedHigh, plain.droppedHigh) {
				t.Fatalf("%s scores: the two differ", name)
			}
		}
	}
}
