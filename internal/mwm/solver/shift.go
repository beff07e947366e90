package solver

import (
	"math"
	"slices"
)

// spread describes the scores of the kept edges.
type spread struct {
	best float64
	// usual is a score that the best edge of all vertices reaches, but for one in outlierShare.
	usual float64
}

const (
	// One vertex in outlierShare may have only bad edges without raising the likely shift.
	outlierShare = 16
	// At the likely shift, the best edge weighs at least 2^likelyMargin times its lead over the usual score.
	// More makes it likelier that the shift is enough, and leaves fewer bits for the scores.
	likelyMargin = 6
)

func spreadOf(p Problem) spread {
	s := spread{best: math.Inf(-1)}
	bestAt := slices.Repeat([]float64{math.Inf(-1)}, p.Vertices)
	for e := range p.Edges.All {
		s.best = max(s.best, e.W)
		bestAt[e.U] = max(bestAt[e.U], e.W)
		bestAt[e.V] = max(bestAt[e.V], e.W)
	}
	bestAt = slices.DeleteFunc(bestAt, func(score float64) bool { return math.IsInf(score, -1) })
	if len(bestAt) == 0 {
		return spread{}
	}
	slices.Sort(bestAt)
	s.usual = bestAt[len(bestAt)/outlierShare]
	return s
}

// likelyShift returns a shift that is enough as a rule: that of p's guess, or else one at which the best edge weighs
// a power of two.
func likelyShift(p Problem, scores spread) float64 {
	if p.Guess.Vertex != nil && p.Guess.Shift+scores.best > 0 {
		return p.Guess.Shift
	}
	_, exponent := math.Frexp(scores.best - scores.usual)
	return addUp(math.Ldexp(1, exponent+likelyMargin), -scores.best)
}
