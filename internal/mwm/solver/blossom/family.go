package blossom

import (
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
)

// A node is a vertex, under its own number, or a blossom, under a number above those of the vertices.
type node = primaldual.Node

// A link is an edge with a direction, between two vertices.
type link struct{ from, to int32 }

func (l link) reversed() link { return link{l.to, l.from} }

// A child is a node in the cycle of a blossom, with the edge from it to the next one.
type child struct {
	node node
	next link
}

// A blossom is an odd cycle of nodes that are joined by tight edges.
type blossom struct {
	cycle []child
	z     float64
	size  int32 // the number of its vertices

	// The rest has meaning only while the blossom is outermost.
	base   int32
	entry  int32   // if it is inner, the vertex at which the tree enters it
	offset float64 // is to be added to the Y of each of its vertices, so that all can change at once
}

// family holds the blossoms over a state. They are a laminar family: two are disjoint, or one lies inside the other.
//
// The Top of each vertex is its outermost node. Its Mate is valid only if it is the base of that node. The matching
// inside a blossom is not stored, since it follows from the base, and is worked out when the blossom is taken apart.
// So an augmenting path passes through a blossom in constant time.
//
// A new blossom takes over the number of its largest child, and hands it back when it is taken apart. The vertices of
// that child then keep their Top, so a blossom that grows or shrinks by a little costs little, however large it is.
type family struct {
	state    *primaldual.State
	vertex   []primaldual.Vertex // state.Vertex, one load nearer
	blossoms []blossom           // by node, less the number of vertices
	unused   []node              // the numbers of blossoms that have been taken apart
	listed   []node              // scratch space for verticesOf
}

func (f *family) top(v int32) node { return f.vertex[v].Top }

func (f *family) isBlossom(x node) bool { return int(x) >= len(f.vertex) }

func (f *family) blossom(x node) *blossom { return &f.blossoms[int(x)-len(f.vertex)] }

func (f *family) size(x node) int32 {
	if f.isBlossom(x) {
		return f.blossom(x).size
	}
	return 1
}

func (f *family) base(x node) int32 {
	if f.isBlossom(x) {
		return f.blossom(x).base
	}
	return int32(x)
}

// Y returns the stored value of v, with the offset of its blossom. Between searches, that is its true value.
func (f *family) Y(v int32) float64 {
	vertex := &f.vertex[v]
	if f.isBlossom(vertex.Top) {
		return vertex.Y + f.blossom(vertex.Top).offset
	}
	return vertex.Y
}

// setMate gives v a mate, which may be none, and makes it the base of its outermost node.
func (f *family) setMate(v, mate int32) {
	f.vertex[v].Mate = mate
	if x := f.top(v); f.isBlossom(x) {
		f.blossom(x).base = v
	}
}

// verticesOf returns the vertices of x, in a slice that is valid until the next call.
func (f *family) verticesOf(x node) []node {
	// Each blossom in the list is replaced with its first child, and the other children go to the end.
	list := append(f.listed[:0], x)
	for i := 0; i < len(list); {
		if !f.isBlossom(list[i]) {
			i++
			continue
		}
		cycle := f.blossom(list[i]).cycle
		list[i] = cycle[0].node
		for _, c := range cycle[1:] {
			list = append(withRoom(list), c.node)
		}
	}
	f.listed = list
	f.state.Work.Spent += int64(len(list))
	return list
}

// setTop makes top the outermost node of the vertices of x, and adds to their Y what they lose in offset.
func (f *family) setTop(x, top node, addToY float64) {
	for _, v := range f.verticesOf(x) {
		f.vertex[v].Top = top
		f.vertex[v].Y += addToY
	}
}

// largest returns the first of the children with the most vertices.
func (f *family) largest(cycle []child) *child {
	largest := &cycle[0]
	for i, c := range cycle {
		if f.size(c.node) > f.size(largest.node) {
			largest = &cycle[i]
		}
	}
	return largest
}

// newNumber returns the number of an empty blossom.
func (f *family) newNumber() node {
	if last := len(f.unused) - 1; last >= 0 {
		x := f.unused[last]
		f.unused = f.unused[:last]
		return x
	}
	f.blossoms = append(withRoom(f.blossoms), blossom{})
	return node(len(f.vertex) + len(f.blossoms) - 1)
}

// join makes a blossom of a cycle of outermost nodes, and returns it. It has the base of the first, and a z of 0.
func (f *family) join(cycle []child) node {
	x := f.newNumber()
	b := blossom{base: f.base(cycle[0].node), cycle: f.blossom(x).cycle[:0]}
	largest := f.largest(cycle)
	if f.isBlossom(largest.node) {
		// The child moves to the new number, and the new blossom takes the child's number and offset.
		*f.blossom(x) = *f.blossom(largest.node)
		b.offset = f.blossom(x).offset
		x, largest.node = largest.node, x
	}
	for _, c := range cycle {
		b.size += f.size(c.node)
		if !f.isBlossom(c.node) {
			f.setTop(c.node, x, -b.offset)
		} else if c.node != largest.node {
			f.setTop(c.node, x, f.blossom(c.node).offset-b.offset)
		}
	}
	b.cycle = append(b.cycle, cycle...)
	*f.blossom(x) = b
	return x
}

// split takes the outermost blossom x apart, and matches its children along the cycle. It returns
// the cycle, which starts at the child that holds the base, and is valid until the next join.
func (f *family) split(x node) []child {
	b := *f.blossom(x)
	largest := f.largest(b.cycle)
	for _, c := range b.cycle {
		if !f.isBlossom(c.node) {
			f.setTop(c.node, c.node, b.offset)
			continue
		}
		f.blossom(c.node).offset = b.offset
		if c.node != largest.node {
			f.setTop(c.node, c.node, 0)
		}
	}
	if f.isBlossom(largest.node) {
		// The child moves to the number that its vertices have as their Top, and its own falls out of use.
		*f.blossom(x) = *f.blossom(largest.node)
		x, largest.node = largest.node, x
	}
	*f.blossom(x) = blossom{cycle: b.cycle[:0]}
	f.unused = append(withRoom(f.unused), x)

	rotateLeft(b.cycle, f.childIndex(b.cycle, b.base))
	f.setMate(b.base, f.vertex[b.base].Mate)
	for i := 1; i < len(b.cycle); i += 2 {
		l := b.cycle[i].next
		f.setMate(l.from, l.to)
		f.setMate(l.to, l.from)
	}
	return b.cycle
}

// childIndex returns the index of the child that holds v, in the cycle of a blossom that has been taken apart.
func (f *family) childIndex(cycle []child, v int32) int {
	return slices.IndexFunc(cycle, func(c child) bool { return c.node == f.top(v) })
}

// ExpandAll takes every blossom apart, which makes all values and mates of the state valid.
//
// Half of a blossom's z goes to each of its vertices. Every edge stays covered, but the dual solution grows, and
// matched edges that leave a blossom are no longer tight. [primaldual.State.Repair] mends the latter.
func (f *family) ExpandAll() {
	for v := int32(0); len(f.unused) < len(f.blossoms); v++ {
		for f.isBlossom(f.top(v)) {
			b := f.blossom(f.top(v))
			b.offset += b.z / 2
			f.split(f.top(v))
		}
	}
}

// rotateLeft moves the first n children to the end.
func rotateLeft(cycle []child, n int) {
	slices.Reverse(cycle[:n])
	slices.Reverse(cycle[n:])
	slices.Reverse(cycle)
}

// withRoom returns s with room for one more item. It doubles a full slice. Append
// would grow a large one by a quarter, and so leave four times its size in garbage.
func withRoom[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+1)
}
