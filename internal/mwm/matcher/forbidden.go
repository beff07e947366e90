package matcher

import (
	"fmt"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// The question's forbidden pairs get the weight edgeblock.Forbidden on their way into a matcher or a Filter, and are
// then skipped like any edge of that weight. This file only notices mistakes in that list, and in that of capacities.

const (
	swappedSidesWarning = "no pair of --forbid is an edge of the input, and its sides seem to be swapped: " +
		"put the sources first, or head its columns source and target"
	guessedSidesWarning = "the first column of --forbid was taken for the sources, which neither its name nor the ids " +
		"confirm: head the columns source and target, or as the input does"
	unusedCapacitiesWarning = "%d of the vertices that are given a capacity are in no edge, such as %.40q"

	// plainMajority is how many times as many ids must speak for an order of the sides as against it.
	plainMajority = 2
)

var bothSides = [...]question.Side{question.Source, question.Target}

// UnusedForbiddenWarning is for a list of forbidden pairs that has had no effect. The list must not be empty.
func UnusedForbiddenWarning(list *question.ForbiddenPairs) string {
	first := list.All()[0]
	return fmt.Sprintf("no pair of --forbid is an edge of the input (its first is %.40q with %.40q): "+
		"check that both spell the ids and any graphs alike, and that the sources come first",
		first.Source, first.Target)
}

// forbiddenWarnings warns of a list of forbidden pairs that seems not to do what was meant. To have no effect
// is usual in one of many graphs, which is therefore warned only of spellings and of the order of the sides.
func (m *Matcher) forbiddenWarnings() (warnings []string) {
	list := m.options.Question.Forbidden
	if list.IsEmpty() || m.records == 0 {
		return nil
	}
	ids := list.IDs()
	asGiven := m.lookUp(ids)
	var swapped lookup
	if m.vertices.bipartite && (list.SidesGuessed() || !asGiven.fits()) {
		swapped = m.lookUp([2]question.ListedIDs{ids[question.Target], ids[question.Source]})
	}
	switch {
	case !asGiven.fits() && swapped.fits():
		warnings = []string{swappedSidesWarning}
	case swapped.fits() && asGiven.countBeyond(swapped) <= plainMajority*swapped.countBeyond(asGiven):
		warnings = []string{guessedSidesWarning}
	}
	warnings = append(warnings, asGiven.spellingWarnings("--forbid")...)
	if warnings == nil && !m.options.OneOfMany && (!asGiven.fits() || m.counts.Forbidden == 0) {
		return []string{UnusedForbiddenWarning(list)}
	}
	return warnings
}

// capacityWarnings warns of the ids that have a capacity of their own and are in no edge.
func (m *Matcher) capacityWarnings() []string {
	table := m.options.Question.Capacities
	unused := table.Len(question.Source) + table.Len(question.Target)
	if unused == 0 {
		return nil
	}
	ids := table.IDs()
	l := m.lookUp(ids)
	unused -= len(l.found[question.Source]) + len(l.found[question.Target])
	for _, side := range bothSides {
		for _, id := range ids[side].Sorted {
			if !l.found[side][id] {
				return append(l.spellingWarnings("--capacities"), fmt.Sprintf(unusedCapacitiesWarning, unused, id))
			}
		}
	}
	return nil
}

// lookup is what the graph has of a table's ids.
type lookup struct {
	// found holds the listed ids that are vertices, by side.
	found [2]map[string]bool
	// misspelt holds those that are not, though another spelling of them is.
	misspelt []misspelling
}

type misspelling struct {
	side           question.Side
	listed, vertex string
}

// lookUp looks for the ids of each side among the vertices of that side or, in a graph without sides, among all.
func (m *Matcher) lookUp(ids [2]question.ListedIDs) lookup {
	l := lookup{found: [2]map[string]bool{{}, {}}}
	for _, t := range []*vertices{&m.skippedEnds, &m.vertices} {
		for v := range t.count() {
			name := t.name(v)
			for _, side := range bothSides {
				if !t.bipartite || t.sideOf(v) == side {
					l.add(side, name, ids[side].Like(name))
				}
			}
		}
	}
	l.misspelt = slices.DeleteFunc(l.misspelt, func(s misspelling) bool { return l.found[s.side][s.listed] })
	return l
}

// add notes the listed ids that are like a vertex's.
func (l *lookup) add(side question.Side, vertex string, alike []string) {
	for _, listed := range alike {
		if listed == vertex {
			l.found[side][listed] = true
		} else {
			l.misspelt = append(l.misspelt, misspelling{side, listed, vertex})
		}
	}
}

// fits reports whether each side of the table names some vertex.
func (l lookup) fits() bool {
	return len(l.found[question.Source]) > 0 && len(l.found[question.Target]) > 0
}

// countBeyond counts the ids that l has found, and that a lookup with the sides the other way round has not.
func (l lookup) countBeyond(mirror lookup) (n int) {
	for side, other := range [...]question.Side{question.Source: question.Target, question.Target: question.Source} {
		for id := range l.found[side] {
			if !mirror.found[other][id] {
				n++
			}
		}
	}
	return n
}

func (l lookup) spellingWarnings(flag string) []string {
	if len(l.misspelt) == 0 {
		return nil
	}
	first := l.misspelt[0]
	return []string{fmt.Sprintf("%s has %.40q where the input has %.40q, so that row has no effect: "+
		"spell all ids as the input does", flag, first.listed, first.vertex)}
}
