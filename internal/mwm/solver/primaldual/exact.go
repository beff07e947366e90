package primaldual

import (
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/adjacency"
)

// WholeLimit is the weight up to which the algorithms' arithmetic on whole weights is exact.
const WholeLimit = 1 << 49

// gridStep is about the step of RoundDown, as a share of the heaviest weight. A float64 has 53 bits, so there
// is room for sums of a few values. At WholeLimit the step is ½, of which every whole weight is an even multiple.
const gridStep = 0x1p-50

// RoundDown rounds x down to a grid on which sums of values are exact. If the weights are not whole, or
// exceed WholeLimit, there is no such grid and it returns x.
//
// The values start on the grid, and weights, the values of blossoms and those of the roots of a search are even
// multiples of its step. The vertices of an alternating tree are joined by tight edges, and all roots fall alike. So
// the values of outer vertices agree in parity, and half of the slack between two of them is on the grid too.
// Nothing is ever rounded, provided that a value made in any other way passes through here.
func (s *State) RoundDown(x float64) float64 {
	if s.step == 0 {
		return x
	}
	return math.Floor(x/s.step) * s.step
}

// RoundUpToEven rounds x up to an even multiple of the step of RoundDown, if there is one.
func (s *State) RoundUpToEven(x float64) float64 { return -2 * s.RoundDown(-x/2) }

// stepOf returns the step of a graph's grid, or 0 if it has none.
func stepOf(g *adjacency.Graph) float64 {
	if !g.Whole() || g.Heaviest() > WholeLimit {
		return 0
	}
	return powerOfTwoAtMost(g.Heaviest() * gridStep)
}

// halfStep is about the precision of roughHalf, as a share of the weight.
// A finer one would share more evenly, and use up more of a value's digits.
const halfStep = 0x1p-20

// roughHalf returns about x/2, where x is a part of the weight w. Exact halves would
// add a binary digit with each use, and whole weights would lose their exact bound.
func roughHalf(x, w float64) float64 {
	step := powerOfTwoAtMost(w * halfStep)
	if step == 0 {
		return 0
	}
	return math.Floor(x/2/step) * step
}

// powerOfTwoAtMost returns the greatest power of two that is at most x, or 0 if x is subnormal.
func powerOfTwoAtMost(x float64) float64 {
	const exponentBits = 0x7ff << 52
	return math.Float64frombits(math.Float64bits(x) & exponentBits)
}
