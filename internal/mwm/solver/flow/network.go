package flow

import (
	"context"

	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
)

// A network is a bipartite graph with whole weights, a choice of edges, and a price at each node.
//
// The slack of an edge is the prices of its ends less its weight. These invariants are known as ε-complementary
// slackness:
//
//  1. An edge that is not chosen has a slack of at least −ε.
//  2. A chosen edge has a slack of at most 0.
//  3. No node has more chosen edges than its capacity, or a price below its floor.
//
// The network is ε-optimal if, besides, each node with spare capacity has its price at its floor.
// At ε = 0, the choice and the prices then prove each other optimal.
type network struct {
	// By node. The prices lie apart, because nothing else is read at the far end of most arcs.
	nodes []node
	price []int64
	side  []side

	// By arc. An edge has one at each end.
	arcs   []arc
	chosen []bool
	edge   []int32 // the index of its edge in the problem
}

// A node is a vertex of the network.
type node struct {
	// Its arcs are arcs[first:end].
	first, end int32
	// capacity is at most the number of its arcs plus 1, and spare is the part of it that is not in use.
	capacity, spare int32
	// firstBid and cursor belong to the auction, for when the node sells and when it buys.
	firstBid, cursor int32
	floor            int64
}

type arc struct {
	to     int32
	twin   int32 // the index of the edge's other arc
	weight int64
}

// newNetwork returns a network with room for a graph, and a function that gives its memory back.
func newNetwork(g *graph) (n *network, free func()) {
	nodes, freeNodes := hugepage.Borrow[node](len(g.side))
	arcs, freeArcs := hugepage.Borrow[arc](2 * len(g.edges))
	edge, freeEdge := hugepage.Borrow[int32](len(arcs))
	n = &network{
		nodes:  nodes,
		price:  hugepage.Make[int64](len(nodes)),
		side:   make([]side, len(nodes)),
		arcs:   arcs,
		chosen: hugepage.Make[bool](len(arcs)),
		edge:   edge,
	}
	return n, func() {
		freeNodes()
		freeArcs()
		freeEdge()
	}
}

// edgesPerPoll is how many edges are handled between two looks at the context.
const edgesPerPoll = 1 << 16

// fill replaces the network with a graph in a layout. All weights, prices and floors are 0, and nothing is chosen.
// An edge between two parts that is chosen already takes from the capacity of its ends.
func (n *network) fill(ctx context.Context, g *graph, l layout, chosen []Share) error {
	clear(n.nodes)
	clear(n.price)
	clear(n.chosen)
	for i, e := range g.edges {
		if i%edgesPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		u, v := &n.nodes[l.position[e.U]], &n.nodes[l.position[e.V]]
		if l.part[e.U] == l.part[e.V] {
			u.end++ // For now, this counts the arcs.
			v.end++
		} else if chosen[i] == Whole {
			u.capacity--
			v.capacity--
		}
	}
	var first int32
	for x, v := range l.vertices {
		degree := n.nodes[x].end
		capacity := min(g.capacity[v]+n.nodes[x].capacity, degree+1)
		n.nodes[x] = node{first: first, end: first, capacity: capacity, spare: capacity}
		n.side[x] = g.side[v]
		first += degree
	}
	for i, e := range g.edges {
		if i%edgesPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		part := l.part[e.U]
		if part != l.part[e.V] {
			continue
		}
		x, y := l.position[e.U], l.position[e.V]
		u, v := &n.nodes[x], &n.nodes[y]
		n.arcs[u.end] = arc{to: y - l.starts[part], twin: v.end}
		n.arcs[v.end] = arc{to: x - l.starts[part], twin: u.end}
		n.edge[u.end] = int32(i)
		n.edge[v.end] = int32(i)
		u.end++
		v.end++
	}
	return nil
}

// part returns the nodes from one index up to another as a network, which shares the memory of n.
func (n *network) part(from, to int32) network {
	part := *n
	part.nodes = n.nodes[from:to]
	part.price = n.price[from:to]
	part.side = n.side[from:to]
	return part
}

// arcCount returns the number of arcs that the network's nodes have.
func (n *network) arcCount() int { return int(n.nodes[len(n.nodes)-1].end - n.nodes[0].first) }

// rowArcs yields the index of each arc from a row, and so one for each edge.
func (n *network) rowArcs(yield func(int32) bool) {
	for x := range n.nodes {
		if n.side[x] != row {
			continue
		}
		for i := n.nodes[x].first; i < n.nodes[x].end; i++ {
			if !yield(i) {
				return
			}
		}
	}
}

// recordChoice sets, for each edge of the network, whether it is chosen.
func (n *network) recordChoice(chosen []Share) {
	for i := range n.rowArcs {
		chosen[n.edge[i]] = Nothing
		if n.chosen[i] {
			chosen[n.edge[i]] = Whole
		}
	}
}

// giveUp takes the edge of x's arc i out of the choice.
func (n *network) giveUp(x, i int32) {
	a := &n.arcs[i]
	n.chosen[i] = false
	n.chosen[a.twin] = false
	n.nodes[x].spare++
	n.nodes[a.to].spare++
}
