// Package verify checks a stored result against a second reading of its input.
//
// It is there so that a user need not trust the matcher or the solver, so it must not import them or share their
// arithmetic. It shares only the parsers, and the types that describe a question and a result. Its sums are exact,
// and its memory follows the vertices and the kept edges, not the input.
//
// Start with [Run], which takes these steps:
//
//  1. It loads the question (rules.go), the matching (matching.go) and the dual values (dual.go).
//  2. It reads the input, and compares each edge with them (input.go).
//  3. It compares the summary with what it has found (summary.go).
//
// docs/output.md gives the rules of the proof.
package verify

import (
	"context"
	"fmt"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Config names a result and the input that it claims to match.
type Config struct {
	// Result is the folder that holds summary.json.
	Result string
	Files  []storage.File
	// Read says how to read Files. With a GraphColumn, only the edges of the result's graph count.
	Read edgefile.Options
	// Capacities is the path of the table of capacities. Left empty, it is the one that the summary names.
	Capacities string
	// Forbid is likewise the path of the table of forbidden pairs. AllFiles
	// holds the files of all graphs, by whose columns the job has found that table's.
	Forbid   string
	AllFiles []storage.File
}

// checker holds a result, and what the input has shown of it so far.
type checker struct {
	summary *result.Summary
	rules
	vertices *vertexIndex
	matching *matching
	// forbidden holds the pairs that the question forbids in this graph.
	forbidden map[ends]bool
	// weightDual proves the bound on the weight, and pairDual that on the pairs. Each is nil if it was not stored.
	weightDual, pairDual *dual

	// usableEdges counts the graph's edges that a matching could use, and skipped the others.
	usableEdges int64
	skipped     result.Skipped
	// fractional says that the weight of some usable edge is not a whole number.
	fractional bool
	// uncovered describes the first edge that a dual does not cover.
	uncovered error
}

// Run returns an error that names the first violation, if there is one. The checks are in order of how much they say
// about what is wrong: the result's own rows, then the rows and the dual values against the input, the summary's
// figures and, last, the checksums.
func Run(ctx context.Context, config Config) (Report, error) {
	stored, err := resultfile.Open(ctx, config.Result)
	if err != nil {
		return Report{}, err
	}
	c, err := newChecker(ctx, stored, config)
	if err != nil {
		return Report{}, err
	}
	read := config.Read
	read.Objective = c.objective
	read.NotBipartite = !stored.Summary.Bipartite && !read.Bipartite
	for _, f := range config.Files {
		if err := c.readInput(ctx, f, read); err != nil {
			return Report{}, err
		}
	}

	if err := c.matching.checkFound(); err != nil {
		return Report{}, err
	}
	if c.uncovered != nil {
		return Report{}, c.uncovered
	}
	if err := checkUnmatched(ctx, stored, c.vertices); err != nil {
		return Report{}, err
	}
	if err := c.checkSummary(); err != nil {
		return Report{}, fmt.Errorf("%s: %w", storage.Join(config.Result, resultfile.SummaryName), err)
	}
	if err := stored.CheckSums(ctx); err != nil {
		return Report{}, err
	}
	return Report{Summary: stored.Summary, Edges: c.usableEdges, BoundProven: c.weightDual != nil}, nil
}

// newChecker reads a result's question, its matching and its dual values.
func newChecker(ctx context.Context, stored resultfile.Stored, config Config) (c *checker, err error) {
	s := &stored.Summary
	c = &checker{summary: s}
	c.rules, err = loadRules(ctx, s, config)
	if err != nil {
		return nil, err
	}
	c.vertices = newVertexIndex(s.Bipartite, c.capacities)
	c.matching, err = loadMatching(ctx, stored, c.rules, c.vertices)
	if err != nil {
		return nil, err
	}
	c.forbidden, err = loadForbidden(ctx, s, config, c.vertices)
	if err != nil {
		return nil, err
	}
	if err := c.matching.checkAllowed(c.forbidden); err != nil {
		return nil, err
	}
	if len(s.DualFiles) == 0 {
		return c, nil
	}
	c.weightDual, err = loadDual(ctx, stored, c.vertices, "dual values", s.DualFiles, s.SetFiles)
	if err != nil {
		return nil, err
	}
	if !c.objective.PairsFirst() {
		return c, nil
	}
	c.weightDual.shift = s.DualShift
	c.pairDual, err = loadDual(ctx, stored, c.vertices, "dual values of pairs_bound", s.PairDualFiles, s.PairSetFiles)
	return c, err
}
