package flow

import (
	"math"
	"math/bits"

	"github.com/matchbeam/matchbeam/internal/sys/prefetch"
)

const (
	// epsilonDivisor is by how much ε falls from one phase to the next. A larger one makes fewer, longer phases.
	epsilonDivisor = 16

	// maxWeight limits the magnitude of a weight or a floor in a network, so that sums of a few fit in an int64.
	maxWeight = 1 << 59
	// noFloor is the floor of a node that must be full. No price comes near it.
	noFloor = -2 * maxWeight
	// In a round, prices move by a few times the first ε for each node. That leaves them headroomBits of an int64.
	headroomBits = 9
	// floatBits is the precision of a float64.
	floatBits = 53
)

// solve makes the best choice in the network, for the weights that its edges have in the problem. It adds to y, by
// node, the prices that prove it, of which those of the columns are as low as they can be.
//
// A float64 has more digits than a network has room for. So solve works in rounds. Each takes in the next binary
// digits of all weights, and scales ε down to the last of them. The rounds end once all digits are in and the prices
// are exact. That is sure to be so when ε, times the number of nodes, is less than the weights' last digit.
func (a *auction) solve(edges []Edge, y []float64) error {
	lowest, highest := a.digitRange(edges)
	nodeBits := bits.Len(uint(len(a.nodes)))
	digits := 64 - headroomBits - nodeBits
	for exponent := highest - digits; ; exponent -= digits {
		a.takeInDigits(edges, exponent, digits)
		// After the first round, the new digits seldom change the choice.
		exact := exponent+digits < highest && a.lowerPrices(0)
		if !exact {
			var err error
			if exact, err = a.scaleEpsilon(1 << digits); err != nil {
				return err
			}
		}
		for x, price := range a.price {
			y[x] += math.Ldexp(float64(price), exponent)
		}
		if err := a.ctx.Err(); err != nil || exact && exponent <= lowest || exponent+nodeBits < lowest {
			return err
		}
	}
}

// digitRange returns two exponents: each weight is a multiple of 2^lowest, and less than 2^highest in magnitude.
func (a *auction) digitRange(edges []Edge) (lowest, highest int) {
	lowest, highest = math.MaxInt32, math.MinInt32
	for i := range a.rowArcs {
		if mantissa, exponent := split(edges[a.edge[i]].W); mantissa != 0 {
			lowest = min(lowest, exponent+bits.TrailingZeros64(mantissa))
			highest = max(highest, exponent+bits.Len64(mantissa))
		}
	}
	if lowest > highest {
		return 0, 0
	}
	return lowest, highest
}

// split returns the magnitude of w as mantissa·2^exponent.
func split(w float64) (mantissa uint64, exponent int) {
	const fractionBits, leastExponent = floatBits - 1, -1074
	magnitude := math.Float64bits(math.Abs(w))
	mantissa = magnitude & (1<<fractionBits - 1)
	if biased := int(magnitude >> fractionBits); biased > 0 {
		return mantissa | 1<<fractionBits, leastExponent + biased - 1
	}
	return mantissa, leastExponent
}

// digitsOf returns so many binary digits of w, of which the last stands for 2^exponent, with the sign of w.
func digitsOf(w float64, exponent, digits int) int64 {
	mantissa, own := split(w)
	if own >= exponent {
		mantissa <<= own - exponent
	} else {
		mantissa >>= exponent - own
	}
	value := int64(mantissa & (1<<digits - 1))
	if w < 0 {
		return -value
	}
	return value
}

// takeInDigits starts a round. The weights and floors are taken relative to the prices, which become 0,
// and are given so many more digits.
//
// So that they fit, those far from 0 are cut off. That narrows the choice of prices, but does not change which edges
// are best: the network was 1-optimal, so no exchange along a path or a cycle gains more than a few units a node.
func (a *auction) takeInDigits(edges []Edge, exponent, digits int) {
	const nodesAhead = 4 // whose edges are being fetched
	limit := int64(maxWeight) >> digits
	extend := func(relative int64) int64 { return min(max(relative, -limit), limit) << digits }
	for x := range a.nodes {
		node := &a.nodes[x]
		if node.floor > noFloor {
			node.floor = extend(node.floor - a.price[x])
		}
		if ahead := x + nodesAhead; ahead < len(a.nodes) {
			prefetch.Each(edges, a.edge[a.nodes[ahead].first:a.nodes[ahead].end], math.MaxUint32)
		}
		for i := node.first; i < node.end; i++ {
			e := &a.arcs[i]
			e.weight = extend(e.weight-a.price[x]-a.price[e.to]) + digitsOf(edges[a.edge[i]].W, exponent, digits)
		}
	}
	clear(a.price)
}

// scaleEpsilon makes the network ε-optimal for ever lower ε, below the given one. It stops when it finds prices at
// which the choice is optimal, and reports whether it did. Otherwise the network ends 1-optimal.
func (a *auction) scaleEpsilon(epsilon int64) (exact bool, err error) {
	for a.epsilon = epsilon; a.epsilon > 1; {
		a.epsilon = max(a.epsilon/epsilonDivisor, 1)
		a.restoreSlackness()
		// Each side buys once. The second auction leaves nothing for the first side to do: its nodes
		// end with no fewer edges than they had, and only those that are full raise their prices.
		for _, buyers := range [...]side{row, column} {
			if err := a.run(buyers); err != nil {
				return false, err
			}
		}
		a.progress.endPhase(len(a.nodes))
		if a.lowerPrices(0) {
			return true, nil
		}
	}
	a.lowerPrices(1)
	return false, nil
}

// restoreSlackness restores the invariants after ε has fallen. Each row takes the
// least price that its other edges allow, and gives up the chosen edges that are not worth that.
func (a *auction) restoreSlackness() {
	for x := range int32(len(a.nodes)) {
		if a.side[x] != row {
			continue
		}
		node := &a.nodes[x]
		price := node.floor
		for i := node.first; i < node.end; i++ {
			if !a.chosen[i] {
				price = max(price, a.arcs[i].weight-a.price[a.arcs[i].to]-a.epsilon)
			}
		}
		a.price[x] = price
		for i := node.first; i < node.end; i++ {
			if a.chosen[i] && a.arcs[i].weight-a.price[a.arcs[i].to] < price {
				a.giveUp(x, i)
			}
		}
	}
}
