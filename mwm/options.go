package mwm

import (
	"errors"
	"fmt"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

// Objective says which matching is best: MaxWeight, MaxPairs or MinCost. The empty one means MaxWeight.
type Objective = question.Objective

const (
	// MaxWeight asks for the heaviest matching.
	MaxWeight = question.MaxWeight
	// MaxPairs asks for as many pairs as possible, and of such matchings the heaviest.
	MaxPairs = question.MaxPairs
	// MinCost asks for as many pairs as possible, and of such matchings the cheapest.
	MinCost = question.MinCost
)

// Options are the settings of a Matcher. Start from DefaultOptions.
type Options struct {
	// Epsilon sets the guarantee: the matching weighs at least optimum/(2+Epsilon).
	Epsilon float64
	// Keep is the number of heaviest neighbours kept per vertex. Unless it is 0,
	// a graph of at most 20,000 edges is also held whole, and solved exactly.
	// With 0 the result of one pass is the paper's matching and nothing more;
	// MaxPairs, MinCost and Capacities keep at least 1.
	Keep int
	// Effort, from 0 to 10, trades time for weight when a result is taken.
	Effort int
	// Bipartite makes sources and targets separate id spaces.
	Bipartite bool

	// Under MaxPairs and MinCost, zero and negative numbers are ordinary weights.
	Objective Objective
	// With UseCutoff, edges lighter than Cutoff are skipped and counted; under MinCost, those that cost more.
	UseCutoff bool
	Cutoff    float64
	// Capacities lets vertices have several partners. If it is nil, each may have one.
	Capacities *Capacities
	// Forbidden, unless it is nil, lists pairs whose edges are skipped and counted, whatever their weight.
	Forbidden *ForbiddenPairs
	// Unmatched asks a result to list the vertices that have no partner.
	Unmatched bool

	// Passes, if not 0, limits the times that Solve reads the edges. It also stops
	// once the result is proven within the fraction Gap of the optimum or, with
	// Exact, proven optimal. If none of the three is set, MaxWeight takes one pass
	// and the other objectives are Exact.
	Passes int
	Gap    float64
	Exact  bool
}

// DefaultOptions returns the settings that the matchbeam command uses.
func DefaultOptions() Options {
	return Options{Epsilon: matcher.DefaultEpsilon, Keep: matcher.DefaultKeep, Effort: solver.DefaultEffort}
}

// forMatcher checks the options, and converts them. job.MatcherOptions does the same for pipelines.
func (o Options) forMatcher() (matcher.Options, error) {
	options := matcher.Options{
		Epsilon: o.Epsilon,
		Keep:    o.Keep,
		Hold:    matcher.DefaultHold,
		Effort:  o.Effort,
		Passes:  o.Passes,
		Gap:     o.Gap,
		Exact:   o.Exact,
		Question: question.Question{
			Objective:  o.Objective,
			UseCutoff:  o.UseCutoff,
			Cutoff:     o.Cutoff,
			Capacities: o.Capacities.table(),
			Forbidden:  o.Forbidden.list(),
		},
	}
	if err := options.Validate(); err != nil {
		return options, fmt.Errorf("mwm: %w", err)
	}
	if !o.Bipartite && options.Question.Capacities.NeedsBipartite() {
		return options, errors.New("mwm: the capacities tell sources from targets, so Bipartite must be set")
	}
	return options, nil
}

func (o Options) onePass() (matcher.Options, error) {
	options, err := o.forMatcher()
	if err == nil && options.Rereads() {
		err = errors.New("mwm: a Matcher sees each edge once; for Passes, Gap or Exact, use Solve")
	}
	return options, err
}

// Capacities gives the most partners of each vertex; 0 bars it. A pair is still
// matched at most once. Capacities must not be changed while a Matcher has them.
type Capacities question.Capacities

// NewCapacities gives one capacity to all sources and another to all targets.
// Unless the graph is bipartite, the two must be equal.
func NewCapacities(source, target int) (*Capacities, error) {
	c, err := question.NewCapacities(source, target)
	if err != nil {
		return nil, fmt.Errorf("mwm: %w", err)
	}
	return (*Capacities)(c), nil
}

func (c *Capacities) table() *question.Capacities { return (*question.Capacities)(c) }

// Set gives a vertex a capacity of its own. It is an error if that is negative or
// over 2³⁰, or the vertex has one already.
func (c *Capacities) Set(v Vertex, capacity int) error {
	side := question.Source
	if v.Target {
		side = question.Target
	}
	if err := c.table().Set(side, v.Name, capacity); err != nil {
		return fmt.Errorf("mwm: %w", err)
	}
	return nil
}

// MarshalJSON lets Options travel as JSON, as the fields of a DoFn do.
func (c *Capacities) MarshalJSON() ([]byte, error) { return c.table().MarshalJSON() }

// UnmarshalJSON is the inverse of MarshalJSON.
func (c *Capacities) UnmarshalJSON(text []byte) error { return c.table().UnmarshalJSON(text) }
