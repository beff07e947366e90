package auction

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

// randomState is the initial state of a graph with whole weights, on which no arithmetic is rounded.
func randomState(t *testing.T, r *rand.Rand) *primaldual.State {
	t.Helper()
	n := 20 + r.Uint32N(200)
	var edges []adjacency.Edge
	for range 4 * n {
		if u, v := r.Uint32N(n), r.Uint32N(n); u != v {
			edges = append(edges, adjacency.Edge{U: u, V: v, W: float64(1 + r.IntN(1000))})
		}
	}
	loose := []iter.Seq[adjacency.Edge]{slices.Values(edges)}
	g, err := adjacency.Build(t.Context(), int(n), adjacency.Edges{Loose: loose})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Free)
	return primaldual.New(g, primaldual.NewMeter(t.Context()))
}

func checkInvariants(t *testing.T, s *primaldual.State) {
	t.Helper()
	for u := range s.Graph.Vertices() {
		vertex := s.Vertex[u]
		switch {
		case vertex.Y < 0:
			t.Fatalf("vertex %d has the value %v", u, vertex.Y)
		case vertex.Mate != none && s.Vertex[vertex.Mate].Mate != u:
			t.Fatalf("%d has the mate %d, which has another", u, vertex.Mate)
		case vertex.Mate == none && vertex.Y > 0 && !slices.Contains(s.Active, u):
			t.Fatalf("vertex %d is active, but not listed", u)
		}
		for _, a := range s.Graph.Arcs(u) {
			slack := vertex.Y + s.Vertex[a.To()].Y - a.Weight()
			if slack < 0 || slack > 0 && a.To() == vertex.Mate {
				t.Fatalf("the edge from %d to %d has slack %v, and the mate is %d", u, a.To(), slack, vertex.Mate)
			}
		}
	}
}

func TestAuctionKeepsTheInvariantsAndSettlesMostVertices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	before, after := 0, 0
	for range 50 {
		s := randomState(t, r)
		before += len(s.Active)
		Run(s, math.MaxInt64, 0)
		after += len(s.Active)
		checkInvariants(t, s)
	}
	if after > before/2 {
		t.Errorf("%d of %d vertices are still active", after, before)
	}
}
