// Package blossom is the primal-dual method for maximum weight matching in any graph, from Edmonds, "Maximum Matching
// and a Polyhedron with 0,1-Vertices" (1965). It follows the account of Galil, "Efficient Algorithms for Finding
// Maximum Matching in Graphs" (1986). As in Mehlhorn and Schäfer, "Implementation of O(nm log n) Weighted Matchings in
// General Graphs" (2002), an augmentation takes down only the two trees that it joins, and the others grow on.
//
// It works on a [primaldual.State], whose package defines slack, tight, free and active. It can start from any such
// state, and goes on until no vertex is active. Start with [Search.Run].
//
// # Blossoms
//
// A node is a vertex or a blossom. A blossom is an odd cycle of nodes, its children, that are joined by tight edges.
// All of its vertices but one, the base, are matched inside it. A blossom has a dual value z ≥ 0, which adds to the
// slack of every edge with both ends inside. An outermost blossom is shrunk: the search treats it as one vertex.
// The blossoms outlast a search, and are in family.go.
//
// # A search
//
// A search grows an alternating tree of outermost nodes from each active vertex, its root, along tight edges. A root
// is outer, the nodes that an outer node reaches by an unmatched edge are inner, and their mates are outer again.
// (Galil's labels for outer and inner are S and T.) The changes to the trees are in tree.go.
//
// When no tight edge leads on, the duals change by some δ. Outer vertices lose δ and inner ones gain it; outer blossoms
// gain 2δ and inner ones lose it. That keeps every edge of a tree and of its blossoms tight. δ is the most that keeps
// the solution feasible, and so is set by the first of these events:
//
//	δ₁  An outer vertex reaches its lower bound. Its tree ends: the root is matched, and that vertex is freed.
//	δ₂  An edge from an outer node to an unlabelled one becomes tight. If that is free, the path is augmenting and
//	    the tree ends. Otherwise it joins the tree, with its mate.
//	δ₃  An edge between two outer nodes becomes tight. If they lie in two trees, the path is augmenting and both end.
//	    Otherwise the cycle that it closes is shrunk to an outer blossom.
//	δ₄  The z of an inner blossom reaches 0. The blossom is expanded.
//
// # Time
//
// The sum of all δ of a search is called its time. Events wait in a queue by time (events.go), as vertices do in
// Dijkstra's algorithm. Duals are not rewritten as time passes. A vertex in a labelled node has the value
// stored y + label·now, and a labelled blossom stored z − 2·label·now, where outer is −1 and inner is +1.
// Between searches nothing is labelled, and the stored values are the true ones.
//
// No slack is tested for being exactly 0: an edge counts as tight once its time has come. So a rounding error can cost
// that much weight, but cannot break the matching.
package blossom

import (
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
	"github.com/matchbeam/matchbeam/internal/sys/hugepage"
)

const none = primaldual.None

// never is the time of an event that does not come.
var never = math.Inf(1)

// What the steps of a search are charged on the meter, whose unit is about one arc read.
const (
	workPerArc    = 2
	workPerVertex = 4
	workPerEvent  = 8
)

// Search runs one search after another on a state, and holds the blossoms that they leave.
//
// While it holds any, the state's values and mates are incomplete. Call [Search.ExpandAll] before anything
// else reads or changes them.
type Search struct {
	family
	forest
	events eventQueue
	// next holds, for each vertex that is not inner, the first edge from an outer vertex that will become tight.
	// For the vertex at which a tree enters an inner node, it holds the edge by which it does.
	next []dueEdge
	// isOuter says, for each vertex that is not in relabelled, whether its node is outer.
	// It is small enough for the cache, and so spares most looks at a neighbour.
	isOuter []bool
	// relabelled holds the vertices that have become outer or unlabelled, and whose edges have not been scanned since.
	relabelled []int32
	// firstTree is the first tree of the present search. An entry of next with an earlier one counts as empty.
	firstTree int32
	// horizon is a time by which the search is sure to have ended.
	horizon float64
	// augmentations counts the pairs that the present search has gained.
	augmentations int

	// Scratch space.
	visited []bool // by node, for commonAncestor
	nodes   []node // for commonAncestor and takeDown
	cycle   []child
}

// New returns a Search on a state, with no blossoms yet.
func New(state *primaldual.State) *Search {
	return &Search{family: family{state: state, vertex: state.Vertex}}
}

// Run searches from all active vertices of the state, and leaves in its list those that are still active.
//
// It asks enough before each event, and is cut off if that reports true, or if the state's context is cancelled.
// Its work is not lost then: the duals keep their change, and in each tree the outer vertex that is nearest to its
// lower bound is freed in place of the root. If approximate is set, trees first take the augmenting paths
// that they have seen, wherever that gains more. The last edge of such a path is not tight, and its slack is lost.
func (s *Search) Run(enough func() bool, approximate bool) {
	roots := s.state.Active
	s.reset()
	s.grow(roots, enough, approximate)
}

// In RunSingly a tree is cut off when its work reaches the round's quota, so that a few large trees cannot starve the
// many small ones. The quota starts at firstQuota, and is multiplied by quotaGrowth from round to round.
const (
	firstQuota  = 256
	quotaGrowth = 4
)

// RunSingly is Run with one tree at a time, until the work reaches limit. A lone tree ends at the first free vertex
// that it meets, and leaves no others to be rescanned. That takes a third of the work where weights are random,
// and can take far more where they have a geometry, or many ties.
func (s *Search) RunSingly(limit int64) {
	work := s.state.Work
	for quota := int64(firstQuota); len(s.state.Active) > 0 && work.Below(limit); quota *= quotaGrowth {
		roots := s.state.Active
		s.reset()
		for len(roots) > 0 && work.Below(limit) {
			end := min(work.Spent+quota, limit)
			s.grow(roots[:1], func() bool { return work.Spent >= end }, false)
			roots = roots[1:]
		}
		s.state.Active = append(s.state.Active, roots...)
	}
}

// grow is Run for some roots.
func (s *Search) grow(roots []int32, enough func() bool, approximate bool) {
	s.start(roots)
	reportAt := s.liveTrees / 2
	for s.liveTrees > 0 && s.state.Work.Spend(workPerEvent) {
		if s.liveTrees < reportAt {
			// Each halving of the trees takes about as long as the one before.
			s.state.Work.Gauge()(1 - math.Log(float64(s.liveTrees))/math.Log(float64(len(s.trees))))
			reportAt = s.liveTrees / 2
		}
		s.scanRelabelled()
		if enough() {
			break
		}
		e, ok := s.events.pop()
		if !ok {
			break
		}
		s.events.now = max(s.events.now, e.time)
		s.handle(e)
	}
	if approximate {
		s.augmentEarly()
	}
	for tree := s.firstTree; tree < int32(len(s.trees)); tree++ {
		s.cutOff(tree)
	}
	s.relabelled = s.relabelled[:0]
}

// Free returns the vertices that have no mate.
func (s *Search) Free() (free []int32) {
	for v := range int32(len(s.vertex)) {
		if s.isFree(v) {
			free = append(free, v)
		}
	}
	return free
}

func (s *Search) isFree(v int32) bool { return s.vertex[v].Mate == none && s.base(s.top(v)) == v }

// Augmentations returns the number of pairs that the present or the last search has gained.
func (s *Search) Augmentations() int { return s.augmentations }

// Gap returns, during a search, about how far the trees still are from their ends. It can gain no more than that.
func (s *Search) Gap() float64 { return s.sumOfEnds - float64(float64(s.liveTrees)*s.events.now) }

// reset forgets all earlier trees, and empties the state's list of active vertices.
func (s *Search) reset() {
	s.augmentations = 0
	s.clearTrees()
	s.state.Active = nil
	clear(s.isOuter)
	for v := range s.next {
		s.next[v].tree = none
	}
}

// start makes a tree of each root that is active, at time 0.
func (s *Search) start(roots []int32) {
	s.events.reset()
	s.firstTree = int32(len(s.trees))
	s.horizon = never
	for _, v := range roots {
		x := s.top(v)
		if !s.isFree(v) || s.Y(v) <= s.state.LowerBound(v) {
			continue
		}
		if s.marks == nil {
			s.allocate()
		}
		if s.marks[x].label == unlabelled { // The list may name a vertex twice.
			if !s.isBlossom(x) {
				s.vertex[v].Y = s.state.RoundUpToEven(s.vertex[v].Y)
			}
			s.labelOuter(x, s.plant(v))
		}
	}
}

// allocate makes the arrays of a search. Many states never need them.
func (s *Search) allocate() {
	n := len(s.vertex)
	maxNodes := n + n/2 // Each blossom turns three or more nodes into one.
	s.marks = hugepage.Make[mark](maxNodes)
	s.isOuter = make([]bool, n)
	s.visited = make([]bool, maxNodes)
	s.next = hugepage.Make[dueEdge](n)
	for v := range s.next {
		s.next[v].tree = none
	}
}

// handle acts on an event whose time has come. Events stay in the queue when labels change, so it first checks that
// the event still holds.
func (s *Search) handle(e event) {
	switch e.kind {
	case treeEnds:
		if s.trees[e.subject].live {
			s.endAtLowest(e.subject) // δ₁
		}
	case blossomEmpties:
		if x := s.top(e.subject); s.marks[x].label == inner && s.isBlossom(x) && s.blossom(x).z/2 <= s.events.now {
			s.expand(x) // δ₄
		}
	case edgeTightens:
		if l, ok := s.edgeOf(e); ok {
			s.follow(l)
		}
	}
}

// follow acts on a tight edge from an outer node to one that is not inner.
func (s *Search) follow(l link) {
	x := s.top(l.to)
	tree := s.marks[s.top(l.from)].tree
	switch {
	case s.isAugmenting(l):
		s.augmentAcross(l)
	case s.marks[x].label == outer:
		s.shrink(l) // δ₃
		s.findNextEdge(l.to)
	default:
		s.labelInner(l, tree) // δ₂
		s.labelOuter(s.top(s.vertex[s.base(x)].Mate), tree)
	}
}

// isAugmenting reports whether an edge from an outer node leads to another tree, or to a free node that is in none.
func (s *Search) isAugmenting(l link) bool {
	x := s.top(l.to)
	if s.marks[x].label == outer {
		return s.marks[x].tree != s.marks[s.top(l.from)].tree
	}
	return s.vertex[s.base(x)].Mate == none
}

// augmentEarly takes the augmenting paths that are in the queue, those of least slack first, while time stands still.
func (s *Search) augmentEarly() {
	for s.liveTrees > 0 {
		e, ok := s.events.pop()
		if !ok {
			return
		}
		switch e.kind {
		case treeEnds:
			s.cutOff(e.subject)
		case edgeTightens:
			if l, ok := s.edgeOf(e); ok && s.isAugmenting(l) {
				s.augmentAcross(l)
			}
		case blossomEmpties:
		}
	}
}

// cutOff ends a tree before its time, unless it has ended, and lists the vertex that it frees as active.
func (s *Search) cutOff(tree int32) {
	if t := s.trees[tree]; t.live {
		s.state.Active = append(s.state.Active, t.lowest)
		s.endAtLowest(tree)
	}
}
