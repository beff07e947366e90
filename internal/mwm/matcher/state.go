package matcher

import (
	"fmt"
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// A saved matcher, in the types of package wire. Version 1 lacks the fields that have a star,
// and versions 1 and 2 lack the last two.
//
//	  epsilon           float
//	  keep              uint
//	  bipartite         bool
//	* question          bytes   as question.Question.String spells it
//	  records           int
//	  counts                    as in a packed edgeblock.Block
//	  vertices          list, in the order of their numbers, of
//	      vertex        vertex
//	      φ             float   with copies, that of the lowest
//	      best dropped  rank    only if heaviest edges are kept
//	  rows              for each vertex, a list of slot; only if heaviest edges are kept
//	* copies            only if the question is not plain: list of
//	      owner         uint
//	      φ             float
//	  stack             list of edge, oldest first; with copies, its ends are copies
//	* lists             toplists  the heaviest edges of the vertices with a capacity above 1, whose rows are empty here
//	* skipped ends      list of vertex
//	* next repricing    int
//	* α is raised       bool
//	* priced                    drawn in state_pricing.go
//	* passes                    drawn in state_pricing.go
//	  held              list of edge
//	  bans              to the end, for each: uint source, uint target, by their numbers among the skipped ends
//
// These are made of:
//
//	vertex    its id, as in a packed edgeblock.Block, and the uint of its roles: 1 source, 2 target, 3 both
//	edge      uint source, uint target, float score
//	slot      uint: twice the neighbour, plus 1 if that is the source; float score
//	rank      bool: an edge has been dropped; if so, float score and uint tie.
//	          Version 1 has no bool, and has the score 0 if none has been dropped.
//	toplists  list, empty or with an item for each vertex, of
//	              best dropped  uint key, uint tie
//	              items         list of uint key, slot
//	scale     bool unit, float shift
//	sets      list of int parent (−1 for none), float value
//
// What can be worked out again is not saved: the tables of ids, the capacities, the heaps of copies and the like.
var stateFormat = wire.Format{Magic: "MBST", Version: 3}

// Save encodes the matcher's whole state, in any pass.
func (m *Matcher) Save() []byte {
	w := stateFormat.NewWriter(m.Footprint() / 2) // a guess at the size
	w.Float(m.options.Epsilon)
	w.Uint(uint64(m.options.Keep))
	w.Bool(m.vertices.bipartite)
	w.Bytes([]byte(m.options.Question.String()))
	w.Int(m.records)
	m.counts.Write(w)

	m.writeVertices(w)
	m.heaviest().writeRows(w)
	if m.copies != nil {
		m.copies.write(w)
	}
	m.writeStack(w)

	m.heaviest().writeLists(w)
	m.writeSkippedEnds(w)
	w.Int(m.nextRepricing)
	w.Bool(m.alphaRaised)
	m.priced().write(w)
	m.passes.write(w)
	var held []solver.Edge
	if m.holdsEveryEdge() {
		held = m.held.edges
	}
	writeList(w, held, writeEdge)
	m.writeBans(w)
	return w.Seal()
}

// MismatchError says that state was saved with other settings than it is opened with.
type MismatchError struct {
	Epsilon float64
	Keep    int
	// Question is as question.Question.String spells it.
	Question string
}

func (e *MismatchError) Error() string {
	return fmt.Sprintf("it was saved with --epsilon=%v --keep=%d %s", e.Epsilon, e.Keep, e.Question)
}

// Restore returns the matcher that Save encoded. The options must be valid, and
// their epsilon, keep and question must be the saved ones.
//
// A wire.Reader gives zeros after a failure. So the functions that read go on regardless,
// and ask r.OK only before they use as an index something that they have read.
func Restore(data []byte, o Options) (*Matcher, error) {
	r, err := stateFormat.Open(data)
	if err != nil {
		return nil, err
	}
	saved := MismatchError{Epsilon: r.Float(), Keep: int(r.Uint()), Question: question.Question{}.String()}
	bipartite := r.Bool()
	if r.Version() > 1 {
		saved.Question = string(r.Bytes())
	}
	given := MismatchError{Epsilon: o.Epsilon, Keep: o.Keep, Question: o.Question.String()}
	if r.OK() && saved != given {
		return nil, &saved
	}
	m := New(o)
	m.setBipartite(bipartite)
	m.records = r.Int()
	m.counts.Read(r)

	m.readVertices(r)
	n := m.vertices.count()
	m.heaviest().readRows(r)
	if m.copies != nil {
		m.copies.read(r, n, m.capacity)
	}
	m.readStack(r)

	if r.Version() > 1 {
		m.heaviest().readLists(r)
		m.readSkippedEnds(r)
		m.nextRepricing = r.Int()
		alphaRaised := r.Bool()
		if alphaRaised {
			m.raiseAlpha()
		}
		m.priced().read(r, n, m.capacity)
		m.passes.read(r, n, m.capacity)
		r.Require(m.passes.rereading == m.priced().pricer.inLaterPass())
	}
	if r.Version() > 2 {
		m.held.add(readEdges(r, n), &m.options)
		m.readBans(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Matcher) writeVertices(w *wire.Writer) {
	h := m.heaviest()
	w.Uint(uint64(m.vertices.count()))
	for v, phi := range m.phi() {
		m.vertices.writeVertex(w, v)
		w.Float(phi)
		if h.keep > 0 {
			writeRank(w, h.row(uint32(v)).bestDropped())
		}
	}
}

func (m *Matcher) readVertices(r *wire.Reader) {
	h := m.heaviest()
	var scratch edgeblock.Block
	var dropped []rank
	n := r.Count()
	for v := 0; v < n && r.OK(); v++ {
		m.vertices.readVertex(r, &scratch)
		phi := readPhi(r)
		if m.copies == nil { // Otherwise it follows from the φ of the copies.
			m.semi.Phi = append(m.semi.Phi, phi)
		}
		if h.keep > 0 {
			dropped = append(dropped, readRank(r))
		}
	}
	m.lookUpCapacities()
	if h.keep == 0 || !r.OK() {
		return
	}
	h.grow(m.vertices.count(), m.capacity)
	for v, best := range dropped {
		h.row(uint32(v)).setBestDropped(best)
		h.droppedHigh[v] = highHalf(best.key)
	}
}

func (h *heaviest) writeRows(w *wire.Writer) {
	for v := range uint32(h.vertexCount()) {
		var slots []slot
		if h.capacity.of(v) == 1 {
			slots = h.row(v).slots()
		}
		w.Uint(uint64(len(slots)))
		for _, s := range slots {
			writeSlot(w, s)
		}
	}
}

func (h *heaviest) readRows(r *wire.Reader) {
	for v := range uint32(h.vertexCount()) {
		used := r.Count()
		r.Require(used <= h.keep)
		if !r.OK() {
			return
		}
		row := h.row(v)
		for i := range used {
			row.replace(v, i, readSlot(r, v, h.vertexCount())) // This sorts the slots, which may be saved in any order.
		}
	}
}

func (h *heaviest) writeLists(w *wire.Writer) {
	w.Uint(uint64(h.lists.vertexCount()))
	var ofRow topList
	for v := range uint32(h.lists.vertexCount()) {
		if h.capacity.of(v) == 1 || h.usesList(v) {
			h.lists.of(v).write(w)
			continue
		}
		ofRow = topList{items: ofRow.items[:0], bestDropped: h.row(v).bestDropped()}
		for _, s := range h.row(v).slots() {
			ofRow.items = append(ofRow.items, listItem{s.key(), s})
		}
		ofRow.write(w)
	}
}

// readLists offers each edge to its vertex again, since a saved list may hold more than a row has room for.
func (h *heaviest) readLists(r *wire.Reader) {
	r.Require(r.Uint() == uint64(h.lists.vertexCount()))
	for v := range uint32(h.lists.vertexCount()) {
		list := readTopList(r, v, h.vertexCount())
		if !r.OK() {
			return
		}
		if h.usesList(v) {
			*h.lists.own(v) = list
			continue
		}
		for e := range list.edges(v) {
			h.offer(v, e)
		}
	}
}

func (c *vertexCopies) write(w *wire.Writer) {
	w.Uint(uint64(len(c.all)))
	for number := range c.all {
		w.Uint(uint64(c.all[number].owner))
		w.Float(c.semi.Phi[number])
	}
}

// read reads the copies of n vertices.
func (c *vertexCopies) read(r *wire.Reader, n int, capacity capacities) {
	c.grow(n)
	for range r.Count() {
		owner := r.Uint()
		phi := readPhi(r)
		r.Require(owner < uint64(n))
		if r.OK() {
			c.addCopy(uint32(owner), phi, capacity)
		}
	}
}

func (m *Matcher) writeStack(w *wire.Writer) {
	stack := &m.semi.Pushed
	w.Uint(uint64(stack.Len()))
	for position := range stack.Len() {
		writeEdge(w, *stack.At(position))
	}
}

func (m *Matcher) readStack(r *wire.Reader) {
	for range r.Count() {
		m.semi.Pushed.Push(readEdge(r, len(m.semi.Phi)))
	}
	if m.copies != nil && r.OK() {
		m.copies.indexStack(m.capacity)
	}
}

func (m *Matcher) writeSkippedEnds(w *wire.Writer) {
	w.Uint(uint64(m.skippedEnds.count()))
	for v := range m.skippedEnds.count() {
		m.skippedEnds.writeVertex(w, v)
	}
}

func (m *Matcher) readSkippedEnds(r *wire.Reader) {
	var scratch edgeblock.Block
	for range r.Count() {
		m.skippedEnds.readVertex(r, &scratch)
	}
}

func (t *vertices) writeVertex(w *wire.Writer, v int) {
	t.names.WriteID(w, t.ids[v])
	w.Uint(uint64(t.roles[v]))
}

// readVertex reads a vertex, which must be new, and gives it the next number.
func (t *vertices) readVertex(r *wire.Reader, scratch *edgeblock.Block) {
	id, roles := readIDAndRoles(r, scratch)
	r.Require(t.count() < MaxVertices)
	if r.OK() {
		before := t.count()
		t.enter(scratch, id, roles)
		r.Require(t.count() == before+1)
	}
}

// readIDAndRoles reads what writeVertex wrote. The id is one of scratch, which it empties first.
func readIDAndRoles(r *wire.Reader, scratch *edgeblock.Block) (edgeblock.ID, solver.Role) {
	scratch.Reset()
	id := scratch.ReadID(r)
	roles := r.Uint()
	r.Require(roles > 0 && roles <= uint64(solver.Source|solver.Target))
	return id, solver.Role(roles)
}

func readPhi(r *wire.Reader) float64 {
	phi := r.Float()
	r.Require(phi >= 0 && phi <= 2*edgeblock.MaxWeight)
	return phi
}

func readScore(r *wire.Reader) float64 {
	score := r.Float()
	r.Require(math.Abs(score) <= edgeblock.MaxWeight)
	return score
}

func writeRank(w *wire.Writer, dropped rank) {
	w.Bool(!dropped.isZero())
	if !dropped.isZero() {
		w.Float(scoreOfKey(dropped.key))
		w.Uint(uint64(dropped.tie))
	}
}

func readRank(r *wire.Reader) rank {
	if r.Version() > 1 {
		hasDropped := r.Bool()
		if !hasDropped {
			return rank{}
		}
	}
	score := readScore(r)
	tie := uint32(r.Uint())
	if r.Version() == 1 && score == 0 {
		return rank{}
	}
	return rank{key: scoreKey(score), tie: tie}
}

func writeSlot(w *wire.Writer, s slot) {
	fromNeighbour := oneIf(s.other&solver.FromFar != 0)
	w.Uint(uint64(s.neighbour())<<1 | uint64(fromNeighbour))
	w.Float(scoreOfKey(s.key()))
}

// readSlot reads a slot of v, which is one of n vertices.
func readSlot(r *wire.Reader, v uint32, n int) slot {
	packed := r.Uint()
	neighbour, fromNeighbour := packed>>1, packed&1
	r.Require(neighbour != uint64(v) && neighbour < uint64(n))
	other := uint32(neighbour) | uint32(fromNeighbour)*solver.FromFar
	return newSlot(other, scoreKey(readScore(r)))
}

func writeEdge(w *wire.Writer, e solver.Edge) {
	w.Uint(uint64(e.U))
	w.Uint(uint64(e.V))
	w.Float(e.W)
}

// readEdge reads an edge between two of n vertices.
func readEdge(r *wire.Reader, n int) solver.Edge {
	u, v := r.Uint(), r.Uint()
	r.Require(u != v && max(u, v) < uint64(n))
	return solver.Edge{U: uint32(u), V: uint32(v), W: readScore(r)}
}
