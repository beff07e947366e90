package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/edgeblock"
	"github.com/matchbeam/matchbeam/internal/solver"
)

func TestAnIDIsItsBytesAndNotWhatFollowsThem(t *testing.T) {
	for n := 1; n <= 3*pieceSize; n++ {
		text := strings.Repeat("x", n)
		padded, last := &edgeblock.Block{}, &edgeblock.Block{}
		x, y := edgeblock.NewID(padded, text), edgeblock.NewID(last, text)
		padded.Text, last.Text = append(padded.Text, strings.Repeat("y", 100)...), slices.Clip(last.Text)
		_, want := keyOf(padded, x)
		if _, hash := keyOf(last, y); hash != want || !sameLong(padded.Text, x, last.Text, y) {
			t.Fatalf("an id of %d bytes differs from itself", n)
		}
		changed := 0
		for i := range n {
			other := &edgeblock.Block{Text: slices.Clone(padded.Text)}
			if other.Text[i]++; sameLong(padded.Text, x, other.Text, x) {
				t.Fatalf("byte %d of %d is not compared", i, n)
			}
			if _, hash := keyOf(other, x); hash != want {
				changed++
			}
		}
		if changed < n {
			t.Errorf("only %d of %d bytes change the hash", changed, n)
		}
	}
}

func TestIDsKeepTheirNumbersAsTheTablesGrow(t *testing.T) {
	// The integers start too high for the array, which later reaches them.
	b, known := &edgeblock.Block{}, &vertices{}
	for i := range 20_000 {
		format := []string{"%d", "v%d", "a-rather-long-name-%d"}[i%3]
		if err := b.Add(fmt.Sprintf(format, 100_000-2*i), fmt.Sprintf(format, 99_999-2*i), 1); err != nil {
			t.Fatal(err)
		}
		known.enter(b, b.Edges[i].U, solver.Source)
		known.enter(b, b.Edges[i].V, solver.Target)
	}
	if s := known.spaces[0]; len(s.dense) == 0 || s.hashed.least < uint64(len(s.dense)) {
		t.Errorf("the array reaches %d, and the table holds %d", len(s.dense), s.hashed.least)
	}
	out := make([]solver.Edge, len(b.Edges))
	known.findAll(b, b.Edges, out)
	for i, e := range out {
		if e.U != uint32(2*i)|sourceBit || e.V != uint32(2*i+1)|targetBit {
			t.Fatalf("edge %d has the entries %x and %x", i, e.U, e.V)
		}
	}
}

func TestLongIDsWithOneHashStayApart(t *testing.T) {
	b, known := &edgeblock.Block{}, &vertices{}
	x, y := edgeblock.NewID(b, "a-rather-long-name"), edgeblock.NewID(b, "another-long-name!")
	known.enter(b, x, solver.Source)
	// Give x's cell the place and the mark that y's hash asks for.
	cells := known.spaces[0].hashed.cells
	c := *known.cell(&known.spaces[0], b, x)
	key, hash := keyOf(b, y)
	clear(cells)
	c.high = key.high
	cells[int(hash)%len(cells)] = c

	edges, out := []edgeblock.Edge{{U: y, V: y}}, make([]solver.Edge, 1)
	if known.findRun(b, edges, out); out[0].U != 0 {
		t.Errorf("the new id is taken for the entry %x", out[0].U)
	}
	entry, _ := known.enter(b, y, solver.Source)
	if known.findRun(b, edges, out); out[0].U != entry || entry&numberMask != 1 {
		t.Errorf("the id was entered as %x, and is found as %x", entry, out[0].U)
	}
}
