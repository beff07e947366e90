package matcher

import (
	"fmt"
	"math"

	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// People often write a huge cost, such as 1e9, as a stand-in for a forbidden pair. If there is no other way to
// have the most pairs, the result uses such a pair, and should say so.
const (
	// leastStandIn is the least cost that is taken for a stand-in.
	leastStandIn = 99_999
	// A round cost is a stand-in if it is roundLead times the others in the matching, and any cost at anyLead times.
	roundLead = 1e3
	anyLead   = 1e6
)

// standInWarnings returns a warning if some pairs of a matching look forbidden.
func (m *Matcher) standInWarnings(matching []solver.Edge) []string {
	var dearest float64
	for _, e := range matching {
		dearest = max(dearest, -e.W)
	}
	if dearest < leastStandIn {
		return nil
	}
	count, least, others := 0, dearest, 0.0
	for _, e := range matching {
		if -e.W > dearest/roundLead {
			count++
			least = min(least, -e.W)
		} else {
			others = max(others, math.Abs(e.W))
		}
	}
	switch {
	case others == 0 && least < dearest, count == len(matching) && least < hugeCost:
		return nil
	case isRound(least) && least >= roundLead*others:
	case others > 0 && least >= anyLead*others && 2*count <= len(matching):
	default:
		return nil
	}
	advice := fmt.Sprintf("cost %g or more. If that means forbidden, write inf, or pass a --cutoff below it", least)
	if m.rules.sign > 0 {
		advice = fmt.Sprintf("weigh %g or less. If that means forbidden, write -inf, or pass a --cutoff above it", -least)
	}
	return []string{fmt.Sprintf("%d of the matched pairs %s", count, advice)}
}

// isRound reports whether x is a number that people choose for being large: a power of ten, a row of nines,
// the greatest integer of some bits, or any that is too large to count with.
func isRound(x float64) bool {
	const uncountable = 1 << 53
	isPowerOfTen := func(x float64) bool { return x == math.Pow10(int(math.Round(math.Log10(x)))) }
	fraction, _ := math.Frexp(x + 1)
	return x >= uncountable || isPowerOfTen(x) || isPowerOfTen(x+1) || fraction == 0.5
}
