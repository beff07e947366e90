// Package auction matches most vertices cheaply, by letting them bid for their neighbours. It leaves the
// rest to package blossom. Both work on a [primaldual.State], whose package defines the words used here.
//
// In an auction the dual value of a vertex is its price. The profit that a neighbour offers a bidder is the weight of
// their edge less the neighbour's price. The bidder takes the neighbour with the best profit, and raises its price by
// the margin over the second best. Whoever held that neighbour is now free, and bids in turn.
//
// This is the augmenting row reduction of Jonker and Volgenant, "A Shortest Augmenting Path Algorithm for Dense and
// Sparse Linear Assignment Problems" (1987), with every vertex both a bidder and an object. It knows nothing of odd
// cycles, so the state must have no shrunk blossoms.
package auction

import (
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
	"github.com/matchbeam/matchbeam/internal/mwm/solver/primaldual"
	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

const none = primaldual.None

const (
	// Bids can go round in circles. So they go on only while the active vertices fall by more than one in minProgress
	// between two checks. A higher number leaves less to the searches, and spends more on bids that achieve nothing.
	minProgress = 32
	// surchargedRounds is the number of rounds between two checks when there is a surcharge.
	// Progress is then sure, but too slow to show in one round.
	surchargedRounds = 8
)

// Run lets the active vertices bid, in rounds, until they make little progress or the work reaches limit.
//
// With a surcharge of 0 it keeps all invariants of the state. What stalls it then is a price war, in which rivals
// outbid each other by next to nothing.
//
// A positive surcharge ends such wars. It is Bertsekas's ε, as a share of each edge's weight: a bidder that takes a
// vertex from another raises its price by that much more. Every edge stays covered, since that only raises values.
// The new matched edge is not tight, so the dual solution grows by up to that share of the matching's weight.
func Run(s *primaldual.State, limit int64, surcharge float64) {
	roundsPerCheck := 1
	if surcharge > 0 {
		roundsPerCheck = surchargedRounds
	}
	before := math.MaxInt
	for len(s.Active) < before-before/minProgress {
		before = len(s.Active)
		for i := 0; i < roundsPerCheck && s.Work.Below(limit); i++ {
			round(s, surcharge)
		}
	}
}

// round lets each active vertex bid once.
func round(s *primaldual.State, surcharge float64) {
	bidders := s.Active
	// A bid adds at most one vertex to the next list, so that can overwrite the bidders that have had their turn.
	next := bidders[:0]
	for i, u := range bidders {
		prefetchBidders(s, bidders[i:])
		if s.Vertex[u].Mate == none {
			loser := bid(s, u, surcharge)
			if loser != none {
				next = append(next, loser)
			}
		}
		if !s.Work.Spend(1) {
			break
		}
	}
	s.Active = next
}

// bid matches the free vertex u to the neighbour with the best profit. It returns the vertex that has to bid next:
// the neighbour's former mate, u itself if it could gain nothing by outbidding anyone, or none.
//
// The value of u becomes its second best profit, which is the least that covers its other edges. The neighbour gets
// the rest of their edge's weight, which is no less than it had. So the edge is tight, and all others stay covered.
func bid(s *primaldual.State, u int32, surcharge float64) (loser int32) {
	vertices := s.Vertex
	arcs := s.Graph.Arcs(u)
	s.Work.Spent += int64(len(arcs))

	// To stay free is a choice too, whose profit is the lower bound. The loop has no branch to mispredict.
	stayFree := adjacency.Rank(s.LowerBound(u))
	best, second := stayFree, stayFree
	bestIndex := 0
	for i, a := range arcs {
		profit := max(0, adjacency.Rank(a.Weight()-vertices[a.To()].Y))
		onesIfBetter := int((best - profit) >> 63)
		bestIndex ^= (bestIndex ^ i) & onesIfBetter
		second = max(second, min(best, profit))
		best = max(best, profit)
	}
	vertices[u].Y = adjacency.Unrank(second)
	if best == stayFree {
		return none
	}

	choice := arcs[bestIndex]
	if best == second && vertices[choice.To()].Mate != none {
		// Among tied neighbours a free one is better. To take another's would raise no price, but for the surcharge.
		tiedAndFree := slices.IndexFunc(arcs, func(a adjacency.Arc) bool {
			return vertices[a.To()].Mate == none && adjacency.Rank(a.Weight()-vertices[a.To()].Y) == best
		})
		if tiedAndFree >= 0 {
			choice = arcs[tiedAndFree]
		} else if surcharge == 0 {
			return u
		}
	}

	won := &vertices[choice.To()]
	won.Y = max(won.Y, choice.Weight()-vertices[u].Y)
	loser = won.Mate
	if loser != none {
		vertices[loser].Mate = none
		won.Y += float64(surcharge * choice.Weight()) // The conversion forbids a fused multiply-add, so results repeat.
	}
	won.Mate = u
	vertices[u].Mate = choice.To()
	return loser
}

// A bid reads three things, each of which is found through the one before: the bidder's entries, its arcs, and its
// neighbours. These say how many bids ahead each is fetched: early enough to come in time, late enough to stay cached.
const (
	entriesAhead    = 12
	arcsAhead       = 6
	neighboursAhead = 2
)

// prefetchBidders fetches what the bids after that of bidders[0] will read.
func prefetchBidders(s *primaldual.State, bidders []int32) {
	if !prefetch.Pays(s.Vertex) || entriesAhead >= len(bidders) {
		return
	}
	prefetch.Item(&s.Vertex[bidders[entriesAhead]])
	s.Graph.PrefetchStart(bidders[entriesAhead])
	if v := bidders[arcsAhead]; s.Vertex[v].Mate == none {
		s.Graph.PrefetchArcs(v)
	}
	if v := bidders[neighboursAhead]; s.Vertex[v].Mate == none {
		s.PrefetchEnds(s.Graph.Arcs(v))
	}
}
