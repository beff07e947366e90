package blossom

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

// randomGraph has few different weights, so that it has many blossoms.
func randomGraph(t *testing.T, r *rand.Rand) *adjacency.Graph {
	t.Helper()
	n := 3 + r.Uint32N(60)
	var edges []adjacency.Edge
	for range 3 * n {
		if u, v := r.Uint32N(n), r.Uint32N(n); u != v {
			edges = append(edges, adjacency.Edge{U: u, V: v, W: float64(10 + r.IntN(8))})
		}
	}
	loose := []iter.Seq[adjacency.Edge]{slices.Values(edges)}
	g, err := adjacency.Build(t.Context(), int(n), adjacency.Edges{Loose: loose})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Free)
	return g
}

// dualObjective checks that the dual solution of s covers every edge, and returns its objective.
func dualObjective(t *testing.T, s *Search) (objective float64) {
	t.Helper()
	sets, setOf := s.Sets()
	around := func(v uint32) (indexes []int32) {
		if setOf == nil {
			return nil
		}
		for i := setOf[v]; i != none; i = sets[i].Parent {
			indexes = append(indexes, i)
		}
		return indexes
	}
	for e := range s.state.Graph.Edges {
		covered := s.Y(int32(e.U)) + s.Y(int32(e.V))
		for _, i := range around(e.U) {
			if slices.Contains(around(e.V), i) {
				covered += sets[i].Value
			}
		}
		if covered < e.W {
			t.Fatalf("edge %v is covered only up to %v", e, covered)
		}
	}
	for v := range s.state.Graph.Vertices() {
		if s.Y(v) < 0 {
			t.Fatalf("vertex %d has the value %v", v, s.Y(v))
		}
		objective += s.Y(v)
	}
	for z, size := range s.Blossoms {
		objective += z * float64(size/2)
	}
	return objective
}

func TestSearchesAloneReachAMatchingThatItsDualProves(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	withBlossoms := 0
	for trial := range 3000 {
		g := randomGraph(t, r)
		state := primaldual.New(g, primaldual.NewMeter(t.Context()))
		s := New(state)
		s.RunSingly(int64(trial%3) * 2000)
		s.Run(func() bool { return false }, false)
		if len(state.Active) > 0 {
			t.Fatalf("trial %d: a search without a limit left %v active", trial, state.Active)
		}
		bound := dualObjective(t, s)
		if sets, _ := s.Sets(); sets != nil {
			withBlossoms++
		}

		s.ExpandAll()
		var weight float64
		for u := range g.Vertices() {
			v := state.Vertex[u].Mate
			if v != none && state.Vertex[v].Mate != u {
				t.Fatalf("trial %d: %d has the mate %d, whose mate is %d", trial, u, v, state.Vertex[v].Mate)
			}
			if v > u {
				weight += g.Between(u, v).Weight()
			}
		}
		if weight != bound {
			t.Fatalf("trial %d: weight %v, bound %v", trial, weight, bound)
		}
	}
	if withBlossoms == 0 {
		t.Error("no proof needed a blossom")
	}
}
