package matcher

import (
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/heap"
	"github.com/matchbeam/matchbeam/internal/mwm/localratio"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

// vertexCopies runs the paper's algorithm where a vertex may have several partners, after Huang and Sellier,
// "Semi-Streaming Algorithms for Submodular Function Maximization Under b-Matching Constraint" (2021).
//
// A vertex has as many copies as its capacity, each with a φ of its own. An edge is tested against, and pushed
// at, the copy with the lowest φ at each end. So the vertices that semi knows are the copies, and its stack
// unwinds as in the paper. A copy is made when it is first used, so a large capacity costs nothing by itself.
//
// Huang and Sellier assume that no pair repeats, and here a pair may be matched only once. So a repeat that is
// no heavier is dropped, and a heavier one goes back to the copies on which the pair is still the newest edge.
// Thus one pair never raises two copies of a vertex above the rest.
type vertexCopies struct {
	semi *localratio.Semi
	// unitWeights gives every edge the weight 1, to find the most pairs. The stack holds the scores all the same.
	unitWeights bool

	// heaps holds, for each vertex, the numbers of its copies as a heap with the lowest φ first.
	heaps [][]uint32
	// lowestPhi holds, for each vertex, the φ of its lowest copy. That is 0 until all its copies have been made.
	lowestPhi []float64
	// all holds the copies by their numbers, which also index semi.Phi.
	all []vertexCopy
	// newestOfPair gives the position in the stack of the newest edge between two vertices,
	// for the pairs that could be matched twice: those whose ends both have a capacity above 1.
	newestOfPair map[solver.Pair]int
}

type vertexCopy struct {
	owner     uint32 // the vertex that this is a copy of
	heapIndex uint32 // its index in the owner's heap
	newest    int    // the position in the stack of the last edge pushed at it
}

// lowestCopy stands, in place of a copy's number, for whichever copy of a vertex is the lowest.
const lowestCopy = ^uint32(0)

// grow makes room for n vertices.
func (c *vertexCopies) grow(n int) {
	c.lowestPhi = hugepage.Extend(c.lowestPhi, n)
	c.heaps = hugepage.Extend(c.heaps, n)
}

// add is localratio.Semi.Add for a chunk of edges between vertices. It flags those that change anything.
func (c *vertexCopies) add(edges []solver.Edge, capacity capacities, changed *changeFlags) {
	if prefetch.Pays(c.heaps) {
		c.prefetchForHeavy(edges, capacity)
	}
	for i, e := range edges {
		if !c.isLight(e) && c.addHeavy(e, capacity) {
			changed[i] = true
		}
	}
	if c.semi.CompactIfDue() {
		c.indexStack(capacity)
	}
}

// weight returns what an edge weighs in the paper's algorithm.
func (c *vertexCopies) weight(e solver.Edge) float64 {
	if c.unitWeights {
		return 1
	}
	return e.W
}

// isLight reports whether the lowest copies of an edge's ends cover it.
func (c *vertexCopies) isLight(e solver.Edge) bool {
	return c.weight(e) <= c.semi.Alpha*(c.lowestPhi[e.U]+c.lowestPhi[e.V])
}

// prefetchForHeavy fetches what addHeavy will read for a chunk of edges. The way from
// a vertex to its copies takes three reads in a row, so each loop takes one step of it.
func (c *vertexCopies) prefetchForHeavy(edges []solver.Edge, capacity capacities) {
	var buffer [2 * chunkSize]uint32
	n := 0
	for i := 0; i < len(edges); {
		for end := prefetch.Ends[uint32](c.lowestPhi, c.lowestPhi, edges, i); i < end; i++ {
			buffer[n], buffer[n+1] = edges[i].U, edges[i].V
			n += 2 * oneIf(!c.isLight(edges[i]))
		}
	}
	ends := buffer[:n]
	prefetch.Each(c.heaps, ends, math.MaxUint32)
	prefetch.Each(capacity, ends, math.MaxUint32)
	for _, v := range ends {
		prefetch.Slice(c.heaps[v][:min(len(c.heaps[v]), 1)])
	}
	for _, v := range ends {
		const rootAndChildren = 3
		top := c.heaps[v][:min(len(c.heaps[v]), rootAndChildren)]
		prefetch.Each(c.semi.Phi, top, math.MaxUint32)
		prefetch.Each(c.all, top, math.MaxUint32)
	}
}

// addHeavy takes an edge that is not light, and reports whether anything changed.
func (c *vertexCopies) addHeavy(e solver.Edge, capacity capacities) bool {
	weight := c.weight(e)
	copyU, phiU := lowestCopy, c.lowestPhi[e.U]
	copyV, phiV := lowestCopy, c.lowestPhi[e.V]
	if position, repeated := c.newestOfPair[e.Pair()]; repeated {
		old := c.semi.Pushed.At(position)
		if e.W <= old.W || c.unitWeights {
			return false
		}
		oldU, oldV := old.U, old.V
		if c.all[oldU].owner != e.U { // The pair came the other way round.
			oldU, oldV = oldV, oldU
		}
		if c.all[oldU].newest == position {
			copyU, phiU = oldU, c.semi.Phi[oldU]
		}
		if c.all[oldV].newest == position {
			copyV, phiV = oldV, c.semi.Phi[oldV]
		}
		if weight <= c.semi.Alpha*(phiU+phiV) {
			// The edge is light at those copies, but paperDual must know the pair's best weight.
			*old = solver.Edge{U: oldU, V: oldV, W: e.W}
			return true
		}
	}
	reduced := weight - (phiU + phiV)
	copyU = c.raise(e.U, copyU, reduced, capacity)
	copyV = c.raise(e.V, copyV, reduced, capacity)
	c.semi.Pushed.Push(solver.Edge{U: copyU, V: copyV, W: e.W})
	c.indexEdge(c.semi.Pushed.Len()-1, capacity)
	return true
}

// raise adds a reduced weight to the φ of a copy of v, which may be given as lowestCopy. It returns that copy's number.
func (c *vertexCopies) raise(v, chosen uint32, reduced float64, capacity capacities) uint32 {
	if chosen == lowestCopy {
		if len(c.heaps[v]) < capacity.of(v) {
			return c.addCopy(v, reduced, capacity)
		}
		chosen = c.heaps[v][0]
	}
	c.semi.Phi[chosen] += reduced
	c.fixHeap(chosen, capacity)
	return chosen
}

// addCopy gives v another copy, and returns its number.
func (c *vertexCopies) addCopy(v uint32, phi float64, capacity capacities) uint32 {
	number := uint32(len(c.all))
	c.all = append(c.all, vertexCopy{owner: v, heapIndex: uint32(len(c.heaps[v]))})
	c.semi.Phi = append(c.semi.Phi, phi)
	c.heaps[v] = append(c.heaps[v], number)
	c.fixHeap(number, capacity)
	return number
}

// fixHeap moves a copy that is new, or whose φ has risen, to its place in its owner's heap.
func (c *vertexCopies) fixHeap(number uint32, capacity capacities) {
	phi := c.semi.Phi
	// Ties go by number, so that a restored heap has the same lowest copy as the one that was saved.
	lower := func(a, b uint32) bool { return phi[a] < phi[b] || phi[a] == phi[b] && a < b }
	placed := func(moved uint32, i int) { c.all[moved].heapIndex = uint32(i) }

	v := c.all[number].owner
	copies := c.heaps[v]
	heap.Fix(copies, int(c.all[number].heapIndex), lower, placed)
	if len(copies) == capacity.of(v) {
		c.lowestPhi[v] = phi[copies[0]]
	}
}

// indexEdge records the edge at a position in the stack as the newest of its copies and of its pair.
func (c *vertexCopies) indexEdge(position int, capacity capacities) {
	pushed := *c.semi.Pushed.At(position)
	c.all[pushed.U].newest = position
	c.all[pushed.V].newest = position

	e := c.betweenOwners(pushed)
	if min(capacity.of(e.U), capacity.of(e.V)) > 1 {
		if c.newestOfPair == nil {
			c.newestOfPair = map[solver.Pair]int{}
		}
		c.newestOfPair[e.Pair()] = position
	}
}

// indexStack works out all positions anew, after the stack has been compacted or restored.
func (c *vertexCopies) indexStack(capacity capacities) {
	clear(c.newestOfPair)
	for position := range c.semi.Pushed.Len() {
		c.indexEdge(position, capacity)
	}
}

// betweenOwners turns an edge between copies into one between their vertices.
func (c *vertexCopies) betweenOwners(e solver.Edge) solver.Edge {
	return solver.Edge{U: c.all[e.U].owner, V: c.all[e.V].owner, W: e.W}
}
