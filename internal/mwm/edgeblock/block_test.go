package edgeblock

import (
	"math"
	"testing"
)

func TestIdsKeepTheirSpellingThroughPacking(t *testing.T) {
	names := []string{
		"0", "7", "007", "", "-1", "999999999999999999", "1000000000000000000", "\xff", "a-rather-long-name",
	}
	b := Block{Bipartite: true, Counts: Counts{1, 2, 3, 4, 5, 6, 7}}
	for i, name := range names {
		if err := b.Add(name, names[0], []float64{-0.5, Forbidden, 3}[i%3]); err != nil {
			t.Fatal(err)
		}
	}
	var back Block
	if err := back.Unpack(b.Pack()); err != nil {
		t.Fatal(err)
	}
	if back.Counts != b.Counts || !back.Bipartite || back.Records() != int64(len(names))+28 {
		t.Fatalf("got %+v", back)
	}
	for i, e := range back.Edges {
		if back.Name(e.U) != names[i] || e.W != b.Edges[i].W {
			t.Errorf("%q with %v, want %q with %v", back.Name(e.U), e.W, names[i], b.Edges[i].W)
		}
		for j, name := range names {
			if back.Same(e.U, NewID(&back, name)) != (i == j) {
				t.Errorf("Same is wrong for %q and %q", names[i], name)
			}
		}
	}
}

func TestOnlyTheWorstWeightsForbid(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		var b Block
		for i, w := range []float64{math.Inf(-1), -math.MaxFloat64} {
			if err := b.AddUnder(sign, "a", "b", sign*w); err != nil || b.Edges[i].W != Forbidden {
				t.Errorf("%v: %v, %v", sign, b.Edges, err)
			}
		}
		for _, w := range []float64{sign * math.Inf(1), math.NaN(), sign * 2 * MaxWeight} {
			if b.AddUnder(sign, "a", "b", w) == nil {
				t.Errorf("%v: %v was accepted", sign, w)
			}
		}
	}
}
