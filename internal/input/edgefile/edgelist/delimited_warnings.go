package edgelist

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// A table may read without an error, and still not be what it was taken for. These are the signs of that.

// minPatternRows is the fewest rows in which a pattern is taken for more than chance.
const minPatternRows = 3

// rowWarnings returns the warnings about the first rows, which are all the rows if whole is set.
func (t delimitedTable) rowWarnings(body columns.Sample, whole bool, o format.Options) []string {
	if !t.StoresEnds() {
		return nil
	}
	var warnings []string
	warn := func(message string, args ...any) { warnings = append(warnings, fmt.Sprintf(message, args...)) }

	ids := append(body.Column(t.Source), body.Column(t.Target)...)
	if i := slices.IndexFunc(ids, isMissingID); i >= 0 {
		warn("%s was taken for an id; if it stands for a missing value, remove those rows", scan.Quote(ids[i]))
	}
	if t.Names != nil || len(o.Columns) > 0 {
		return warnings
	}

	// The columns were chosen by their position alone.
	_, _, rises := body.Rises(0)
	if rises && len(body) >= minPatternRows && t.Source == 0 {
		if t.Width > 3 {
			warn("column 1 was taken for the source, but it rises with each row; if it is an index, pass --columns=2,3,4")
		} else if t.Width == 3 && body.HasRowNames(t.Width) {
			warn("column 1 was taken for the source, but it counts the rows; if it is an index, pass --columns=2,3")
		}
	}
	if t.Width == 3 && len(body) >= minPatternRows && joinsNumbersByAWord(body) {
		warn("column 2 was taken for the target, but it is the same in every row; " +
			"if it stands between the ends, pass --columns=1,3")
	}
	if t.Weight != columns.Absent && body.All(t.Weight, isUnixTime) {
		warn("column %d was taken for the weight, but it looks like Unix time; "+
			"if it is, pass --columns or --weights=unit", t.Weight+1)
	}
	if whole && format.IsAuto(o.Header) && startsWithSizes(body) {
		warn("line %d was taken for an edge, but it could give the size of the graph; if it does, pass --header=yes",
			body[0].Number)
	}
	return warnings
}

// endsWarning is Table.CheckEnds for a message, whose few rows are no ground for a refusal.
func endsWarning(t *format.Table, rows columns.Sample, o format.Options) []string {
	if err := t.CheckEnds(rows); err != nil && len(o.Columns) == 0 {
		return []string{err.Error()}
	}
	return nil
}

// isMissingID reports whether an id is like NA or NULL. A single character, such as "-", may well be a real id.
func isMissingID(id []byte) bool { return len(id) > 1 && scan.IsMissing(id) }

// joinsNumbersByAWord reports whether all the rows are like "1 knows 2", with the same word.
func joinsNumbersByAWord(s columns.Sample) bool {
	if !s.AllNumbers(0) || !s.HasNoNumber(1) || !s.AllNumbers(2) {
		return false
	}
	return len(slices.CompactFunc(s.Column(1), bytes.Equal)) == 1
}

// isUnixTime reports whether text could be a time between 2001 and 2033, in seconds or milliseconds.
func isUnixTime(text []byte) bool {
	const secondsDigits, millisecondsDigits = 10, 13
	n := scan.DigitRun(text)
	return (n == secondsDigits || n == millisecondsDigits) && text[0] == '1'
}

// startsWithSizes reports whether the first row could be "VERTICES EDGES": its last cell is the number of the other
// rows, and its first is no less than any of their sources.
func startsWithSizes(body columns.Sample) bool {
	if len(body) < 1+minPatternRows || len(body[0].Cells) < 2 {
		return false
	}
	first := body[0].Cells
	vertices, _ := scan.ParseCount(first[0])
	edges, _ := scan.ParseCount(first[len(first)-1])
	isOutOfRange := func(id []byte) bool {
		n, ok := scan.ParseCount(id)
		return !ok || n > vertices
	}
	return edges == uint64(len(body)-1) && !slices.ContainsFunc(body[1:].Column(0), isOutOfRange)
}
