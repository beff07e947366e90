//go:build !purego

package engine

import (
	"golang.org/x/sys/cpu"

	"github.com/matchbeam/matchbeam/internal/solver"
)

var vectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// offerToEights is heaviest.offer for rows of eight slots, without a branch that is hard to predict. It
// takes the ends in turn, and fetches their rows ahead. It returns how many it took: it leaves a
// repeated pair, and a score so near another of the row that the upper halves of their keys are equal.
//
//go:noescape
func offerToEights(pages [][]slot, rough []uint32, edges []solver.Edge, ends []end, changed *marks) int
