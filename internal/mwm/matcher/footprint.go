package matcher

// The bytes that Footprint counts for each thing. They follow the sizes of the types on a 64-bit machine.
const (
	emptyMatcherBytes = 1024
	floatBytes        = 8
	int32Bytes        = 4
	edgeBytes         = 16
	slotBytes         = 12
	idCellBytes       = 16
	idAndRolesBytes   = 9
	banBytes          = 8
	spanBytes         = 8

	// The rest are rough allowances for several arrays together, or for an entry of a map.
	pricesBytesPerVertex   = 24
	solutionBytesPerVertex = 32
	copiesBytesPerVertex   = 32
	copyBytes              = 24
	topListBytes           = 256
	pairBytes              = 32
)

// Footprint estimates the bytes of memory that the matcher holds.
func (m *Matcher) Footprint() int {
	size := emptyMatcherBytes
	size += m.vertices.footprint() + m.skippedEnds.footprint()
	size += int32Bytes*len(m.capacity) + banBytes*len(m.bans)
	size += floatBytes*len(m.semi.Phi) + edgeBytes*m.semi.Pushed.Len()
	if m.copies != nil {
		size += m.copies.footprint()
	}
	size += m.heaviest().footprint() + m.priced().footprint()
	size += edgeBytes * len(m.held.edges)
	size += solutionBytesPerVertex * len(m.passes.best.Dual.Vertex)
	return size
}

func (t *vertices) footprint() int {
	size := len(t.names.Text) + idAndRolesBytes*t.count()
	for _, space := range t.spaces {
		size += int32Bytes*len(space.dense) + idCellBytes*len(space.hashed.cells)
	}
	return size
}

func (c *vertexCopies) footprint() int {
	return copiesBytesPerVertex*len(c.lowestPhi) + copyBytes*len(c.all) + pairBytes*len(c.newestOfPair)
}

func (h *heaviest) footprint() int {
	size := int32Bytes*h.vertexCount() + spanBytes*len(h.spans) + h.lists.footprint()
	if h.spans == nil {
		return size + slotBytes*h.rowLength()*h.vertexCount()
	}
	for _, page := range h.pages {
		size += slotBytes * len(page)
	}
	return size
}

func (s *topLists) footprint() int { return int32Bytes*len(s.index) + topListBytes*len(s.lists) }

func (p *priced) footprint() int {
	size := edgeBytes * (len(p.matching) + len(p.pool))
	if p.pricer != nil {
		size += pricesBytesPerVertex * p.pricer.mostViolated.vertexCount()
		size += p.pricer.mostViolated.footprint() + p.pricer.sample.footprint()
	}
	return size
}
