package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/matchbeam/matchbeam/internal/input/rejects"
	"github.com/matchbeam/matchbeam/internal/mwm/warning"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
	"github.com/matchbeam/matchbeam/mwm"
	"github.com/matchbeam/matchbeam/pipeline"
)

// Every user sees the lines of this file, so they are for someone who has read no manual. Figures that need one,
// such as the number of kept edges, are only in summary.json.

const (
	// maxListed is the most graphs or kinds of input that are shown one by one.
	maxListed = 10
	// suggestExactBelow is the certified ratio under which the line of a one-pass result suggests --exact.
	suggestExactBelow = 0.95
)

// summarise tells how a batch went: what was found, what was read, where the results are, and any warnings.
func (r *reporter) summarise(summaries []pipeline.Summary) {
	total := sum(summaries)
	// A bad record may belong to no graph, and is then in no summary.
	total.EdgesSkipped.Bad = max(total.EdgesSkipped.Bad, r.badRecords)

	if len(summaries) <= maxListed {
		for _, s := range summaries {
			r.info(headline(&s) + hint(&s))
		}
	}
	if len(summaries) != 1 {
		r.info(headline(&total) + hint(&total))
	}
	if total.UnfilledPlaces != nil {
		r.info(placesLine(total.UnfilledPlaces))
	}
	r.info(readingLine(&total, time.Since(r.start)))
	for _, kind := range firstN(inputKinds(summaries), maxListed) {
		r.info("input: " + kind)
	}
	if r.config.Output != "" {
		r.showOutput(summaries, total.EdgesSkipped.Bad)
	}

	for _, line := range allWarnings(summaries) {
		r.warn(line)
	}
}

// showOutput says where the results and the bad records are.
func (r *reporter) showOutput(summaries []pipeline.Summary, badRecords int64) {
	folder := r.config.Output
	if badRecords > 0 {
		badFolder := storage.Join(folder, rejects.BadFolder)
		r.warn(count(badRecords, "bad record is", "bad records are") + " saved in " + badFolder)
	}
	if len(summaries) == 1 {
		folder = storage.Join(folder, resultfile.FolderName(summaries[0].Graph))
	}
	r.info("output: " + folder)
}

// inputKinds returns each format that was read with its columns, once and in sorted order.
func inputKinds(summaries []pipeline.Summary) []string {
	var kinds []string
	for _, s := range summaries {
		for _, input := range s.Inputs {
			kind := input.Format
			if input.Columns != "" {
				kind += "; " + input.Columns
			}
			kinds = append(kinds, kind)
		}
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}

// allWarnings returns the warnings of all graphs, grouped by kind. If there are several graphs, each names its own.
func allWarnings(summaries []pipeline.Summary) []string {
	var groups warning.Groups
	for _, s := range summaries {
		prefix := ""
		if len(summaries) > 1 {
			prefix = s.Graph + ": "
		}
		for _, line := range s.Warnings {
			groups.Add(prefix, line)
		}
	}
	return groups.Lines()
}

// sum returns the summary of all graphs together, with the fields that this file shows.
func sum(summaries []pipeline.Summary) pipeline.Summary {
	total := pipeline.Summary{Graph: fmt.Sprintf("all %d graphs", len(summaries)), CertifiedRatio: 1, Optimal: true}
	for _, s := range summaries {
		total.Plan = s.Plan
		total.Objective = s.Objective
		total.Passes = max(total.Passes, s.Passes)
		total.Optimal = total.Optimal && s.Optimal
		total.CertifiedRatio = min(total.CertifiedRatio, s.CertifiedRatio)
		total.EdgesRead += s.EdgesRead
		total.EdgesSkipped.SelfLoop += s.EdgesSkipped.SelfLoop
		total.EdgesSkipped.NotPositive += s.EdgesSkipped.NotPositive
		total.EdgesSkipped.Bad += s.EdgesSkipped.Bad
		total.EdgesSkipped.Forbidden += s.EdgesSkipped.Forbidden
		total.EdgesSkipped.Cutoff += s.EdgesSkipped.Cutoff
		total.MatchedEdges += s.MatchedEdges
		total.UnmatchedVertices += s.UnmatchedVertices
		total.UnfilledPlaces = addPlaces(total.UnfilledPlaces, s.UnfilledPlaces)
		total.ForbidDigest = s.ForbidDigest
		total.PairsBound += s.PairsBound
		total.Weight += s.Weight
		total.UpperBound += s.UpperBound
		total.LowerBound += s.LowerBound
	}
	// Under max_weight the bounds add up to a ratio of their own. Otherwise the worst graph's ratio stands for all.
	if !mwm.Objective(total.Objective).PairsFirst() && total.UpperBound > 0 {
		total.CertifiedRatio = total.Weight / total.UpperBound
	}
	return total
}

// addPlaces adds up counts of unfilled places, side by side.
func addPlaces(total, places []int64) []int64 {
	for side, n := range places {
		if side == len(total) {
			total = append(total, 0)
		}
		total[side] += n
	}
	return total
}

// placesLine says how many of the places that the capacities allow stayed unfilled.
func placesLine(unfilled []int64) string {
	places := count(unfilled[0], "place", "places")
	if len(unfilled) == 1 {
		return "unfilled: " + places
	}
	ofTargets := count(unfilled[1], "place", "places")
	return fmt.Sprintf("unfilled: %s at the sources, and %s at the targets", places, ofTargets)
}

// headline says what was found, and how good that is proven to be.
func headline(s *pipeline.Summary) string {
	objective := mwm.Objective(s.Objective)
	measure := "weight"
	if objective == mwm.MinCost {
		measure = "cost"
	}
	found := fmt.Sprintf("%s: matched %s with a total %s of %s",
		s.Graph, count(s.MatchedEdges, "pair", "pairs"), measure, formatWeight(s.Weight))
	if !objective.PairsFirst() {
		return found + ", " + weightProof(s)
	}
	if s.UnmatchedVertices > 0 {
		found += ", and left " + count(s.UnmatchedVertices, "vertex", "vertices") + " without a partner"
	}
	return found + "; " + pairsProof(s)
}

// weightProof says what is proven of a result under max_weight.
func weightProof(s *pipeline.Summary) string {
	if s.Optimal {
		return "proven to be the best possible"
	}
	// The share is rounded down to the digits that are shown, so that it claims no more than is proven.
	const hundredthsOfPercent = 1e4
	percent := math.Floor(s.CertifiedRatio*hundredthsOfPercent) / 100
	return fmt.Sprintf("proven to be at least %.2f%% of the best possible, which is at most %s",
		percent, formatWeight(s.UpperBound))
}

// pairsProof says what is proven of a result under max_pairs or min_cost, which want the most pairs first.
func pairsProof(s *pipeline.Summary) string {
	number := "no more pairs are possible"
	if !s.Optimal && s.PairsBound > s.MatchedEdges {
		number = "at most " + count(s.PairsBound, "pair is", "pairs are") + " possible"
	}
	better := "weigh more"
	bound := s.UpperBound
	if mwm.Objective(s.Objective) == mwm.MinCost {
		better = "cost less"
		bound = s.LowerBound
	}
	if !s.Optimal {
		better += " than " + formatWeight(bound)
	}
	return fmt.Sprintf("proven: %s, and %s cannot %s", number, count(s.MatchedEdges, "pair", "pairs"), better)
}

// hint returns advice to follow the headline, if a single pass has proven little.
func hint(s *pipeline.Summary) string {
	if s.Passes > 1 || s.CertifiedRatio >= suggestExactBelow {
		return ""
	}
	return "; --exact finds the best"
}

// readingLine says how much was read and how, and what was skipped.
func readingLine(s *pipeline.Summary, elapsed time.Duration) string {
	line := fmt.Sprintf("read %s in %s",
		count(s.EdgesRead, "edge (possible pair)", "edges (possible pairs)"), elapsed.Round(time.Millisecond))
	if s.Passes > 1 {
		line += fmt.Sprintf(", going over the input %d times", s.Passes)
	}
	if s.Plan == pipeline.Fanout {
		line += ", on all workers"
	}

	forbidden := "forbidden by a missing or infinite weight"
	if s.ForbidDigest != "" {
		forbidden = "as forbidden"
	}
	var skipped []string
	for _, cause := range []struct {
		edges int64
		text  string
	}{
		{s.EdgesSkipped.SelfLoop, "with the same id at both ends"},
		{s.EdgesSkipped.NotPositive, "with a weight of 0 or less"},
		{s.EdgesSkipped.Bad, "that could not be read"},
		{s.EdgesSkipped.Forbidden, forbidden},
		{s.EdgesSkipped.Cutoff, "beyond the cutoff"},
	} {
		if cause.edges > 0 {
			skipped = append(skipped, fmt.Sprintf("%d %s", cause.edges, cause.text))
		}
	}
	if len(skipped) > 0 {
		line += "; skipped " + strings.Join(skipped, ", ")
	}
	return line
}
