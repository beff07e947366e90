package flow

import "slices"

// A layout says where the vertices of a bipartite graph lie in a network. It divides them into parts. An edge between
// two parts is left out, and each part numbers its nodes from 0, so that it is a network by itself.
type layout struct {
	// vertices lists the vertices, part by part, and starts says where each part starts and the last one ends.
	vertices, starts []int32
	// By vertex: its part, and its index in vertices.
	part, position []int32
}

// parts yields where each part starts and ends, but for those of one vertex, which have no edge.
func (l layout) parts(yield func(from, to int32) bool) {
	for i, to := range l.starts[1:] {
		if from := l.starts[i]; to-from > 1 && !yield(from, to) {
			return
		}
	}
}

// onePart returns the layout that leaves a graph as it is.
func onePart(vertices int) layout {
	same := make([]int32, vertices)
	for v := range same {
		same[v] = int32(v)
	}
	return layout{vertices: same, starts: []int32{0, int32(vertices)}, part: make([]int32, vertices), position: same}
}

// connectedParts returns the layout in which each connected piece of a group is a part. Its nodes are in the order of
// a breadth-first search, so that neighbours lie near each other in memory wherever the graph has a geometry.
func (n *network) connectedParts(group []int32) layout {
	const unplaced = -1
	l := layout{
		vertices: make([]int32, 0, len(n.nodes)),
		part:     slices.Repeat([]int32{unplaced}, len(n.nodes)),
		position: make([]int32, len(n.nodes)),
	}
	place := func(x int32) {
		l.part[x] = int32(len(l.starts) - 1)
		l.position[x] = int32(len(l.vertices))
		l.vertices = append(l.vertices, x)
	}
	for root := range int32(len(n.nodes)) {
		if l.part[root] != unplaced {
			continue
		}
		next := len(l.vertices)
		l.starts = append(l.starts, int32(next))
		for place(root); next < len(l.vertices); next++ {
			x := &n.nodes[l.vertices[next]]
			for _, a := range n.arcs[x.first:x.end] {
				if l.part[a.to] == unplaced && group[a.to] == group[root] {
					place(a.to)
				}
			}
		}
	}
	l.starts = append(l.starts, int32(len(l.vertices)))
	return l
}
