package capacityfile

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/input/smalltable"
)

// maxTitleRows is the number of rows of text that may stand above the header.
const maxTitleRows = 10

var errNoColumns = errors.New("a table of capacities needs the columns vertex and capacity, " +
	"and in a bipartite graph side: name them in a header")

// layout says where a table's rows start, and which of their cells are what.
type layout struct {
	framing scan.Framing
	start   scan.Place
	// header is nil if there is none.
	header []string
	width  int
	// These are the indices of the columns. The side may be columns.Absent.
	vertex, capacity, side int
}

// findLayout looks for a header that names the column capacity. Failing that, the first row must
// be a vertex and a capacity, or a header of two other names, and perhaps have a side as well.
func findLayout(h *scan.Head) (layout, error) {
	var start scan.Place // follows Excel's line "sep=", if there is one
	var firstLine int64
	rows := 0
	for line := range h.Lines(scan.Place{}) {
		for _, d := range format.Delimiters {
			if l, ok := layoutByName(h, scan.Framing{Delimiter: d.Char}, line); ok {
				return l, nil
			}
		}
		hasOnlyEmptyCells := len(bytes.Trim(line.Text, `,;|"`)) == 0
		switch {
		case rows == 0 && scan.HasPrefix(line.Text, "sep="):
			start = line.After
		case !startsAsComment(line.Text) && !hasOnlyEmptyCells:
			firstLine = cmp.Or(firstLine, line.Number)
			rows++
		}
		if rows > maxTitleRows {
			break
		}
	}
	if rows == 0 {
		return layout{start: scan.Place{Offset: int64(len(h.Data))}}, nil
	}
	for _, d := range format.Delimiters {
		if l, ok := layoutByPosition(h, scan.Framing{Delimiter: d.Char}, start); ok {
			return l, nil
		}
	}
	return layout{}, scan.AtLine(firstLine, errNoColumns)
}

// pickColumns finds the vertex, the capacity and the side among the columns of a format other than delimited text.
// If none is named as the capacity, there must be just a vertex and a capacity in that order, and perhaps a side.
func pickColumns(names []string, width int) (layout, error) {
	var l layout
	l.setHeader(names)
	if l.capacity != columns.Absent && l.vertex == columns.Absent {
		l.vertex = l.guessVertex()
	}
	var others []int
	for i := range width {
		if i != l.side {
			others = append(others, i)
		}
	}
	if l.capacity == columns.Absent && len(others) == 2 {
		if l.vertex == others[1] {
			slices.Reverse(others)
		}
		l.vertex, l.capacity = others[0], others[1]
	}
	if l.vertex == columns.Absent || l.capacity == columns.Absent {
		return layout{}, errNoColumns
	}
	return l, nil
}

// layoutByName takes a line for a header, if it names the capacity and leaves no doubt of the vertex.
// The header may be a comment, as numpy.savetxt writes it, but must then name the vertex too.
func layoutByName(h *scan.Head, f scan.Framing, line scan.Line) (layout, bool) {
	l := layout{framing: f, start: line.After}
	header, _ := splitCells(f, bytes.TrimLeft(line.Text, "#% ")) // a line with a wrong quote has no names
	l.setHeader(header)
	namesVertex := l.vertex != columns.Absent
	isComment := startsAsComment(line.Text) && !namesVertex
	if l.capacity == columns.Absent || isComment || slices.ContainsFunc(header, isNumber) {
		return layout{}, false
	}

	// Trimming the line may have taken an empty first name with its tab, and R leaves out the name of its row names.
	mayLackFirstName := f.Delimiter == '\t' || f.Delimiter == ' ' || line.Text[0] == '"'
	next, _ := firstRow(h, f, l.start)
	switch {
	case mayLackFirstName && len(next) == l.width+1 && isNumber(next[l.capacity+1]):
		l.setHeader(slices.Insert(header, 0, ""))
	case next != nil && len(next) <= l.capacity && !namesVertex:
		return layout{}, false // the line is a title, such as "Reviewer capacity"
	}
	if !namesVertex {
		l.vertex = l.guessVertex()
	}
	return l, l.vertex != columns.Absent
}

// setHeader finds the columns that have the usual names.
func (l *layout) setHeader(header []string) {
	l.header = header
	l.width = len(header)
	l.vertex = l.find("vertex")
	l.capacity = l.find("capacity", "capacities", "cap")
	l.side = l.find("side")
}

// find returns the first column that has one of the names, in any case, or columns.Absent.
func (l *layout) find(names ...string) int {
	return slices.IndexFunc(l.header, func(name string) bool { return slices.Contains(names, columns.FoldName(name)) })
}

// guessVertex is for a header without the name vertex. It takes the only column that is left, with or
// without counting the index of a data frame, and failing that one that is called id or node.
func (l *layout) guessVertex() int {
	var left, named []int
	for i, name := range l.header {
		if i == l.capacity || i == l.side {
			continue
		}
		left = append(left, i)
		if !smalltable.IsIndexName(name) {
			named = append(named, i)
		}
	}
	switch {
	case len(named) == 1:
		return named[0]
	case len(left) == 1:
		return left[0]
	}
	return l.find("id", "node")
}

// layoutByPosition takes the first row for a vertex and a capacity, or for their names. A side may stand anywhere.
func layoutByPosition(h *scan.Head, f scan.Framing, start scan.Place) (layout, bool) {
	row, line := firstRow(h, f, start)
	l := layout{framing: f, start: start, width: len(row), side: columns.Absent}
	others := []int{0, 1, 2}
	switch len(row) {
	case 2:
	case 3:
		l.side = slices.IndexFunc(row, isSideOrItsName)
		if l.side == columns.Absent {
			return layout{}, false
		}
		others = slices.Delete(others, l.side, l.side+1)
	default:
		return layout{}, false
	}
	l.vertex, l.capacity = others[0], others[1]

	vertex, capacity := row[l.vertex], row[l.capacity]
	isSeriesHeader := vertex == "" && capacity == "0" // as pandas writes a series without names
	if isSeriesHeader || isName(capacity) && !isNumber(vertex) {
		l.header = row
		l.start = line.After
	}
	return l, true
}

func isSideOrItsName(cell string) bool {
	_, err := parseSide(cell)
	return err == nil || columns.FoldName(cell) == "side"
}

// isName tells the name of a column from a capacity, even a spoilt one such as "about 2", "#REF!" or "NaN".
func isName(cell string) bool {
	if strings.ContainsFunc(cell, unicode.IsDigit) || strings.HasPrefix(cell, "#") {
		return false
	}
	return !scan.IsMissing([]byte(cell)) && !scan.IsNonFinite([]byte(cell))
}

func isNumber(cell string) bool { return scan.IsNumber([]byte(cell)) }

func startsAsComment(text []byte) bool { return len(text) > 0 && scan.IsCommentPrefix(text[0]) }

// firstRow returns the first record from a place on that has cells and is no comment, or nil.
func firstRow(h *scan.Head, f scan.Framing, from scan.Place) ([]string, scan.Line) {
	for line := range h.Records(f, from) {
		row, _ := splitCells(f, line.Text) // addText reports a wrong quote
		if len(row) > 0 && !startsAsComment(line.Text) {
			return row, line
		}
	}
	return nil, scan.Line{}
}

// splitCells returns the cells of a record, without the empty ones at its end.
func splitCells(f scan.Framing, text []byte) ([]string, error) {
	var c scan.Cells
	if err := c.Split(f, text); err != nil {
		return nil, err
	}
	var cells []string
	for _, value := range scan.TrimEmptyCells(c.Values) {
		cells = append(cells, string(value))
	}
	return cells, nil
}
