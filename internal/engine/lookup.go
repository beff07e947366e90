package engine

import (
	"bytes"

	"github.com/matchbeam/matchbeam/internal/edgeblock"
	"github.com/matchbeam/matchbeam/internal/prefetch"
	"github.com/matchbeam/matchbeam/internal/solver"
)

// find returns the entry of an id of b, or 0. It changes nothing.
func (t *vertices) find(s *idSpace, b *edgeblock.Block, id edgeblock.ID) uint32 {
	if uint64(id) < uint64(len(s.dense)) {
		return s.dense[id]
	}
	if c := t.cell(s, b, id); c != nil {
		return c.entry
	}
	return 0
}

// cell returns the cell of an id of b in the space's hash table, or nil.
func (t *vertices) cell(s *idSpace, b *edgeblock.Block, id edgeblock.ID) *idCell {
	if s.hashed.used == 0 {
		return nil
	}
	key, at := keyOf(b, id)
	for ; ; at++ {
		var c *idCell
		switch c, at = s.hashed.probe(&key, at); {
		case c.entry == 0:
			return nil
		case !c.long() || bytes.Equal(t.names.Bytes(edgeblock.ID(c.low)), b.Bytes(id)):
			return c
		}
	}
}

// findRun is find for both ends of a run of edges, into out, but faster: it
// takes each step for all of them, so that the cache misses overlap.
func (t *vertices) findRun(b *edgeblock.Block, edges []edgeblock.Edge, out []solver.Edge) {
	sources, targets := t.space(solver.Source), t.space(solver.Target)
	denseU, denseV, out := sources.dense, targets.dense, out[:len(edges)]
	least := ^uint32(0)
	for i := 0; i < len(edges); {
		for end := prefetch.Ends[edgeblock.ID](denseU, denseV, edges, i); i < end; i++ {
			e := &edges[i]
			var u, v uint32
			if uint64(e.U) < uint64(len(denseU)) {
				u = denseU[e.U]
			}
			if uint64(e.V) < uint64(len(denseV)) {
				v = denseV[e.V]
			}
			out[i].U, out[i].V = u, v
			least = min(least, u, v)
		}
	}
	if least == 0 {
		t.findHashed(sources, b, edges, out, 0)
		t.findHashed(targets, b, edges, out, 1)
	}
}

// findHashed looks in a space's hash table for one side of each edge: 0 for its source, 1 for its target.
// It leaves the ids that the array reaches.
func (t *vertices) findHashed(s *idSpace, b *edgeblock.Block, edges []edgeblock.Edge, out []solver.Edge, side int) {
	table := &s.hashed
	if table.used == 0 {
		return
	}
	// The hash comes first, for prefetch. So do the first and last byte of a text.
	var searches [run]struct {
		hash, edge uint32
		key        idCell
	}
	var doubts [run]struct {
		first, last, edge uint32
		known             edgeblock.ID
	}
	n, doubtful := 0, 0
	for i := range edges {
		if id := idAt(&edges[i], side); uint64(id) >= uint64(len(s.dense)) {
			searches[n].key, searches[n].hash = keyOf(b, id)
			searches[n].edge = uint32(i)
			n++
		}
	}
	for i := 0; i < n; {
		for end := prefetch.Ahead(table.cells, searches[:n], uint32(len(table.cells)-1), i); i < end; i++ {
			search := &searches[i]
			c, _ := table.probe(&search.key, search.hash)
			if *entryAt(&out[search.edge], side) = c.entry; c.long() {
				d := &doubts[doubtful]
				offset, length := edgeblock.ID(c.low).Span()
				d.first, d.last, d.edge, d.known = uint32(offset), uint32(offset+length-1), search.edge, edgeblock.ID(c.low)
				doubtful++
			}
		}
	}
	// What a long id has found by its hash alone is confirmed by its text.
	for i := 0; i < doubtful; {
		for end := prefetch.Ends[uint32](t.names.Text, t.names.Text, doubts[:doubtful], i); i < end; i++ {
			d := &doubts[i]
			if id := idAt(&edges[d.edge], side); !bytes.Equal(t.names.Bytes(d.known), b.Bytes(id)) {
				*entryAt(&out[d.edge], side) = t.find(s, b, id)
			}
		}
	}
}

func idAt(e *edgeblock.Edge, side int) edgeblock.ID {
	if side == 0 {
		return e.U
	}
	return e.V
}

func entryAt(e *solver.Edge, side int) *uint32 {
	if side == 0 {
		return &e.U
	}
	return &e.V
}
