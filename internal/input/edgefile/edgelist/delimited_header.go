package edgelist

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// maxTitleRows is the most rows that may stand above a header.
const maxTitleRows = 10

// tableTop is the first rows of a table, divided into a title, which is passed over, a header and the body.
type tableTop struct {
	title columns.Sample
	// header is nil if there is none.
	header *columns.Row
	body   columns.Sample
	// whole says that no rows follow the body.
	whole bool
	// warnings tell of what was guessed in dividing the rows.
	warnings []string
}

// takeHeader makes rows[i] the header, with any rule that is drawn below it.
func (t *tableTop) takeHeader(rows columns.Sample, i int) {
	t.title = rows[:i]
	t.header = &rows[i]
	t.body = rows[i+1:]
	if len(t.body) > 0 && isHorizontalRule(t.body[0].Text) {
		t.header.After = t.body[0].After
		t.body = t.body[1:]
	}
}

// takeTitle makes the first n rows a title, with no header below it.
func (t *tableTop) takeTitle(rows columns.Sample, n int) {
	t.title = rows[:n]
	t.body = rows[n:]
}

// warnOfGuess says what a row was taken for, and which value of --header would make it the other thing.
func (t *tableTop) warnOfGuess(r columns.Row, takenFor, remedy string) {
	t.warnings = append(t.warnings, fmt.Sprintf("line %d, %s, was taken for %s; if that is wrong, pass --header=%s",
		r.Number, scan.Quote(r.Text), takenFor, remedy))
}

// findHeader divides the first rows. It never drops one that could be an edge without saying so.
func findHeader(h *scan.Head, rows columns.Sample, o format.Options) (tableTop, error) {
	t := tableTop{body: rows}
	if len(rows) == 0 || o.Header == format.No {
		return t, nil
	}
	// The header is among this many rows. A message has no title, so such a line in it is a bad record.
	reach := min(len(rows), maxTitleRows+1)
	if h.Message {
		reach = 1
	}

	// First look, down to the first edge, for a row that shows by itself that it is a header.
	for i, r := range rows[:reach] {
		if isEvidentHeader(h, rows, i, o) {
			t.takeHeader(rows, i)
			return t, nil
		}
		below := rows[min(i+1, len(rows)-1):] // the last row is compared with itself
		if isLikeEdge(r, below) {
			break
		}
	}

	// Failing that, the candidate is the first row that is shaped like the table.
	width, _ := rows.Width()
	i := slices.IndexFunc(rows[:reach], func(r columns.Row) bool {
		return len(r.Cells) == width && len(scan.TrimEmptyCells(r.Cells)) > 1 || allNumbers(r.Cells) || isLikeEdge(r, rows)
	})
	i = max(i, 0)
	if i+2 < len(rows) && !h.Message && isGroupHeader(rows[i], rows[i+1]) {
		i++
	}
	row := rows[i]
	given := o.Header == format.Yes

	// R's header is one name short, and so stands just above that row.
	if i > 0 && isShortHeader(rows[i-1], row, width) && (given || width > 3 || rows[i:].HasRowNames(width)) {
		t.takeHeader(rows, i-1)
		if !given {
			t.warnOfGuess(rows[i-1], "a header", format.No)
		}
		return t, nil
	}

	if given {
		// --header=yes also serves to pass over a line of counts, which names no columns.
		isCounts := allNumbers(row.Cells) && (len(row.Cells) != width || len(o.NamedColumns()) == 0 && len(row.Cells[0]) > 0)
		if isCounts {
			t.takeTitle(rows, i+1)
		} else {
			t.takeHeader(rows, i)
		}
		return t, nil
	}

	isHeader, err := t.guessIsHeader(row, rows[i+1:], h.Message)
	if err != nil {
		return tableTop{}, scan.AtLine(row.Number, err)
	}
	couldBeEdge := func(r columns.Row) bool { return len(scan.TrimEmptyCells(r.Cells)) != 1 }
	if isHeader {
		t.takeHeader(rows, i)
	} else if !slices.ContainsFunc(rows[:i], couldBeEdge) {
		t.takeTitle(rows, i)
	}
	return t, nil
}

// guessIsHeader decides by the values below it whether a first row without the usual names is a header.
// It adds a warning where the evidence is weak, and fails where there is as much for as against.
func (t *tableTop) guessIsHeader(r columns.Row, below columns.Sample, inMessage bool) (bool, error) {
	if len(r.Cells) < 2 || len(below) == 0 {
		return false, nil
	}
	if numbersTheColumns(r.Cells) {
		return t.guessIsNumberedHeader(r, below), nil
	}
	first, second := r.Cells[0], r.Cells[1]
	if scan.IsNumber(first) || scan.IsNumber(second) {
		return false, nil
	}
	if len(first) == 0 && !slices.ContainsFunc(r.Cells[1:], scan.IsNumber) && isFilled(below, 0) {
		return true, nil // the empty cell stands above an index
	}
	if below.Holds(first) || below.Holds(second) {
		return false, nil // it is a vertex, since other edges have it
	}

	numericEnds := below.AllNumbers(0) && below.AllNumbers(1)
	if slices.ContainsFunc(r.Cells, scan.IsQuantity) {
		if columns.NamesBothEnds(r.Cells[:2]) {
			return false, fmt.Errorf("%s could be a header or an edge: pass --header=yes or --header=no", scan.Quote(r.Text))
		}
		if numericEnds {
			t.warnOfGuess(r, "an edge", format.Yes)
		}
		return false, nil
	}
	if numericEnds {
		return true, nil
	}

	// A word above numbers or durations is a name, unless it is how a weight goes missing.
	for i, cell := range r.Cells {
		if scan.IsMissing(cell) || scan.IsNonFinite(cell) || scan.IsDigit(cell[0]) {
			continue
		}
		isAboveDurations := !scan.IsDuration(cell) && below.All(i, scan.IsDuration)
		if below.AllNumbers(i) || i > 1 && (below.Describe(i).Numeric || isAboveDurations) {
			if !areEndNames(first, second) && !columns.IsCost(string(cell)) {
				if inMessage && i == 2 && len(r.Cells) == 3 {
					return false, nil // most messages start with an edge, so this is likelier to be a bad weight
				}
				t.warnOfGuess(r, "a header", format.No)
			}
			return true, nil
		}
	}
	if len(r.Cells) == 2 {
		t.warnOfGuess(r, "an edge", format.Yes)
	}
	return false, nil
}

// guessIsNumberedHeader is guessIsHeader for a row like 0,1,2. pandas heads unnamed columns so, but it is also an edge.
func (t *tableTop) guessIsNumberedHeader(r columns.Row, below columns.Sample) bool {
	// manyRows without a number at one end make it unlikely that a first edge has one there.
	const manyRows = 10
	first := r.Cells[0]
	if len(first) == 0 || len(r.Cells) > 2 && below.HasNoNumber(0) && below.HasNoNumber(1) && len(below) > 1 {
		return true
	}
	if scan.HasComma(r.Text) && (below.HasNoNumber(0) || below.HasNoNumber(1)) && len(below) >= manyRows {
		t.warnOfGuess(r, "a header", format.No)
		return true
	}
	if len(r.Cells) > 2 {
		// Edge lists often do start so. But those have blanks between the cells, the vertex 0 again, and whole weights.
		hasDelimiters := bytes.ContainsAny(r.Text, ",;|\t")
		lacksVertex := len(below) > 2 && !below.Holds(first)
		hasPoint := func(cell []byte) bool { return bytes.IndexByte(cell, '.') >= 0 }
		if hasDelimiters || lacksVertex || below.All(2, hasPoint) {
			t.warnOfGuess(r, "an edge, though pandas writes such a header", format.Yes)
		}
	}
	return false
}
