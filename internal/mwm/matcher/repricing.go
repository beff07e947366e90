package matcher

import (
	"context"
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/localratio"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// Repricing solves the kept edges in the middle of the first pass, and starts a round with the new prices.
//
// It is a heuristic that only adds to the kept edges. Neither the guarantee nor the bound rests on what a
// round finds, so the constants here trade the quality of one pass against time and memory, and nothing else.
// But Replay reprices again, so a change to any of them also changes the matcher that stored deltas lead to.
//
// It is scheduled by the number of edges, never by blocks or by the clock, so that results repeat. The
// intervals grow geometrically, so the number of solves is logarithmic in the length of the stream.

// The schedule. A divisor d means: once the edges so far have grown by 1/d.
const (
	// Repricing waits for so many edges in all, and so many for each vertex. Until then few edges have been dropped.
	minEdgesToReprice          = 256
	minEdgesPerVertexToReprice = 8
	// tooSparseDivisor is the least wait where there were too few edges for each vertex.
	tooSparseDivisor = 16
	// unneededFactor multiplies the edges so far where prices were not needed, and settledFactor after repricing.
	unneededFactor = 2
	settledFactor  = 3
	// staleDivisor is the wait where the matching's score has moved by more than staleShare of its size.
	staleDivisor = 3
	staleShare   = 1.0 / 8
)

// The edges that a vertex keeps by price in the first pass. repricingScale multiplies each.
const (
	repricingMostViolated = 5
	repricingSample       = 3
	// repricingPoolQuota is the number of edges that a vertex carries on from one round to the next.
	repricingPoolQuota = 12
	// repricingNear sets the margin; see pricesWithMargin.
	repricingNear     = 2
	maxRepricingScale = 8
)

// pricingEffort is the solver's effort where only prices are wanted. It is fixed, since
// Options.Effort is not saved, and a restored matcher must go on as the saved one would have.
const pricingEffort = 2

// SkipUnusable is the first step of Add alone: it checks b, and moves the edges that are not usable to b.Skipped.
// It serves a caller that shuffles the usable edges, so that repricing sees a fair sample of them.
// That caller must still give Add both kinds, with b.Counts.
func (m *Matcher) SkipUnusable(b *edgeblock.Block) error { return m.prepare(b) }

// repricingScale lets a matcher that keeps more of the heaviest edges keep more by price too.
func (m *Matcher) repricingScale() int {
	return min(max(m.options.keep()/DefaultKeep, 1), maxRepricingScale)
}

func (m *Matcher) repricingQuotas() quotas {
	scale := m.repricingScale()
	return quotas{mostViolated: scale * repricingMostViolated, sample: scale * repricingSample}
}

// considerRepricing reprices if that is worth its time, now that seen usable
// edges have come. Either way it moves nextRepricing beyond seen.
func (m *Matcher) considerRepricing(ctx context.Context, seen int64) error {
	if enough := minEdgesPerVertexToReprice * int64(m.vertices.count()); seen < enough {
		m.nextRepricing = max(enough, seen+seen/tooSparseDivisor)
		return nil
	}
	if !m.needsPrices() {
		m.nextRepricing = unneededFactor * seen
		return nil
	}
	before := solver.ScoreOf(m.priced().matching)
	if err := m.reprice(ctx); err != nil {
		return err
	}
	after := solver.ScoreOf(m.priced().matching)

	// In shuffled input the prices soon settle. In input that comes row by row they go stale, which shows
	// in the score, and so they are renewed sooner. That is not worth its time where weights rise through
	// the input, or where as many passes as it takes will follow.
	stale := math.Abs(after.Sum-before.Sum) > after.Size*staleShare
	unlimitedPasses := m.options.Passes == 0 && m.options.Rereads()
	if stale && !unlimitedPasses && !weightsAreRising(&m.semi.Pushed) {
		m.nextRepricing = seen + seen/staleDivisor
	} else {
		m.nextRepricing = settledFactor * seen
	}
	return nil
}

// reprice solves the kept edges, keeps in the pool those that the new prices favour, and starts a round.
func (m *Matcher) reprice(ctx context.Context) error {
	priced := m.priced()
	found := priced.pricer.found()
	problem := m.problem(found)
	problem.Effort = pricingEffort
	solution, err := solver.Solve(ctx, problem)
	if err != nil {
		return err
	}

	// The first pass goes on to meet new vertices, so its prices are for vertices alone, without sets.
	scale := m.repricingScale()
	prices := pricesWithMargin(solution.Dual.WithoutSets(), problem.Edges.All, scale*repricingNear)
	priced.matching = solution.Matching
	priced.pool = mostPromising(slices.Concat(priced.pool, found), prices, scale*repricingPoolQuota, m.capacity)
	m.startRound(m.repricingQuotas(), &trackedPrices{Prices: prices}, nil)
	m.raiseAlpha()
	return nil
}

// weightsAreRising reports whether the newest edges of the stack were pushed in order of rising score.
func weightsAreRising(stack *localratio.Stack) bool {
	const newest = 64 // enough not to be in order by chance
	n := stack.Len()
	if n < newest {
		return false
	}
	for i := max(n-newest, 1); i < n; i++ {
		if stack.At(i).W < stack.At(i-1).W {
			return false
		}
	}
	return stack.At(n-1).W > stack.At(0).W
}

// The agreement below which prices are needed; see needsPrices.
const (
	// usualAgreement is a little below that of random weights, which give about 0.8.
	usualAgreement = 0.74
	// largeGraphAgreement serves graphs of more than largeGraph vertices. Uneven degrees
	// lower the agreement too, and there a needless repricing takes seconds.
	largeGraphAgreement = 0.4
	largeGraph          = 1 << 14
	// pairsFirstAgreement asks for prices at any doubt: a few vertices with no good edge left can outweigh all others.
	pairsFirstAgreement = 1
)

// needsPrices reports whether the heaviest edges may be missing the best matching. Once there are prices, they stay.
//
// With random weights, an edge that is heavy at one end is heavy at the other, the heaviest edges hold nearly
// the best matching, and prices would only cost time. With real scores, everyone's heaviest edges lead to a
// few hubs, which keep other edges.
func (m *Matcher) needsPrices() bool {
	if m.options.keep() == 0 {
		return false
	}
	if m.priced().pricer != nil {
		return true
	}
	// Where one side has far more edges for each vertex, as in the middle of
	// sorted input, it is enough that the other side keeps that side's choices.
	agreement := max(m.agreement(solver.Source), m.agreement(solver.Target))
	switch {
	case m.vertices.count() > largeGraph:
		return agreement < largeGraphAgreement
	case m.options.pairsFirst():
		return agreement < pairsFirstAgreement
	}
	return agreement < usualAgreement
}

// agreementSampleVertices is about the most vertices that agreement looks at.
const agreementSampleVertices = 2048

// agreement returns the share of a vertex's heaviest edges that the other end keeps too. It looks at a sample
// of the vertices that have a role and have dropped edges, and returns 1 if there are none.
func (m *Matcher) agreement(role solver.Role) float64 {
	h := m.heaviest()
	step := 1 + h.vertexCount()/agreementSampleVertices
	keptHere, keptAtBoth := 0, 0
	for i := 0; i < h.vertexCount(); i += step {
		v := uint32(i)
		droppedHere := h.bestDroppedByDefault(v)
		if droppedHere.isZero() || m.vertices.roles[v]&role == 0 {
			continue
		}
		for e := range h.edgesAt(v) {
			key := scoreKey(e.W)
			if !droppedHere.isBelow(key, e.U, e.V) {
				continue
			}
			keptHere++
			otherEnd := e.U ^ e.V ^ v
			if h.bestDroppedByDefault(otherEnd).isBelow(key, e.U, e.V) {
				keptAtBoth++
			}
		}
	}
	if keptHere == 0 {
		return 1
	}
	return float64(keptAtBoth) / float64(keptHere)
}

// bestDroppedByDefault returns the best rank that v would have dropped if it kept no more than DefaultKeep edges.
// Judging by that, a matcher that keeps more does not start to use prices later.
func (h *heaviest) bestDroppedByDefault(v uint32) rank {
	r := h.row(v)
	if h.keep > DefaultKeep && !r[DefaultKeep].empty() {
		return r[DefaultKeep].rank(v)
	}
	return r.bestDropped()
}
