package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/matchbeam/matchbeam/internal/input/capacityfile"
	"github.com/matchbeam/matchbeam/internal/input/forbidfile"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
)

// rules is the question that a result claims to answer.
type rules struct {
	objective  question.Objective
	cutoff     *float64
	capacities *question.Capacities
}

// loadRules takes the question from the summary, which knows the table of capacities only by its digest.
func loadRules(ctx context.Context, s *result.Summary, c Config) (rules, error) {
	usual := []int{1, 1} // of sources and of targets
	if s.Capacity != nil {
		usual = s.Capacity
	}
	path := c.Capacities
	if s.CapacityDigest != "" {
		path = cmp.Or(path, s.Reading["capacities"])
	}
	switch {
	case len(usual) != 2:
		return rules{}, fmt.Errorf("the summary's capacity is %v, not two numbers", usual)
	case s.CapacityDigest != "" && path == "":
		return rules{}, errors.New("the result was made with a table of capacities: give it again with --capacities")
	}
	table, err := capacityfile.Load(ctx, usual[0], usual[1], path, c.Read.Encoding, "")
	if err != nil {
		return rules{}, err
	}
	if table.Capacities.Digest() != s.CapacityDigest {
		return rules{}, fmt.Errorf("%s: these are not the capacities with which the result was made", path)
	}
	return rules{objective: question.Objective(s.Objective), cutoff: s.Cutoff, capacities: table.Capacities}, nil
}

// loadForbidden returns the pairs that are forbidden in the result's graph. The summary knows only their digest.
func loadForbidden(ctx context.Context, s *result.Summary, c Config, vertices *vertexIndex) (map[ends]bool, error) {
	path := cmp.Or(c.Forbid, s.Reading["forbid"])
	if s.ForbidDigest != "" && path == "" {
		return nil, errors.New("the result was made with a table of forbidden pairs: give it again with --forbid")
	}
	list, _, err := forbidfile.Load(ctx, path, c.AllFiles, c.Read)
	if isStream(s) && list.Digest() != s.ForbidDigest { // It may have had no file by which to know the columns.
		list, _, err = forbidfile.Load(ctx, path, nil, c.Read)
	}
	if err != nil {
		return nil, err
	}
	if list.Digest() != s.ForbidDigest {
		return nil, fmt.Errorf("%s: these are not the forbidden pairs with which the result was made", path)
	}
	forbidden := map[ends]bool{}
	for _, p := range list.All() {
		if p.Graph == "" || p.Graph == s.Graph {
			u := vertices.add(vertices.sources, p.Source)
			v := vertices.add(vertices.targets, p.Target)
			forbidden[endsOf(u, v)] = true
		}
	}
	return forbidden, nil
}

// cutsOff reports whether the cutoff rules out a weight.
func (r rules) cutsOff(weight float64) bool {
	switch {
	case r.cutoff == nil:
		return false
	case r.objective == question.MinCost:
		return weight > *r.cutoff
	}
	return weight < *r.cutoff
}

// isWorthless reports whether a weight can add nothing to a best matching.
func (r rules) isWorthless(weight float64) bool { return weight <= 0 && !r.objective.PairsFirst() }
