package generate

import (
	"cmp"
	"slices"
)

// kdTree finds the points that are nearest to another. Its middle element splits the rest along one
// axis, and each half is a tree that is split along the next axis.
type kdTree []indexedPoint

type indexedPoint struct {
	index int
	at    []float64
}

// neighbour is a point that a search found.
type neighbour struct {
	index           int
	squaredDistance float64
}

func newKDTree(points [][]float64) kdTree {
	t := make(kdTree, len(points))
	for i, at := range points {
		t[i] = indexedPoint{i, at}
	}
	t.split(0)
	return t
}

func (t kdTree) split(depth int) {
	if len(t) < 2 {
		return
	}
	axis := depth % len(t[0].at)
	slices.SortFunc(t, func(a, b indexedPoint) int { return cmp.Compare(a.at[axis], b.at[axis]) })
	middle := len(t) / 2
	t[:middle].split(depth + 1)
	t[middle+1:].split(depth + 1)
}

// nearest returns up to k points, the nearest first. Of two that are equally near, the lower index comes first.
func (t kdTree) nearest(to []float64, k int) []neighbour {
	found := make([]neighbour, 0, k+1)
	var search func(t kdTree, depth int)
	search = func(t kdTree, depth int) {
		if len(t) == 0 {
			return
		}
		middle := len(t) / 2
		candidate := neighbour{t[middle].index, squaredDistance(to, t[middle].at)}
		if place, _ := slices.BinarySearchFunc(found, candidate, compareNeighbours); place < k {
			found = slices.Insert(found, place, candidate)
			found = found[:min(len(found), k)]
		}
		axis := depth % len(to)
		offset := to[axis] - t[middle].at[axis]
		near, far := t[:middle], t[middle+1:]
		if offset > 0 {
			near, far = far, near
		}
		search(near, depth+1)
		if len(found) < k || offset*offset <= found[k-1].squaredDistance {
			search(far, depth+1)
		}
	}
	search(t, 0)
	return found
}

func compareNeighbours(a, b neighbour) int {
	return cmp.Or(cmp.Compare(a.squaredDistance, b.squaredDistance), cmp.Compare(a.index, b.index))
}
