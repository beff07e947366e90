package matcher

import "github.com/matchbeam/matchbeam/internal/mwm/question"

// The question's forbidden pairs get the weight edgeblock.Forbidden on their way into a matcher or a Filter, and are
// then skipped like any edge of that weight. This file only notices a list that seems to be a mistake.

// UnusedForbiddenWarning is for a list of forbidden pairs that has had no effect.
const UnusedForbiddenWarning = "no pair of --forbid is an edge of the input: " +
	"check that both spell the ids and any graphs alike, and that the sources come first"

const swappedSidesWarning = "no pair of --forbid is an edge of the input, and its sides seem to be swapped: " +
	"put the sources first, or head its columns source and target"

// unusedListWarnings warns if it is sure that no pair of the question's list has been among the edges.
// That is usual in one of many graphs, which is therefore warned only if the list has the sides the wrong way round.
func (m *Matcher) unusedListWarnings() []string {
	if m.options.Question.Forbidden.IsEmpty() || m.records == 0 {
		return nil
	}
	fits := m.listFits(question.Source, question.Target)
	switch {
	case !fits && m.listFits(question.Target, question.Source):
		return []string{swappedSidesWarning}
	case !m.options.OneOfMany && (!fits || m.counts.Forbidden == 0):
		return []string{UnusedForbiddenWarning}
	}
	return nil
}

// listFits reports whether the list names some source of the graph on one side, and some target on the other.
func (m *Matcher) listFits(ofSources, ofTargets question.Side) bool {
	list := m.options.Question.Forbidden
	listSide := [...]question.Side{question.Source: ofSources, question.Target: ofTargets}
	var found [2]bool
	for _, t := range []*vertices{&m.skippedEnds, &m.vertices} {
		for v := range t.count() {
			for _, side := range listSide {
				couldStandThere := !t.bipartite || listSide[t.sideOf(v)] == side
				found[side] = found[side] || couldStandThere && list.Names(side, t.name(v))
			}
			if found[question.Source] && found[question.Target] {
				return true
			}
		}
	}
	return false
}
