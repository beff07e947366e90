package flow

// A buyer with a capacity and more than manyArcs arcs tries its cursor before it reads them all.
const manyArcs = 64

// A pick is an arc that a buyer is about to bid for.
type pick struct{ buyer, arc int32 }

// takeTurn adds to a.picks the arcs that a buyer is to bid for, at most as many as it has room for.
// If it adds none, the buyer has reached its floor.
func (a *auction) takeTurn(buyer int32) {
	x := &a.nodes[buyer]
	a.work += workPerBid
	if x.capacity > 1 && x.end-x.first > manyArcs && a.pickFromCursor(buyer) {
		return
	}
	a.work += int(x.end - x.first)
	x.cursor = x.first
	var next int64
	if x.spare == 1 {
		next = a.pickBest(buyer)
	} else {
		next = a.pickSeveral(buyer)
	}
	// This leaves the best edge that was not picked at a slack of −ε.
	a.price[buyer] = max(next-a.epsilon, x.floor)
}

// pickSeveral picks the most profitable edges, of those that are worth more than the buyer's floor.
// It returns the profit of the next best, or else the floor.
func (a *auction) pickSeveral(buyer int32) (next int64) {
	x := &a.nodes[buyer]
	best := &a.shortlist
	next = x.floor
	for i := x.first; i < x.end; i++ {
		profit := a.arcs[i].weight - a.price[a.arcs[i].to]
		if profit <= next || a.chosen[i] {
			continue
		}
		best.Push(profit, i)
		if best.Len() > int(x.spare) {
			next, _ = best.Pop()
		}
	}
	for best.Len() > 0 {
		_, i := best.Pop()
		a.picks = append(a.picks, pick{buyer, i})
	}
	return next
}

// pickBest is a faster pickSeveral for a buyer that has room for one more edge.
func (a *auction) pickBest(buyer int32) (next int64) {
	x := &a.nodes[buyer]
	arcs, price := a.arcs[x.first:x.end], a.price
	best, bestIndex := x.floor, 0
	next = x.floor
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
	if best > x.floor {
		a.picks = append(a.picks, pick{buyer, x.first + int32(bestIndex)})
	}
	return next
}

// pickFromCursor picks, as push-relabel does, the next edges that are worth more than the buyer's present price, and
// reports whether there were any. So a buyer reads its arcs only twice for each ε by which its price falls.
func (a *auction) pickFromCursor(buyer int32) bool {
	x := &a.nodes[buyer]
	price := a.price[buyer]
	from, room := max(x.cursor, x.first), x.spare
	i := from
	for ; i < x.end && room > 0; i++ {
		if a.arcs[i].weight-a.price[a.arcs[i].to] > price && !a.chosen[i] {
			a.picks = append(a.picks, pick{buyer, i})
			room--
		}
	}
	x.cursor = i
	a.work += int(i - from)
	return room < x.spare
}
