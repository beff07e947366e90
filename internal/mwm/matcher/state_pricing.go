package matcher

import (
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// This file encodes the fields "priced" and "passes" of a saved matcher. state.go draws the rest, and their types.
//
//	priced
//	    matching           list of edge
//	    pool               list of edge
//	    prices             list of dual: none, that of the score, or that and the one of the pairs
//	    only if there are prices:
//	        round          uint
//	        quotas         uint each: most violated, sample
//	        for each of the prices
//	            margin     float
//	            worst      list of float, for each vertex; empty in the first pass
//	        most violated  toplists
//	        sample         toplists
//	passes
//	    ended              uint
//	    only if that is not 0:
//	        rereading      bool
//	        records        int
//	        kept edges     uint
//	        best matching  list of edge
//	        its proofs     dual each: of the score, of the pairs
//
// A dual is:
//
//	scale      scale
//	values     list of float, for each vertex; empty in the empty dual
//	saturated  list of edge
//	sets       sets
//	set of     only if there are sets: int for each vertex, the innermost set that holds it or −1
//
// The functions that read take the number of vertices as n.

func (p *priced) write(w *wire.Writer) {
	writeList(w, p.matching, writeEdge)
	writeList(w, p.pool, writeEdge)
	allPrices := p.pricer.allPrices()
	w.Uint(uint64(len(allPrices)))
	if p.pricer == nil {
		return
	}
	for _, prices := range allPrices {
		writeDual(w, prices.Dual)
	}
	w.Uint(p.pricer.round)
	w.Uint(uint64(p.pricer.quotas.mostViolated))
	w.Uint(uint64(p.pricer.quotas.sample))
	for _, prices := range allPrices {
		w.Float(prices.Margin)
		writeList(w, prices.worst, (*wire.Writer).Float)
	}
	p.pricer.mostViolated.write(w)
	p.pricer.sample.write(w)
}

func (p *priced) read(r *wire.Reader, n int, capacity capacities) {
	p.matching = readEdges(r, n)
	p.pool = readEdges(r, n)
	priceSets := r.Count()
	r.Require(priceSets <= 2)
	if priceSets == 0 || !r.OK() {
		return
	}
	pricer := &pricer{}
	pricer.score = &trackedPrices{Prices: solver.NewPrices(readDual(r, n, capacity))}
	if priceSets == 2 {
		pricer.pairs = &trackedPrices{Prices: solver.NewPrices(readDual(r, n, capacity))}
	}
	pricer.round = r.Uint()
	pricer.quotas.mostViolated = readQuota(r)
	pricer.quotas.sample = readQuota(r)
	for _, prices := range pricer.allPrices() {
		prices.Margin = readValue(r)
		prices.worst = readValues(r, n)
	}
	pricer.grow(n, capacity)
	pricer.mostViolated.read(r, n)
	pricer.sample.read(r, n)
	p.pricer = pricer
}

func readQuota(r *wire.Reader) int {
	quota := r.Uint()
	r.Require(quota > 0 && quota <= maxKeep)
	return int(quota)
}

func (p *passes) write(w *wire.Writer) {
	w.Uint(uint64(p.ended))
	if p.ended == 0 {
		return
	}
	w.Bool(p.rereading)
	w.Int(p.records)
	w.Uint(uint64(p.best.Kept))
	writeList(w, p.best.Matching, writeEdge)
	writeDual(w, p.best.Dual)
	writeDual(w, p.best.Pairs)
}

func (p *passes) read(r *wire.Reader, n int, capacity capacities) {
	p.ended = int(r.Uint())
	if p.ended == 0 {
		return
	}
	p.rereading = r.Bool()
	p.records = r.Int()
	p.best.Kept = int(r.Uint())
	p.best.Matching = readEdges(r, n)
	p.best.Dual = readDual(r, n, capacity)
	p.best.Pairs = readDual(r, n, capacity)
}

func (s *topLists) write(w *wire.Writer) {
	w.Uint(uint64(s.vertexCount()))
	for v := range uint32(s.vertexCount()) {
		s.of(v).write(w)
	}
}

// read fills the lists, of which there must already be as many as were written.
func (s *topLists) read(r *wire.Reader, n int) {
	r.Require(r.Uint() == uint64(s.vertexCount()))
	for v := range uint32(s.vertexCount()) {
		if list := readTopList(r, v, n); list.items != nil || !list.bestDropped.isZero() {
			*s.own(v) = list
		}
	}
}

func (l *topList) write(w *wire.Writer) {
	w.Uint(l.bestDropped.key)
	w.Uint(uint64(l.bestDropped.tie))
	writeList(w, l.items, func(w *wire.Writer, item listItem) {
		w.Uint(item.key)
		writeSlot(w, item.slot)
	})
}

func readTopList(r *wire.Reader, v uint32, n int) (l topList) {
	l.bestDropped = rank{key: r.Uint(), tie: uint32(r.Uint())}
	l.items = readList(r, func() listItem {
		return listItem{key: r.Uint(), slot: readSlot(r, v, n)}
	})
	return l
}

func writeDual(w *wire.Writer, d solver.Dual) {
	writeScale(w, d.Scale)
	writeList(w, d.Vertex, (*wire.Writer).Float)
	writeList(w, d.Saturated, writeEdge)
	writeSets(w, d.Sets)
	for _, set := range d.SetOf {
		w.Int(int64(set))
	}
}

func readDual(r *wire.Reader, n int, capacity capacities) solver.Dual {
	var d solver.Dual
	d.Scale = readScale(r)
	d.Vertex = readValues(r, n)
	d.Saturated = readEdges(r, n)
	d.Sets = readSets(r)
	if d.Sets != nil {
		for range n {
			d.SetOf = append(d.SetOf, readSetIndex(r, len(d.Sets)))
		}
	}
	r.Require(d.Vertex != nil || d.Saturated == nil)
	if r.OK() {
		d.UpdateObjective(capacity)
	}
	return d
}

func writeScale(w *wire.Writer, s solver.Scale) {
	w.Bool(s.Unit)
	w.Float(s.Shift)
}

func readScale(r *wire.Reader) solver.Scale { return solver.Scale{Unit: r.Bool(), Shift: r.Float()} }

func writeSets(w *wire.Writer, sets []solver.Set) {
	writeList(w, sets, func(w *wire.Writer, s solver.Set) {
		w.Int(int64(s.Parent))
		w.Float(s.Value)
	})
}

func readSets(r *wire.Reader) []solver.Set {
	var sets []solver.Set
	for range r.Count() {
		parent := readSetIndex(r, len(sets)) // A parent comes before its children.
		sets = append(sets, solver.Set{Parent: parent, Value: readValue(r)})
	}
	return sets
}

// readSetIndex reads the index of one of so many sets, or solver.None.
func readSetIndex(r *wire.Reader, sets int) int32 {
	index := r.Int()
	r.Require(index >= solver.None && index < int64(sets))
	if !r.OK() {
		return solver.None
	}
	return int32(index)
}

// readValues reads one value for each vertex, or none.
func readValues(r *wire.Reader, n int) []float64 {
	values := readList(r, func() float64 { return readValue(r) })
	r.Require(values == nil || len(values) == n)
	return values
}

// readValue reads a number that is finite and not negative, as prices, margins and violations are.
func readValue(r *wire.Reader) float64 {
	value := r.Float()
	r.Require(value >= 0 && value <= math.MaxFloat64)
	return value
}

func readEdges(r *wire.Reader, n int) []solver.Edge {
	return readList(r, func() solver.Edge { return readEdge(r, n) })
}

func writeList[T any](w *wire.Writer, list []T, writeItem func(*wire.Writer, T)) {
	w.Uint(uint64(len(list)))
	for _, item := range list {
		writeItem(w, item)
	}
}

// readList returns nil for an empty list.
func readList[T any](r *wire.Reader, readItem func() T) []T {
	var list []T
	for range r.Count() {
		list = append(list, readItem())
	}
	return list
}
