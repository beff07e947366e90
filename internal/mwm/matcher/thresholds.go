package matcher

import (
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
)

// A matcher's thresholds travel to a Filter in parts, each with a range of the vertices. Every part repeats
// the header, so they may be loaded in any order. They go only from one stage of a job to the next, and are
// never stored. One part, in the types of package wire and those drawn in state.go:
//
//	layout
//	    vertices        uint   the number in all parts together
//	    bytes           uint   the memory that the filter takes
//	    dense           uint for each side: the length of its array of integer ids
//	    price sets      uint   0, 1 or 2
//	    has φ           bool
//	    has dropped     bool
//	bipartite           bool
//	some capacity is 0  bool
//	takes bans          bool
//	unit weights        bool
//	α                   float
//	rules               float each: sign, cutoff, lowest usable score
//	for each set of prices
//	    margin          float
//	    scale           scale
//	    has sets        bool
//	    sets            sets   empty except in the part that starts at vertex 0
//	first vertex        uint
//	for each vertex from that one on, to the end of the part
//	    vertex          vertex
//	    φ               uint   its upper 32 bits; only with "has φ"
//	    best dropped    uint each: the high half of the key, the tie; only with "has dropped"
//	    for each set of prices
//	        price       float
//	        set         int    the innermost that holds the vertex, or −1; only with "has sets"
var thresholdsFormat = wire.Format{Magic: "MBTH", Version: 4}

// partBytes is the size at which a part ends, so that a runner can carry each as one element.
const partBytes = 1 << 20

// The memory that a Filter takes, beyond the sizes in footprint.go.
const (
	shortRankBytes = 8
	setBytes       = 40
	hashedIDBytes  = 3 * idCellBytes // A table is between a quarter and a half full.
)

// filterLayout says which arrays a Filter has, and how long they are.
type filterLayout struct {
	// The filter has the matcher's first so many vertices, in about so many bytes.
	vertices, bytes int
	// dense is, for each side, the length of idSpace.dense.
	dense              [2]int
	priceSets          int
	hasPhi, hasDropped bool
}

// Thresholds returns the parts of a filter that takes at most about limit bytes of memory; there is at least one.
// If not all vertices fit, the earliest are taken, as those with many edges tend to be among them.
func (m *Matcher) Thresholds(limit int) [][]byte {
	if m.needsEveryEdge() {
		limit = 0 // A filter without vertices drops no edge.
	}
	allPrices := m.priced().pricer.allPrices()
	layout := m.layoutWithin(limit, allPrices)
	var parts [][]byte
	for v := 0; len(parts) == 0 || v < layout.vertices; {
		w := thresholdsFormat.NewWriter(0)
		layout.write(w)
		m.writeFilterRules(w)
		for _, prices := range allPrices {
			writePricesHeader(w, prices.Prices, v == 0)
		}
		w.Uint(uint64(v))
		for end := w.Len() + partBytes; v < layout.vertices && w.Len() < end; v++ {
			m.writeThresholds(w, layout, allPrices, v)
		}
		parts = append(parts, w.Seal())
	}
	return parts
}

// layoutWithin returns the layout of the filter with the most vertices that fits in limit bytes.
func (m *Matcher) layoutWithin(limit int, allPrices []*trackedPrices) filterLayout {
	firstPass := !m.passes.rereading
	layout := filterLayout{priceSets: len(allPrices), hasPhi: firstPass, hasDropped: firstPass && m.options.keep() > 0}
	perVertex := 0
	if layout.hasPhi {
		perVertex += int32Bytes
	}
	if layout.hasDropped {
		perVertex += shortRankBytes
	}
	for _, prices := range allPrices {
		perVertex += floatBytes
		if len(prices.SetOf) > 0 {
			perVertex += int32Bytes
		}
		layout.bytes += setBytes * len(prices.Sets)
	}

	// A side has its array of integer ids only if that takes at most half of what is left.
	t := &m.vertices
	for side := range layout.dense {
		length := t.spaces[side].denseInUse()
		if int32Bytes*length <= (limit-layout.bytes)/2 {
			layout.dense[side] = length
			layout.bytes += int32Bytes * length
		}
	}
	for v, id := range t.ids {
		bytes := perVertex
		if uint64(id) >= uint64(layout.dense[t.sideOf(v)]) {
			bytes += hashedIDBytes
		}
		if isLongText(&t.names, id) {
			bytes += len(t.names.Bytes(id))
		}
		if layout.bytes+bytes > limit {
			break
		}
		layout.bytes += bytes
		layout.vertices++
	}
	return layout
}

func (l filterLayout) write(w *wire.Writer) {
	w.Uint(uint64(l.vertices))
	w.Uint(uint64(l.bytes))
	w.Uint(uint64(l.dense[0]))
	w.Uint(uint64(l.dense[1]))
	w.Uint(uint64(l.priceSets))
	w.Bool(l.hasPhi)
	w.Bool(l.hasDropped)
}

func readFilterLayout(r *wire.Reader) filterLayout {
	return filterLayout{
		vertices:   int(r.Uint()),
		bytes:      int(r.Uint()),
		dense:      [2]int{int(r.Uint()), int(r.Uint())},
		priceSets:  r.Count(),
		hasPhi:     r.Bool(),
		hasDropped: r.Bool(),
	}
}

func (m *Matcher) writeFilterRules(w *wire.Writer) {
	w.Bool(m.vertices.bipartite)
	w.Bool(m.rules.someCapacityZero)
	w.Bool(m.takesBans() && !m.passes.rereading)
	w.Bool(m.options.pairsFirst())
	w.Float(m.semi.Alpha)
	w.Float(m.rules.sign)
	w.Float(m.rules.cutoff)
	w.Float(m.rules.minScore)
}

func (f *Filter) readRules(r *wire.Reader) (bipartite bool) {
	bipartite = r.Bool()
	f.rules.someCapacityZero = r.Bool()
	f.passesBans = r.Bool()
	f.unitWeights = r.Bool()
	f.alpha = r.Float()
	f.rules.sign = r.Float()
	f.rules.cutoff = r.Float()
	f.rules.minScore = r.Float()
	return bipartite
}

func writePricesHeader(w *wire.Writer, prices *solver.Prices, withSets bool) {
	w.Float(prices.Margin)
	writeScale(w, prices.Scale)
	w.Bool(prices.SetOf != nil)
	if withSets {
		writeSets(w, prices.Sets)
	} else {
		writeSets(w, nil)
	}
}

// readPricesHeader reads the header of the i'th set of prices, and brings f.prices[i] up to date.
func (f *Filter) readPricesHeader(r *wire.Reader, i int) {
	dual := &f.loading.duals[i]
	margin := r.Float()
	dual.Scale = readScale(r)
	hasSets := r.Bool()
	sets := readSets(r)

	if hasSets && dual.SetOf == nil {
		dual.SetOf = make([]int32, f.loading.layout.vertices)
	}
	if len(sets) > 0 {
		dual.Sets = sets
		f.prices[i] = solver.NewPrices(*dual)
	} else if dual.Sets == nil {
		// Until the sets have come, the prices do without them. They then cover less, which is safe.
		f.prices[i] = solver.NewPrices(solver.Dual{Scale: dual.Scale, Vertex: dual.Vertex})
	}
	f.prices[i].Margin = margin
}

// writeThresholds writes those of one vertex.
func (m *Matcher) writeThresholds(w *wire.Writer, layout filterLayout, allPrices []*trackedPrices, v int) {
	m.vertices.writeVertex(w, v)
	if layout.hasPhi {
		w.Uint(math.Float64bits(m.phi()[v]) >> 32)
	}
	if layout.hasDropped {
		dropped := shorten(m.heaviest().row(uint32(v)).bestDropped())
		w.Uint(uint64(dropped.keyHigh))
		w.Uint(uint64(dropped.tie))
	}
	for _, prices := range allPrices {
		w.Float(prices.Vertex[v])
		if prices.SetOf != nil {
			w.Int(int64(prices.SetOf[v]))
		}
	}
}

// readThresholds reads those of the vertex with the number v.
func (f *Filter) readThresholds(r *wire.Reader, v uint32, scratch *edgeblock.Block) {
	id, roles := readIDAndRoles(r, scratch)
	if r.OK() {
		f.vertices.setEntry(scratch, id, roles, v)
	}
	if f.loading.layout.hasPhi {
		f.phiHigh[v] = uint32(r.Uint())
	}
	if f.loading.layout.hasDropped {
		f.bestDropped[v] = shortRank{keyHigh: uint32(r.Uint()), tie: uint32(r.Uint())}
	}
	for i := range f.loading.duals {
		dual := &f.loading.duals[i]
		dual.Vertex[v] = r.Float()
		if dual.SetOf != nil {
			dual.SetOf[v] = int32(r.Int())
		}
	}
}

// setEntry makes a new id of b findable, with a number that the caller chooses.
// Unlike enter, it stores nothing by number, since a filter never turns a number back into an id.
func (t *vertices) setEntry(b *edgeblock.Block, id edgeblock.ID, roles solver.Role, number uint32) {
	entry := number | uint32(roles)<<roleShift
	space := t.space(roles)
	switch {
	case space.isDense(id):
		space.dense[id] = entry
	case isLongText(b, id):
		adopted := t.names.Adopt(b, id)
		space.hashed.insert(cellOf(&t.names, adopted, entry), &t.names)
	default:
		space.hashed.insert(cellOf(b, id, entry), &t.names)
	}
}

// loading is what a Filter must remember from one part to the next.
type loading struct {
	// started says that a part has come, and layout is that of the first.
	started bool
	layout  filterLayout
	// duals gathers the values of Filter.prices, which share their arrays.
	duals []solver.Dual
}

// Load adds one part of the thresholds. Parts may come in any order, and the filter is sound with any of them.
//
// The first part takes the memory for all, and Load then returns how many bytes that is. If they would be more
// than limit, the filter stays empty. A part with another layout than the first is ignored.
func (f *Filter) Load(part []byte, limit int) (spent int, err error) {
	r, err := thresholdsFormat.Open(part)
	if err != nil {
		return 0, err
	}
	layout := readFilterLayout(r)
	bipartite := f.readRules(r)
	if !f.loading.started {
		f.loading = loading{started: true, layout: layout}
		if layout.bytes <= limit && r.OK() {
			f.allocate(layout, bipartite)
			spent = layout.bytes
		}
	}
	if f.vertices == nil || layout != f.loading.layout || !r.OK() {
		return 0, nil
	}

	for i := range layout.priceSets {
		f.readPricesHeader(r, i)
	}
	var scratch edgeblock.Block
	for v := r.Uint(); r.More(); v++ {
		r.Require(v < uint64(layout.vertices))
		if r.OK() {
			f.readThresholds(r, uint32(v), &scratch)
		}
	}
	return spent, r.Close()
}

func (f *Filter) allocate(layout filterLayout, bipartite bool) {
	f.vertices = &vertices{bipartite: bipartite}
	for side, length := range layout.dense {
		f.vertices.spaces[side].dense = hugepage.Make[uint32](length)
	}
	if layout.hasPhi {
		f.phiHigh = hugepage.Make[uint32](layout.vertices)
	}
	if layout.hasDropped {
		f.bestDropped = hugepage.Make[shortRank](layout.vertices)
	}
	f.prices = make([]*solver.Prices, layout.priceSets)
	f.loading.duals = make([]solver.Dual, layout.priceSets)
	for i := range f.loading.duals {
		f.loading.duals[i].Vertex = hugepage.Make[float64](layout.vertices)
	}
}
