package matcher

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

// adjacency lets the solver read the rows in place, as its adjacency lists. solver.Lists describes the methods.
type adjacency struct{ *heaviest }

func (a adjacency) Vertices() int { return a.vertexCount() }

func (a adjacency) Room(from, to uint32) (slots int) {
	for v := from; v < to; v++ {
		slots += len(a.row(v)) - 1
	}
	return slots
}

func (a adjacency) Append(arcs []solver.Arc, v uint32) []solver.Arc {
	slots := a.row(v).slots()
	n := len(arcs)
	arcs = slices.Grow(arcs, len(slots))[:n+len(slots)]
	for i := range slots {
		arcs[n+i] = slots[i].arc()
	}
	return arcs
}

// slotAt is a slot with the vertex that holds it, or would.
type slotAt struct {
	vertex uint32 // first, for prefetch.Ahead
	slot   slot
}

// Missing gathers the edges as their other ends would hold them, and tests about a chunk of those at a time.
func (a adjacency) Missing(halves []solver.Half, from, to uint32) []solver.Half {
	var buffer [chunkSize]slotAt
	reversed := buffer[:0]
	for v := from; v < to; v++ {
		for _, s := range a.row(v).slots() {
			reversed = append(reversed, slotAt{s.neighbour(), s.reversed(v)})
		}
		if len(reversed)+a.keep > chunkSize || v+1 == to {
			halves = a.appendUnlessHeld(halves, reversed)
			reversed = reversed[:0]
		}
	}
	return halves
}

// appendUnlessHeld appends the slots that their vertices may not hold. By the
// invariant of heaviest, a vertex does hold an edge that is above its droppedHigh.
func (a adjacency) appendUnlessHeld(halves []solver.Half, slots []slotAt) []solver.Half {
	droppedHigh := a.droppedHigh
	n := len(halves)
	halves = slices.Grow(halves, len(slots))[:n+len(slots)]
	for i := 0; i < len(slots); {
		for end := prefetch.Ahead(droppedHigh, slots, math.MaxUint32, i); i < end; i++ {
			s := &slots[i]
			halves[n] = solver.Half{At: s.vertex, Arc: s.slot.arc()}
			n += oneIf(s.slot.high <= droppedHigh[s.vertex])
		}
	}
	return halves[:n]
}

func (adjacency) Done(_, _ uint32) {}

// finalAdjacency is the adjacency of a matcher that is not used again. It frees the
// matcher's memory as the solver finishes with it, so that the two are not held at once.
type finalAdjacency struct {
	adjacency
	// freeRest frees what the solver has read before the rows.
	freeRest func()
}

func (m *Matcher) finalAdjacency() finalAdjacency {
	h := m.heaviest()
	freeRest := sync.OnceFunc(func() {
		m.semi.Pushed.Free()
		hugepage.Free(h.droppedHigh)
	})
	return finalAdjacency{adjacency{h}, freeRest}
}

// Done frees the rows of a range. The solver's ranges lie within one page; of any other, only a part would be freed.
func (a finalAdjacency) Done(from, to uint32) {
	a.freeRest()
	if from < to {
		rows := min(to-from, rowsPerPage-from%rowsPerPage)
		length := a.Room(from, from+rows) + int(rows)
		hugepage.Free(slices.Clip(a.row(from)[:length]))
	}
}

// unlessHeld yields the edges that h may not hold, so that the solver is spared most duplicates.
func (h *heaviest) unlessHeld(edges iter.Seq[solver.Edge]) iter.Seq[solver.Edge] {
	if h.keep == 0 {
		return edges
	}
	return func(yield func(solver.Edge) bool) {
		chunk := make([]solver.Edge, 0, min(chunkSize, h.vertexCount()+1))
		for e := range edges {
			chunk = append(chunk, e)
			if len(chunk) < cap(chunk) {
				continue
			}
			if !h.yieldUnlessHeld(chunk, yield) {
				return
			}
			chunk = chunk[:0]
		}
		h.yieldUnlessHeld(chunk, yield)
	}
}

// yieldUnlessHeld is unlessHeld for one chunk. It reports whether yield wants more.
func (h *heaviest) yieldUnlessHeld(chunk []solver.Edge, yield func(solver.Edge) bool) bool {
	droppedHigh := h.droppedHigh
	for i := 0; i < len(chunk); {
		for end := prefetch.Ends[uint32](droppedHigh, droppedHigh, chunk, i); i < end; i++ {
			if e := chunk[i]; !h.surelyHolds(e) && !yield(e) {
				return false
			}
		}
	}
	return true
}
