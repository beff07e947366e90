package blossom

import "slices"

// relabel gives the outermost node x another mark. It adjusts the stored duals, so that the true ones do not jump.
func (s *Search) relabel(x node, m mark) {
	// The outer conversion forbids a fused multiply-add, so that results are the same on every processor.
	change := float64(float64(s.marks[x].label-m.label) * s.events.now)
	s.marks[x] = m
	if m.label != unlabelled {
		s.addMember(m.tree, x)
	}
	if !s.isBlossom(x) {
		s.vertex[x].Y += change
		return
	}
	b := s.blossom(x)
	b.offset += change
	b.z -= change + change
}

// rescan has the edges of all vertices of x scanned before time moves on.
func (s *Search) rescan(x node) {
	if !s.isBlossom(x) {
		s.relabelled = append(withRoom(s.relabelled), int32(x))
		return
	}
	for _, v := range s.verticesOf(x) {
		s.relabelled = append(withRoom(s.relabelled), int32(v))
	}
}

func (s *Search) labelOuter(x node, tree int32) {
	s.relabel(x, mark{tree, outer})
	s.rescan(x)
}

// labelInner adds the node around l.to to a tree, below the outer vertex l.from.
func (s *Search) labelInner(l link, tree int32) {
	x := s.top(l.to)
	s.relabel(x, mark{tree, inner})
	s.next[l.to] = dueEdge{never, l.from, tree}
	if s.isBlossom(x) {
		b := s.blossom(x)
		b.entry = l.to
		s.events.add(b.z/2, blossomEmpties, l.to)
	}
}

// parentLink returns the edge from x to its parent in the tree: the matched edge if x is outer, and
// otherwise the one by which it was reached. At the root, it leads to none.
func (s *Search) parentLink(x node) link {
	v := s.base(x)
	if s.marks[x].label == outer {
		return link{v, s.vertex[v].Mate}
	}
	if s.isBlossom(x) {
		v = s.blossom(x).entry
	}
	return link{v, s.next[v].from}
}

// augment gives the outer vertex l.from the mate l.to, which may be none, and swaps the matched and
// unmatched edges on the path from there to the root. Blossoms on the path only get another base.
func (s *Search) augment(l link) {
	for {
		formerMate := s.parentLink(s.top(l.from)).to
		s.setMate(l.from, l.to)
		if formerMate == none {
			return
		}
		up := s.parentLink(s.top(formerMate))
		s.setMate(up.from, up.to)
		l = up.reversed()
	}
}

// augmentAcross augments along the path through an edge from an outer node, and ends the trees on that path.
func (s *Search) augmentAcross(l link) {
	near, far := s.marks[s.top(l.from)], s.marks[s.top(l.to)]
	s.augment(l)
	if far.label == outer {
		s.augment(l.reversed())
		s.takeDown(far.tree)
	} else {
		s.setMate(l.to, l.from)
		s.relabelled = append(s.relabelled, l.to) // Its next edge has been used.
	}
	s.takeDown(near.tree)
	s.augmentations++
}

// endAtLowest ends a tree by freeing the outer vertex that is nearest to its lower bound, in place of the root.
func (s *Search) endAtLowest(tree int32) {
	s.augment(link{s.trees[tree].lowest, none})
	s.takeDown(tree)
}

// grandparent returns the next outer node above the outer node x, or none at the root.
func (s *Search) grandparent(x node) node {
	mate := s.parentLink(x).to
	if mate == none {
		return none
	}
	return s.top(s.parentLink(s.top(mate)).to)
}

// commonAncestor returns the nearest common ancestor of two outer nodes. It climbs from
// both in turn, so that it costs no more than the cycle through them, however deep they lie.
func (s *Search) commonAncestor(a, b node) node {
	climbed := s.nodes[:0]
	for a == none || !s.visited[a] {
		if a != none {
			s.visited[a] = true
			climbed = append(climbed, a)
			a = s.grandparent(a)
		}
		a, b = b, a
	}
	for _, x := range climbed {
		s.visited[x] = false
	}
	s.nodes = climbed
	return a
}

// shrink makes an outer blossom of the cycle that the edge l closes between two outer nodes.
func (s *Search) shrink(l link) {
	tree := s.marks[s.top(l.from)].tree
	cycle := s.cycleThrough(l)
	for _, c := range cycle {
		if s.marks[c.node].label == inner {
			s.rescan(c.node) // Its vertices become outer.
		}
		s.relabel(c.node, mark{})
	}
	s.relabel(s.join(cycle), mark{tree, outer})
}

// cycleThrough returns the cycle that l closes: from the common ancestor of its ends down to l.from, across l, and
// up again. The slice is valid until the next call.
func (s *Search) cycleThrough(l link) []child {
	from, to := s.top(l.from), s.top(l.to)
	ancestor := s.commonAncestor(from, to)
	cycle := s.cycle[:0]
	for x := from; x != ancestor; {
		up := s.parentLink(x)
		x = s.top(up.to)
		cycle = append(cycle, child{x, up.reversed()})
	}
	slices.Reverse(cycle)
	cycle = append(cycle, child{from, l})
	for x := to; x != ancestor; {
		up := s.parentLink(x)
		cycle = append(cycle, child{x, up})
		x = s.top(up.to)
	}
	s.cycle = cycle
	return cycle
}

// expand takes apart an inner blossom whose z has reached 0. One of the two ways round its cycle from
// the entry to the base has an even number of edges. The children on that way stay in the tree, and the others leave.
func (s *Search) expand(x node) {
	entry := s.parentLink(x).reversed()
	tree := s.marks[x].tree
	s.relabel(x, mark{})
	cycle := s.split(x)

	// The base is in child 0, and children 1 and 2, 3 and 4, and so on are matched. So
	// the even way leads forward from a child with an odd index, and backward from the others.
	s.labelInner(entry, tree)
	i := s.childIndex(cycle, entry.to)
	if i%2 == 1 {
		for ; i < len(cycle); i += 2 {
			s.labelOuter(cycle[i+1].node, tree)
			s.labelInner(cycle[i+1].next, tree)
		}
	} else {
		for ; i > 0; i -= 2 {
			s.labelOuter(cycle[i-1].node, tree)
			s.labelInner(cycle[i-2].next.reversed(), tree)
		}
	}
	for _, c := range cycle {
		if s.marks[c.node].label == unlabelled {
			s.rescan(c.node)
		}
	}
}

// takeDown removes the labels of a tree. It also takes apart the outermost blossoms whose z is 0:
// the dual solution does not need them, and other trees would have to scan them whole.
func (s *Search) takeDown(tree int32) {
	members := s.fell(tree, s.nodes[:0])
	needless := members[:0]
	for _, x := range members {
		if m := s.marks[x]; m.label == unlabelled || m.tree != tree {
			continue
		}
		s.relabel(x, mark{})
		s.rescan(x)
		if s.isZeroBlossom(x) {
			needless = append(needless, x)
		}
	}
	for len(needless) > 0 {
		x := needless[len(needless)-1]
		needless = needless[:len(needless)-1]
		for _, c := range s.split(x) {
			if s.isZeroBlossom(c.node) {
				needless = append(needless, c.node)
			}
		}
	}
	s.nodes = needless
}

func (s *Search) isZeroBlossom(x node) bool { return s.isBlossom(x) && s.blossom(x).z <= 0 }
