package engine

import (
	"math"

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
		switch c, at = s.hashed.probe(key, at); {
		case c.entry == 0:
			return nil
		case !c.long() || sameLong(t.names.Text, edgeblock.ID(c.low), b.Text, id):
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

// findHashed looks in a space's hash table for every other end from the first on.
// It leaves the ids that the array reaches.
func (t *vertices) findHashed(s *idSpace, b *edgeblock.Block, edges []edgeblock.Edge, out []solver.Edge, first end) {
	if s.hashed.used == 0 {
		return
	}
	var searches [run]search
	n := 0
	for x := first; int(x) < 2*len(edges); x += 2 {
		if id := x.id(edges); uint64(id) >= uint64(len(s.dense)) {
			key, hash := keyOf(b, id)
			searches[n] = search{hash, key.high, key.low, x}
			n++
		}
	}
	var buffer [run]doubt
	doubts := s.hashed.probeAll(searches[:n], out, buffer[:0])
	// What a long id has found by its hash alone is confirmed by its text.
	for i, names := 0, t.names.Text; i < len(doubts); {
		for stop := prefetch.Ahead(names, doubts, math.MaxUint32, i); i < stop; i++ {
			if d := &doubts[i]; !sameLong(names, d.found, b.Text, d.id) {
				*d.end.number(out) = t.find(s, b, d.id)
			}
		}
	}
}

// search is the key of an end, with its hash first for prefetch.
type search struct {
	hash, high uint32
	low        uint64
	end        end
}

// doubt is an end with a long id, and the name that it has found. The offset of that comes first, for prefetch.
type doubt struct {
	offset    uint32
	end       end
	id, found edgeblock.ID
}

// probeAll puts in out the entry that each search comes to, and appends to doubts those of long ids.
func (t *idTable) probeAll(searches []search, out []solver.Edge, doubts []doubt) []doubt {
	for i := 0; i < len(searches); {
		for stop := prefetch.Ahead(t.cells, searches, uint32(len(t.cells)-1), i); i < stop; i++ {
			s := &searches[i]
			c, _ := t.probe(idCell{low: s.low, high: s.high}, s.hash)
			if *s.end.number(out) = c.entry; c.long() {
				offset, _ := edgeblock.ID(c.low).Span()
				doubts = doubts[:len(doubts)+1]
				doubts[len(doubts)-1] = doubt{uint32(offset), s.end, edgeblock.ID(s.low), edgeblock.ID(c.low)}
			}
		}
	}
	return doubts
}
