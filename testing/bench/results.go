package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// measurement is how a contender did on a graph.
type measurement struct {
	outcome
	// objective is what the run was asked for.
	objective                      question.Objective
	seconds, cpuSeconds, peakBytes float64
	// stopped says that the run was killed after so many seconds.
	stopped bool
}

// trial names a graph and a contender.
type trial struct{ graph, contender string }

// results holds every run.
type results map[trial][]measurement

// get returns the median of each time and of the peak, and whether there was a run.
func (r results) get(graph string, c contender) (m measurement, ran bool) {
	runs := r[trial{graph, c.name}]
	if len(runs) == 0 {
		return m, false
	}
	of := func(figure func(measurement) float64) float64 {
		var values []float64
		for _, run := range runs {
			values = append(values, figure(run))
		}
		return median(values)
	}
	m = runs[0]
	m.seconds = of(func(m measurement) float64 { return m.seconds })
	m.cpuSeconds = of(func(m measurement) float64 { return m.cpuSeconds })
	m.solveSeconds = of(func(m measurement) float64 { return m.solveSeconds })
	m.peakBytes = of(func(m measurement) float64 { return m.peakBytes })
	return m, true
}

// finished is get with NaN for each figure of a run that is missing or was stopped, and so for any ratio of it.
func (r results) finished(graph string, c contender) measurement {
	if m, ran := r.get(graph, c); ran && !m.stopped {
		return m
	}
	nan := math.NaN()
	unknown := outcome{weight: nan, certified: nan, solveSeconds: nan}
	return measurement{outcome: unknown, seconds: nan, cpuSeconds: nan, peakBytes: nan}
}

// median is NaN if there are no values.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// optimum returns the weight that some contender has proven to be the best under the graph's objective.
func (r results) optimum(g graph) (weight float64, known bool) {
	for key, runs := range r {
		if key.graph == g.name && runs[0].optimal && runs[0].objective == g.objective {
			return runs[0].weight, true
		}
	}
	return math.NaN(), false
}

// fractionalGap is the share of its weight by which a proven optimum may be off, unless the weights are whole.
const fractionalGap = 1e-9

// check returns an error if m claims an optimum that contradicts an earlier run's.
func (r results) check(g graph, m measurement) error {
	if !m.optimal {
		return nil
	}
	for key, runs := range r {
		other := runs[0]
		if key.graph == g.name && m.claimsMostPairs() && other.claimsMostPairs() && m.pairs != other.pairs {
			return fmt.Errorf("it has %d pairs, but %s has %d", m.pairs, key.contender, other.pairs)
		}
	}
	tolerance := 0.0
	if g.decimals > 0 {
		tolerance = fractionalGap * math.Abs(m.weight)
	}
	if optimum, known := r.optimum(g); known && math.Abs(m.weight-optimum) > tolerance {
		return fmt.Errorf("its optimum is %.15g, but another's is %.15g", m.weight, optimum)
	}
	return nil
}

// claimsMostPairs reports whether the run has proven that no matching has more pairs than it reports.
func (m measurement) claimsMostPairs() bool {
	return m.optimal && m.pairs > 0 && (m.objective == question.MinCost || m.objective == question.MaxPairs)
}

// reference returns the weight that shares are taken of: the optimum, or else the least
// upper bound that was proven. It is NaN if there is neither.
func (r results) reference(g graph) (weight float64, isOptimum bool) {
	if optimum, known := r.optimum(g); known {
		return optimum, true
	}
	weight = math.NaN()
	for key, runs := range r {
		bound := runs[0].upperBound
		if key.graph == g.name && bound > 0 && (math.IsNaN(weight) || bound < weight) {
			weight = bound
		}
	}
	return weight, false
}
