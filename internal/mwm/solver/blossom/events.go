package blossom

import (
	"github.com/matchbeam/matchbeam/internal/mwm/heap"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/fifo"
)

// This file finds out when events are due.

// A happening is an event without its time.
type happening struct {
	kind    eventKind
	subject int32
}

type eventKind int8

const (
	treeEnds       eventKind = iota // The subject is the tree.
	edgeTightens                    // The subject is the vertex whose entry in Search.next is the edge.
	blossomEmpties                  // The subject is a vertex of the blossom.
)

type event struct {
	time float64
	happening
}

// eventQueue gives out events in the order of their times, and keeps the time of the search.
type eventQueue struct {
	now float64
	// due holds the events whose time had come when they were added. They leave in the order in which
	// they came, so that among tied weights a search runs breadth first.
	due   fifo.Queue[happening]
	later heap.Heap[float64, happening]
}

func (q *eventQueue) reset() {
	q.now = 0
	q.due.Clear()
	q.later.Clear()
}

func (q *eventQueue) add(time float64, kind eventKind, subject int32) {
	if time <= q.now {
		q.due.Push(happening{kind, subject})
	} else {
		q.later.Push(time, happening{kind, subject})
	}
}

// pop removes and returns the first event, if there is one.
func (q *eventQueue) pop() (e event, ok bool) {
	switch {
	case q.due.Len() > 0:
		return event{q.now, q.due.Pop()}, true
	case q.later.Len() > 0:
		e.time, e.happening = q.later.Pop()
		return e, true
	}
	return event{}, false
}

// A dueEdge is an edge from an outer vertex, with the time at which it becomes tight.
// It holds as long as the tree of that vertex lives.
type dueEdge struct {
	time       float64
	from, tree int32
}

// edgeOf returns the edge that an event says is tight, if that is still so.
// If the edge is out of date, it looks for the next one to the same vertex.
func (s *Search) edgeOf(e event) (l link, ok bool) {
	v := e.subject
	edge := s.next[v]
	if edge.time > e.time || s.marks[s.top(v)].label == inner {
		return link{}, false
	}
	if !s.trees[edge.tree].live || s.top(edge.from) == s.top(v) {
		s.findNextEdge(v)
		return link{}, false
	}
	return link{edge.from, v}, true
}

// scanRelabelled schedules the events of the vertices whose label has changed.
// Time moves on only after that, so that no event is missed.
func (s *Search) scanRelabelled() {
	for _, v := range s.relabelled {
		s.next[v].time = never
		s.isOuter[v] = s.marks[s.top(v)].label == outer
	}
	for i, v := range s.relabelled {
		s.prefetchScans(s.relabelled[i:])
		switch s.marks[s.top(v)].label {
		case outer:
			s.scanOuter(v)
		case unlabelled:
			s.findNextEdge(v)
		case inner:
		}
	}
	s.relabelled = s.relabelled[:0]
}

// prefetchScans fetches what the scans after that of vertices[0] will read.
func (s *Search) prefetchScans(vertices []int32) {
	const startAhead, arcsAhead = 8, 4
	if len(vertices) > startAhead {
		s.state.Graph.PrefetchStart(vertices[startAhead])
		s.state.Graph.PrefetchArcs(vertices[arcsAhead])
	}
}

// scanOuter schedules the edges from an outer vertex, and the end of its tree if the vertex brings that nearer.
func (s *Search) scanOuter(u int32) {
	own, y := s.top(u), s.Y(u)
	tree := s.marks[own].tree
	if time := y - s.state.LowerBound(u); time < s.trees[tree].end {
		s.setEnd(tree, time, u)
		s.events.add(time, treeEnds, tree)
	}
	end := min(s.trees[tree].end, s.horizon)
	arcs := s.readArcs(u)
	s.state.PrefetchEnds(arcs)
	for _, a := range arcs {
		v := a.To()
		x := s.top(v)
		if x == own {
			continue
		}
		// The stored values are as of time 0, so their slack is the time at which the edge is tight.
		time := y - a.Weight() + s.Y(v)
		switch s.marks[x].label {
		case inner:
			continue
		case outer:
			time /= 2 // Both ends fall.
		case unlabelled:
		}
		if time < end && (time < s.next[v].time || s.next[v].tree < s.firstTree) {
			s.next[v] = dueEdge{time, u, tree}
			s.events.add(time, edgeTightens, v)
			if s.liveTrees == 1 && s.marks[x].label == unlabelled && s.isAugmenting(link{u, v}) {
				s.horizon, end = time, time
			}
		}
	}
}

// findNextEdge schedules the first of the edges from outer vertices to v, which is not inner.
func (s *Search) findNextEdge(v int32) {
	own, y := s.top(v), s.Y(v)
	share := 1.0
	if s.marks[own].label == outer {
		share = 0.5
	}
	first := dueEdge{time: never}
	for _, a := range s.readArcs(v) {
		u := a.To()
		if !s.isOuter[u] {
			continue
		}
		if time := (s.Y(u) - a.Weight() + y) * share; time < first.time && s.top(u) != own {
			if m := s.marks[s.top(u)]; m.label == outer && time < s.trees[m.tree].end {
				first = dueEdge{time, u, m.tree}
			}
		}
	}
	s.next[v] = first
	if first.time < never {
		s.events.add(first.time, edgeTightens, v)
	}
}

// readArcs returns the arcs of v, and charges for reading them.
func (s *Search) readArcs(v int32) []adjacency.Arc {
	arcs := s.state.Graph.Arcs(v)
	s.state.Work.Spent += workPerArc*int64(len(arcs)) + workPerVertex
	return arcs
}
