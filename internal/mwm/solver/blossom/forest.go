package blossom

// A label is a node's part in a tree. It is also the rate at which the values of its vertices change with time.
type label int8

const (
	outer      label = -1
	unlabelled label = 0
	inner      label = 1
)

// A mark is the label of an outermost node and, unless it is unlabelled, its tree.
type mark struct {
	tree  int32
	label label
}

// A tree is an alternating tree. Its edges are not stored here: see Search.parentLink.
type tree struct {
	// end is the time at which the first of its outer vertices, lowest, reaches its lower bound.
	end    float64
	lowest int32
	// members is the head of a list in forest.members, or none.
	members int32
	live    bool
}

// A member is a node that has joined a tree. It may have left since, or its number may have passed to another node.
type member struct {
	node node
	next int32
}

// forest holds the trees of a search. A tree's number is not used again in that search.
type forest struct {
	marks []mark // by node
	trees []tree
	// members holds the trees' linked lists, and one of unused entries that starts at firstUnused.
	members     []member
	firstUnused int32

	liveTrees int
	sumOfEnds float64 // over the live trees whose root has been scanned
}

func (f *forest) clearTrees() {
	*f = forest{marks: f.marks, trees: f.trees[:0], members: f.members[:0], firstUnused: none}
}

// plant returns a new tree, which has no members yet.
func (f *forest) plant(root int32) int32 {
	f.trees = append(withRoom(f.trees), tree{end: never, lowest: root, members: none, live: true})
	f.liveTrees++
	return int32(len(f.trees) - 1)
}

func (f *forest) setEnd(id int32, end float64, lowest int32) {
	t := &f.trees[id]
	if t.end < never {
		f.sumOfEnds -= t.end
	}
	if end < never {
		f.sumOfEnds += end
	}
	t.end = end
	t.lowest = lowest
}

func (f *forest) addMember(id int32, x node) {
	i := f.firstUnused
	if i == none {
		i = int32(len(f.members))
		f.members = append(withRoom(f.members), member{})
	} else {
		f.firstUnused = f.members[i].next
	}
	f.members[i] = member{x, f.trees[id].members}
	f.trees[id].members = i
}

// fell ends a tree, and appends the nodes that have joined it. Their marks are for the caller to remove.
func (f *forest) fell(id int32, nodes []node) []node {
	t := &f.trees[id]
	for t.members != none {
		i := t.members
		nodes = append(withRoom(nodes), f.members[i].node)
		t.members = f.members[i].next
		f.members[i].next = f.firstUnused
		f.firstUnused = i
	}
	f.setEnd(id, never, none)
	t.live = false
	f.liveTrees--
	return nodes
}
