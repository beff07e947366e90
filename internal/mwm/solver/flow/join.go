package flow

import (
	"math"
	"slices"
)

// joinPrices makes one proof of the prices y that were found for each group alone, and returns its shift.
//
// Within a group, rows can gain a lift that columns lose, and all columns gain the shift. The spare rows keep their
// price of 0 with no lift, and the spare columns with a lift as large as the shift. The other lifts, and the shift,
// are the least that leave no price negative and give each edge between two groups a slack of the right sign.
func (g *graph) joinPrices(y []float64, group []int32, chosen []Share) (shift float64) {
	lift := slices.Repeat([]float64{math.Inf(-1)}, max(int(slices.Max(group))+1, firstSquare))
	for v, side := range g.side {
		if side == row {
			lift[group[v]] = max(lift[group[v]], -y[v])
		}
	}
	lift[spareRows] = 0
	for _, c := range g.crossings(y, group, chosen) {
		lift[c.from] = max(lift[c.from], lift[c.to]+c.lead)
	}

	shift = lift[spareColumns]
	for v, side := range g.side {
		if side == column && group[v] != spareColumns {
			shift = max(shift, lift[group[v]]-y[v])
		}
	}
	lift[spareColumns] = shift
	for v, side := range g.side {
		if side == row {
			y[v] += lift[group[v]]
		} else {
			y[v] += shift - lift[group[v]]
		}
	}
	return shift
}

// A crossing is an edge along which an alternating path leads from one group to another.
// It needs the lift of the first to be at least lead more than that of the second.
type crossing struct {
	from, to int32
	lead     float64
}

// crossings returns the edges between groups. Those from a group come before those to it.
func (g *graph) crossings(y []float64, group []int32, chosen []Share) []crossing {
	var crossings []crossing
	for i, e := range g.edges {
		if group[e.U] == group[e.V] {
			continue
		}
		c := crossing{from: group[e.U], to: group[e.V], lead: e.W - y[e.U] - y[e.V]}
		if g.side[e.U] != row {
			c.from, c.to = c.to, c.from
		}
		if chosen[i] == Whole {
			c = crossing{from: c.to, to: c.from, lead: -c.lead}
		}
		crossings = append(crossings, c)
	}
	order := func(group int32) int {
		if group == spareColumns {
			return math.MaxInt32
		}
		return int(group)
	}
	slices.SortFunc(crossings, func(a, b crossing) int { return order(a.from) - order(b.from) })
	return crossings
}

// pairPrices returns prices that prove the number of pairs, as König's theorem has it:
// 1 on the side that is full in a group, or ½ on both sides of a square one.
func (g *graph) pairPrices(group []int32) []float64 {
	y := make([]float64, len(group))
	for v, side := range g.side {
		switch {
		case group[v] >= firstSquare:
			y[v] = 0.5
		case mustBeFull(side, group[v]):
			y[v] = 1
		}
	}
	return y
}
