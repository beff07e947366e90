package flow

// pickBest is for a buyer that needs one more edge. It returns the arc to bid for, unless none is worth more than the
// floor. It lowers the buyer's price until the next best has a slack of −ε.
func (a *auction) pickBest(buyer int32) (i int32, ok bool) {
	x := &a.nodes[buyer]
	arcs, price := a.arcs[x.first:x.end], a.price
	a.work += len(arcs)
	// To stay at the floor is a choice too.
	best, next := x.floor, x.floor
	bestIndex := 0
	for i := range arcs {
		if x.capacity > 1 && a.chosen[int(x.first)+i] {
			continue
		}
		profit := arcs[i].weight - price[arcs[i].to]
		onesIfBetter := int((best - profit) >> 63) // A branch on that could not be predicted.
		bestIndex ^= (bestIndex ^ i) & onesIfBetter
		next = max(next, min(best, profit))
		best = max(best, profit)
	}
	price[buyer] = max(next-a.epsilon, x.floor)
	return x.first + int32(bestIndex), best > x.floor
}

// bidForSeveral is for any buyer. As in push-relabel, it first bids for edges that are worth more than
// its present price, from its cursor on. So a buyer with very many arcs reads them only a few times for each ε by
// which its price falls. If that is not enough, it lowers its price as pickBest does.
func (a *auction) bidForSeveral(buyer int32) {
	x := &a.nodes[buyer]
	x.cursor = a.bidAbove(buyer, a.price[buyer], max(x.cursor, x.first))
	if x.spare == 0 {
		return
	}

	a.work += int(x.end - x.first)
	a.profits = a.profits[:0]
	for i := x.first; i < x.end; i++ {
		if profit := a.arcs[i].weight - a.price[a.arcs[i].to]; profit > x.floor && !a.chosen[i] {
			a.profits = append(a.profits, profit)
		}
	}
	next := x.floor // the best profit of an edge for which there is no room
	if excess := len(a.profits) - int(x.spare); excess > 0 {
		next = nthSmallest(a.profits, excess-1)
	}
	a.price[buyer] = max(next-a.epsilon, x.floor)
	// The edges above next must be bid for, since their slack is now too low. Those that tie with it come second.
	a.bidAbove(buyer, next, x.first)
	x.cursor = x.first
}

// bidAbove bids for the edges whose profit is above a limit, from one arc on, while the buyer has spare capacity.
// It returns the arc at which it stopped.
func (a *auction) bidAbove(buyer int32, limit int64, from int32) int32 {
	x := &a.nodes[buyer]
	i := from
	for ; i < x.end && x.spare > 0; i++ {
		if a.arcs[i].weight-a.price[a.arcs[i].to] > limit && !a.chosen[i] {
			a.offer(buyer, i)
		}
	}
	a.work += int(i - from)
	return i
}
