package matcher

import (
	"iter"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

// heaviest keeps each vertex's best-scoring edges to distinct neighbours, and the rank of the best that it dropped.
//
// The invariant: if an edge of the stream outranks the best dropped edge of one of its ends, that end holds it,
// or a no worse edge of the same pair. So an edge that is kept nowhere scores at most the lower of its ends'
// dropped scores. The bound of a single pass rests on that; see solver.Problem.Dropped.
type heaviest struct {
	// keep is the number of slots in the row of a vertex of capacity 1. If it is 0, the rest stays empty.
	keep int
	// pages holds a row for each vertex, rowsPerPage to a page, so that growing copies at most one page.
	pages [][]slot
	// droppedHigh repeats, for each vertex, the high half of its best dropped key.
	// Most edges are below that at both ends, and so never touch the much larger rows.
	droppedHigh []uint32

	capacity capacities
	// spans says where in its page each row lies. It is nil without capacities, where all rows are equally long.
	spans []span
	// lists holds the edges of the vertices for which suitsList holds. Their rows
	// hold only the best dropped rank. It has no vertices without capacities.
	lists topLists
}

// span is the place of a row. It repeats whether the vertex uses a list, which spares a look at its capacity.
type span struct {
	start    uint32
	length   uint16
	usesList bool
}

// A vertex with a capacity above 1 keeps its edges in a topList or in a longer row.
const (
	// A row takes its memory before the edges come, and time in its length for each edge that it
	// takes. A list does neither, and so serves the capacities above maxRowCapacity.
	maxRowCapacity = 8
	// Between two trims a list holds more than its quota, which tightens the bound. Lists are slow only once
	// they outgrow the processor's cache, so the first listedVertices of a graph have one for any capacity.
	listedVertices = 1 << 14
)

func suitsList(v uint32, capacity int) bool {
	return capacity > maxRowCapacity || capacity > 1 && v < listedVertices
}

// row_amd64.s relies on both of these.
const (
	rowsPerPage  = 1 << 16
	assemblyKeep = 8
)

func (h *heaviest) vertexCount() int { return len(h.droppedHigh) }

func (h *heaviest) rowLength() int { return h.keep + 1 }

func (h *heaviest) usesList(v uint32) bool { return h.spans != nil && h.spans[v].usesList }

func (h *heaviest) row(v uint32) row {
	page := h.pages[v/rowsPerPage]
	if h.spans != nil {
		s := h.spans[v]
		return page[s.start:][:s.length]
	}
	first := int(v%rowsPerPage) * h.rowLength()
	return page[first : first+h.rowLength()]
}

// grow makes room for n vertices, which have these capacities.
func (h *heaviest) grow(n int, capacity capacities) {
	h.droppedHigh = hugepage.ExtendOwned(h.droppedHigh, n)
	h.capacity = capacity
	if capacity != nil {
		h.lists.grow(n)
		for len(h.spans) < n {
			h.appendRow()
		}
		return
	}
	for page := max(len(h.pages)-1, 0); page*rowsPerPage < n; page++ {
		if page == len(h.pages) {
			h.pages = append(h.pages, nil)
		}
		rows := rowsPerPage
		if page == 0 { // The first page grows with the graph, which keeps small graphs small.
			rows = min(n, rowsPerPage)
		}
		h.pages[page] = hugepage.ExtendOwned(h.pages[page], rows*h.rowLength())
	}
}

// appendRow gives the next vertex a row that suits its capacity.
func (h *heaviest) appendRow() {
	v := uint32(len(h.spans))
	if v%rowsPerPage == 0 {
		h.pages = append(h.pages, nil)
	}
	length := h.rowLength()
	usesList := suitsList(v, h.capacity.of(v))
	if !usesList {
		length = h.capacity.quota(v, length)
	}
	page := &h.pages[v/rowsPerPage]
	start := len(*page)
	*page = hugepage.ExtendOwned(*page, start+length)
	h.spans = append(h.spans, span{start: uint32(start), length: uint16(length), usesList: usesList})
}

// offer gives an edge to its end v, and reports whether that changed anything.
func (h *heaviest) offer(v uint32, e solver.Edge) bool {
	r := h.row(v)
	key := scoreKey(e.W)
	if !r.bestDropped().isBelow(key, e.U, e.V) {
		return false
	}
	if h.usesList(v) {
		list := h.lists.own(v)
		list.add(v, e, key, h.capacity.quota(v, h.keep))
		r.setBestDropped(list.bestDropped)
	} else if !r.add(v, slotOf(v, e)) {
		return false
	}
	h.droppedHigh[v] = highHalf(r.bestDropped().key)
	return true
}

// add is a faster form of offering each edge of a chunk to both of its ends. It flags the edges that change either.
func (h *heaviest) add(edges []solver.Edge, changed *changeFlags) {
	var buffer [2 * chunkSize]endpoint
	n := 0
	for i := 0; i < len(edges); {
		next := prefetch.Ends[uint32](h.droppedHigh, h.droppedHigh, edges, i)
		if h.spans != nil {
			prefetch.Ends[uint32](h.spans, h.spans, edges, i)
		}
		n = selectEnds(&buffer, n, h.droppedHigh, edges[:next], i)
		i = next
	}
	ends := buffer[:n]

	prefetchRows := func(from int) {
		for _, x := range ends[min(from, n):min(from+prefetchDistance, n)] {
			prefetch.Slice(h.row(*x.in(edges)))
		}
	}
	prefetchRows(0)
	inAssembly := useAssembly && h.keep == assemblyKeep && h.capacity == nil
	for i := 0; i < n; i++ {
		if inAssembly {
			i += offerToRowsOf8(h.pages, h.droppedHigh, edges, ends[i:], changed)
			if i == n {
				return
			}
		} else if i%prefetchDistance == 0 {
			prefetchRows(i + prefetchDistance)
		}
		x := ends[i]
		if h.offer(*x.in(edges), edges[x.edge()]) {
			changed[x.edge()] = true
		}
	}
}

// selectEnds finds the endpoints of edges[from:] that may keep their edge, as far as droppedHigh tells.
// It writes them to selected from index n on, and returns the index after the last.
func selectEnds(selected *[2 * chunkSize]endpoint, n int, droppedHigh []uint32, edges []solver.Edge, from int) int {
	// The unsigned comparison and the remainders change no value. They let the compiler leave out bounds checks.
	const room = uint(len(selected))
	for i := from; uint(i) < uint(len(edges)); i++ {
		e := &edges[i]
		high := highHalf(scoreKey(e.W))
		atU, atV := droppedHigh[e.U], droppedHigh[e.V]
		selected[uint(n)%room] = sourceOf(i)
		n += oneIf(high >= atU)
		selected[uint(n)%room] = targetOf(i)
		n += oneIf(high >= atV)
	}
	return n
}

// surelyHolds reports whether an edge of the stream is above droppedHigh at either end.
// By the invariant, h then holds it, or a no worse edge of its pair.
func (h *heaviest) surelyHolds(e solver.Edge) bool {
	return h.keep > 0 && highHalf(scoreKey(e.W)) > min(h.droppedHigh[e.U], h.droppedHigh[e.V])
}

// edgesAt yields the edges that v keeps.
func (h *heaviest) edgesAt(v uint32) iter.Seq[solver.Edge] {
	return func(yield func(solver.Edge) bool) {
		if h.usesList(v) {
			h.lists.of(v).edges(v)(yield)
			return
		}
		for _, s := range h.row(v).slots() {
			if !yield(s.edge(v)) {
				return
			}
		}
	}
}

// rowEdges yields the edges of the rows. Of those that both ends hold, it yields most only once.
func (h *heaviest) rowEdges(yield func(solver.Edge) bool) {
	for v := range uint32(h.vertexCount()) {
		for _, s := range h.row(v).slots() {
			neighbour := s.neighbour()
			heldByLowerEnd := neighbour < v && s.high > h.droppedHigh[neighbour]
			if !heldByLowerEnd && !yield(s.edge(v)) {
				return
			}
		}
	}
}

// free returns the memory of the rows to the system. h must not be used again.
func (h *heaviest) free() {
	for _, page := range h.pages {
		hugepage.Free(page)
	}
	*h = heaviest{}
}

// droppedScores returns the best score that each vertex has dropped, or else none. It is nil if keep is 0.
func (h *heaviest) droppedScores(none float64) []float64 {
	if h.keep == 0 {
		return nil
	}
	scores := make([]float64, h.vertexCount())
	for v := range scores {
		scores[v] = none
		if dropped := h.row(uint32(v)).bestDropped(); !dropped.isZero() {
			scores[v] = scoreOfKey(dropped.key)
		}
	}
	return scores
}

// hasDropped reports whether any vertex has dropped an edge.
func (h *heaviest) hasDropped() bool {
	return slices.ContainsFunc(h.droppedHigh, func(high uint32) bool { return high != 0 })
}
