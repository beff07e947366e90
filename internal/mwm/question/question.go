// Package question describes what is asked of a graph: the objective, the edges
// that are ruled out, and how many partners each vertex may have.
//
// Start with [Question]. The matcher answers one, and the verifier checks a result against it.
package question

import (
	"cmp"
	"fmt"
	"math"
)

// Objective says which matching is best. The empty one means MaxWeight.
type Objective string

// The objectives, by the values of --objective.
const (
	// MaxWeight asks for the heaviest matching.
	MaxWeight Objective = "max_weight"
	// MaxPairs asks for as many pairs as possible, and of such matchings the heaviest.
	MaxPairs Objective = "max_pairs"
	// MinCost asks for as many pairs as possible, and of such matchings the cheapest.
	MinCost Objective = "min_cost"
)

// String returns the objective's name.
func (o Objective) String() string { return string(cmp.Or(o, MaxWeight)) }

// PairsFirst reports whether the number of pairs counts before their weight.
func (o Objective) PairsFirst() bool { return o == MaxPairs || o == MinCost }

// Sign returns the factor that turns an edge's weight or cost into its score. A higher score is always better.
func (o Objective) Sign() float64 {
	if o == MinCost {
		return -1
	}
	return 1
}

// Question is all that decides which matching of a graph is best. Its zero value
// asks for the heaviest one. It can be encoded as JSON and with gob.
type Question struct {
	// Objective says which matching is best.
	Objective Objective
	// With UseCutoff, edges lighter than Cutoff are skipped; under MinCost, those that cost more.
	UseCutoff bool
	Cutoff    float64
	// Capacities is nil if every vertex may have one partner.
	Capacities *Capacities
	// Forbidden lists the pairs that are skipped whatever their weight. It may be nil.
	Forbidden *ForbiddenPairs
}

// Validate returns an error that starts with the name of a setting that is out of range.
func (q Question) Validate() error {
	switch {
	case q.Objective != "" && q.Objective != MaxWeight && !q.Objective.PairsFirst():
		return fmt.Errorf("objective must be one of %s, %s, %s, not %q",
			MaxWeight, MaxPairs, MinCost, string(q.Objective))
	case math.IsNaN(q.Cutoff) || math.IsInf(q.Cutoff, 0):
		return fmt.Errorf("cutoff must be a finite number, not %v", q.Cutoff)
	case q.Cutoff != 0 && !q.UseCutoff:
		return fmt.Errorf("cutoff is %v, but UseCutoff is not set", q.Cutoff)
	}
	return nil
}

// String spells the question as flags. Two questions are the same if their strings are.
func (q Question) String() string {
	text := "--objective=" + q.Objective.String()
	if q.UseCutoff {
		text += fmt.Sprintf(" --cutoff=%v", q.Cutoff)
	}
	if q.Capacities != nil {
		text += q.Capacities.flags()
	}
	if !q.Forbidden.IsEmpty() {
		text += fmt.Sprintf(" --forbid=(table %.16s)", q.Forbidden.Digest())
	}
	return text
}
