package solver

import (
	"context"
	"math"
	"math/big"
	"slices"
)

// A cost counts as huge from this share of the worst in a matching, if the other scores stay below this share of that.
const hugeShare = 0x1p-16

// improveBesideHuge is given a matching with the most pairs, and returns one that is no worse.
//
// If that matching cannot do without a huge cost, the blossom search has worked with values in which rounding hides
// the other scores. So this solves once more, with a cost in place of all huge ones that just outweighs
// the rest. Where the huge costs are all the same, as when they stand for forbidden pairs, that gives the optimum.
func improveBesideHuge(ctx context.Context, p Problem, matching []Edge) ([]Edge, error) {
	var huge, others float64
	for _, e := range matching {
		huge = max(huge, -e.W*hugeShare)
	}
	if huge == 0 {
		return matching, nil // no pair has a cost
	}
	for e := range p.Edges.All {
		if -e.W < huge {
			others = max(others, math.Abs(e.W))
		}
	}
	if others == 0 || others > huge*hugeShare {
		return matching, nil
	}

	// A power of two adds no digits to the sums.
	_, exponent := math.Frexp(others * float64(p.Vertices))
	edges := slices.Collect(p.Edges.All)
	for i, e := range edges {
		if -e.W >= huge {
			edges[i].W = -math.Ldexp(1, exponent)
		}
	}
	tamed := p
	tamed.Edges = EdgesOf(slices.Values(edges))
	tamed.Start = nil
	tamed.Guess = Dual{}
	s, err := mostPairsWithBlossoms(ctx, tamed)
	if err != nil {
		return nil, err
	}
	other := bestEdges(p.Edges, matesOf(p.Vertices, s.Matching))
	if exactSum(other).Cmp(exactSum(matching)) > 0 {
		return other, nil
	}
	return matching, nil
}

// exactSum adds up the scores of a matching without rounding.
func exactSum(matching []Edge) *big.Float {
	const allBits = 2200 // from the least float64 to the sum of many of the greatest
	sum := new(big.Float).SetPrec(allBits)
	for _, e := range matching {
		sum.Add(sum, big.NewFloat(e.W))
	}
	return sum
}
