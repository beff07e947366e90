//go:build !amd64 || purego

package engine

import "github.com/matchbeam/matchbeam/internal/solver"

var vectors = false

func offerToEights([][]slot, []uint32, []solver.Edge, []end, *marks) int { return 0 }
