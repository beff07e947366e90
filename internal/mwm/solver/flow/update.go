package flow

import (
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/heap"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/fifo"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

// This file moves all prices at once: each buyer's down and each seller's up, by the node's distance.
//
// The invariants limit how much further one end of an edge may move than the other. A seller with spare capacity
// may not move, and a buyer not below its floor. So the most that a node can move is the length of a shortest
// path from one of those limits, which Dijkstra's algorithm finds.

// search is the state of that algorithm.
type search struct {
	// goal holds the price to which each node can move, as far as is known.
	goal []int64
	// now is the distance of the node that is being visited.
	now int64
	// The nodes to visit are in level if they are at that distance, as many are, and otherwise in frontier.
	level    fifo.Queue[int32]
	frontier heap.Heap[int64, int32]
	visited  []bool // by node, for lowerPrices
	visits   int
}

// unreached is the distance of a node that the search has not come to. A price can be added to it.
const unreached = math.MaxInt64 / 2

// globalUpdate moves each price as far as bids would take it before an active buyer could get an edge that nobody
// else wants. This spares the many small steps of a price war. It looks no further than the last active buyer.
func (a *auction) globalUpdate() {
	a.startSearch()
	for waiting := a.active.Len(); waiting > 0; {
		x, ok := a.nearest()
		if !ok {
			break
		}
		if a.isBuyer(x) && a.isActive(x) {
			waiting--
		}
		a.relax(x, a.epsilon)
	}
	for x := range int32(len(a.nodes)) {
		a.price[x] = a.moved(x, min(a.distance(x), a.search.now))
		a.nodes[x].cursor = 0
	}
}

// lowerPrices gives up when it has visited nodes again more than a few times, and once for so many first visits.
const (
	revisitsAtFirst  = 16
	visitsPerRevisit = 4
)

// lowerPrices looks for the lowest prices of the columns at which the present choice is ε-optimal, and reports whether
// it has found them. If not, nothing has changed. The network must be optimal for this ε or a higher one.
//
// With a lower ε than the network has now, some edges have a negative length, and a node may have to be visited
// again. That is rare if there are such prices, and has no end if there are none. So the search gives up early.
func (a *auction) lowerPrices(epsilon int64) bool {
	a.buyerSide = column
	a.startSearch()
	s := &a.search
	s.visited = append(s.visited[:0], make([]bool, len(a.nodes))...)
	credit := revisitsAtFirst * visitsPerRevisit
	for x, ok := a.nearest(); ok; x, ok = a.nearest() {
		if s.visited[x] {
			credit -= visitsPerRevisit
		} else {
			credit++
		}
		s.visited[x] = true
		movesBack := a.distance(x) < 0
		if credit < 0 || movesBack && (a.nodes[x].spare > 0 || s.goal[x] < a.nodes[x].floor) {
			return false
		}
		a.relax(x, epsilon)
	}
	copy(a.price, s.goal)
	return true
}

// moved returns the price of x after it has moved by a distance.
func (a *auction) moved(x int32, distance int64) int64 {
	if a.isBuyer(x) {
		return a.price[x] - distance
	}
	return a.price[x] + distance
}

// distance returns how far x is from its goal.
func (a *auction) distance(x int32) int64 {
	if a.isBuyer(x) {
		return a.price[x] - a.search.goal[x]
	}
	return a.search.goal[x] - a.price[x]
}

// startSearch gives each node its own limit as its goal.
func (a *auction) startSearch() {
	s := &a.search
	s.goal = slices.Grow(s.goal[:0], len(a.nodes))[:len(a.nodes)]
	s.now = 0
	s.frontier.Clear()
	s.level.Clear()
	for x := range int32(len(a.nodes)) {
		switch node := &a.nodes[x]; {
		case a.isBuyer(x) && node.floor > noFloor:
			s.reach(x, node.floor, a.price[x]-node.floor)
		case !a.isBuyer(x) && node.spare > 0:
			s.reach(x, a.price[x], 0)
		default:
			s.goal[x] = a.moved(x, unreached)
		}
	}
}

// reach gives x a nearer goal.
func (s *search) reach(x int32, goal, distance int64) {
	s.goal[x] = goal
	if distance == s.now {
		s.level.Push(x)
	} else {
		s.frontier.Push(distance, x)
	}
}

// visitsPerPoll is how many nodes are visited between two looks at the context.
const visitsPerPoll = 1 << 14

// nearest returns the node to visit next, if there is one. If the context is cancelled there is none,
// and the prices that come of the search mean nothing.
func (a *auction) nearest() (x int32, ok bool) {
	s := &a.search
	s.visits++
	if s.visits%visitsPerPoll == 0 && a.ctx.Err() != nil {
		return 0, false
	}
	if s.level.Len() > 0 {
		return s.level.Pop(), true
	}
	for s.frontier.Len() > 0 {
		distance, x := s.frontier.Pop()
		if s.frontier.Len() > 0 {
			_, next := s.frontier.Min()
			prefetch.Item(&a.nodes[next])
			prefetch.Item(&a.price[next])
		}
		if distance == a.distance(x) {
			s.now = distance
			return x, true
		}
	}
	return 0, false
}

// relax passes on the goal of x: from a buyer along its chosen edges, and from a seller along its others.
func (a *auction) relax(x int32, epsilon int64) {
	s, node := &a.search, &a.nodes[x]
	arcs, chosen := a.arcs[node.first:node.end], a.chosen[node.first:node.end]
	goal := s.goal
	own := goal[x]
	if a.isBuyer(x) {
		for i, isChosen := range chosen {
			if e := &arcs[i]; isChosen && e.weight-own < goal[e.to] {
				s.reach(e.to, e.weight-own, e.weight-own-a.price[e.to])
			}
		}
		return
	}
	for i := range arcs {
		e := &arcs[i]
		if least := e.weight - own - epsilon; least > goal[e.to] && !chosen[i] {
			s.reach(e.to, least, a.price[e.to]-least)
		}
	}
}
