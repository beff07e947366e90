package flow

import "math/rand/v2"

// nthSmallest returns the value that sorting would put at index n, by Hoare's selection. It reorders values.
func nthSmallest(values []int64, n int) int64 {
	var pivots rand.PCG // The seed is always the same, and the result does not depend on it.
	low, high := 0, len(values)-1
	for low < high {
		pivot := values[low+int(pivots.Uint64()%uint64(high-low+1))]
		i, j := low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		// Up to j no value is above the pivot, from i on none is below it, and any between the two is the pivot.
		switch {
		case n >= i:
			low = i
		case n <= j:
			high = j
		default:
			return values[n]
		}
	}
	return values[n]
}
