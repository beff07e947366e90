package forbidfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/input/smalltable"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// These index a smalltable.Row.
const (
	source = iota
	target
	graph
)

var usualNames = smalltable.Row{"source", "target", "graph"}

// matrixNames are what people call the source and the target of a matrix, which has no names for them itself.
var matrixNames = []string{"row", "column"}

const headerAdvice = "head the columns of the pair source and target, or as the input does"

// inputNames holds what the input calls its columns. A name is empty if that is not known.
type inputNames struct {
	names smalltable.Row
	// hasGraphColumn says that a column of the input names the graphs, though it may have only a position.
	hasGraphColumn bool
}

// namesInInput takes the names from the first file or, in a stream that has none, from the flags.
func namesInInput(ctx context.Context, inputs []storage.File, read edgefile.Options) (inputNames, error) {
	in := inputNames{hasGraphColumn: read.GraphColumn != ""}
	copy(in.names[:graph], read.Columns)
	in.names[graph] = read.GraphColumn
	if len(inputs) > 0 {
		l, err := edgefile.Inspect(ctx, inputs[0], read)
		if err != nil {
			return in, err
		}
		copy(in.names[:graph], l.Table.Chosen[:])
		if i, ok := columns.ParsePosition(read.GraphColumn); ok && i < len(l.Info.Names) {
			in.names[graph] = l.Info.Names[i]
		}
	}
	for i, name := range in.names {
		if scan.IsNumber([]byte(name)) { // a position, or a name that an id may well have too
			in.names[i] = ""
		}
	}
	return in, nil
}

// has reports whether a cell is a name of the input's source, target or graph, and so must be part of a header.
func (in inputNames) has(cell string) bool {
	return find(in.names[:], cell) != columns.Absent || findOnly(in.names[:], cell, shareStem) != columns.Absent
}

// choice is the columns of a table's source, target and graph.
type choice struct {
	columns [3]int
	// names is nil if the table has no header.
	names []string
	// byPosition says that neither end was found by its name, and doubt what was guessed, if anything.
	byPosition bool
	doubt      string
}

// choose finds the columns by the input's names or their stems, by the usual names, or by abbreviations. The ends that
// are still open are the first of the other columns. Its arguments are those of a columns.Picker.
func (in inputNames) choose(names []string, width int) (choice, error) {
	c := choice{names: names, columns: [3]int{columns.Absent, columns.Absent, columns.Absent}}
	for role, name := range in.names {
		c.take(role, find(names, name))
	}
	c.takeAlike(in.names[:], shareStem)
	for role, name := range usualNames {
		c.take(role, find(names, name))
	}
	c.take(source, slices.IndexFunc(names, columns.IsSourceName))
	c.take(target, slices.IndexFunc(names, columns.IsTargetName))
	c.takeAlike(in.names[:graph], abbreviates)
	c.takeAlike(matrixNames, abbreviates)
	c.byPosition = c.columns[source] == columns.Absent && c.columns[target] == columns.Absent

	others := c.others(width)
	guessed := 0
	for _, end := range []int{source, target} {
		if c.columns[end] != columns.Absent {
			continue
		}
		if guessed == len(others) {
			return c, errors.New("a table of forbidden pairs needs two columns, the source and the target")
		}
		c.columns[end] = others[guessed]
		guessed++
	}
	spare := len(others) - guessed
	switch {
	case guessed == 0 || spare == 0:
	case in.hasGraphColumn && c.columns[graph] == columns.Absent:
		return c, fmt.Errorf("it is not clear whether one of the %d columns names the graph: %s, and any such column %s",
			width, headerAdvice, scan.Quote(cmp.Or(in.names[graph], usualNames[graph])))
	case spare > 1:
		return c, fmt.Errorf("it is not clear which of the %d columns are the pair: %s", width, headerAdvice)
	default:
		c.doubt = fmt.Sprintf("%s and %s were taken for the source and the target", c.label(source), c.label(target))
	}
	return c, nil
}

// take gives a role to a column, unless either is taken.
func (c *choice) take(role, column int) {
	if c.columns[role] == columns.Absent && !slices.Contains(c.columns[:], column) {
		c.columns[role] = column
	}
}

// takeAlike gives each role to the column whose name is like that role's, if neither is like any other.
func (c *choice) takeAlike(roleNames []string, alike func(a, b string) bool) {
	for role, name := range roleNames {
		column := findOnly(c.names, name, alike)
		if column != columns.Absent && findOnly(roleNames, c.names[column], alike) == role {
			c.take(role, column)
		}
	}
}

// others returns the columns that have no role. It leaves out a data frame's index if the ends do not need it.
func (c *choice) others(width int) (others []int) {
	for i := range width {
		if !slices.Contains(c.columns[:], i) {
			others = append(others, i)
		}
	}
	isIndex := func(i int) bool { return c.names != nil && smalltable.IsIndexName(c.names[i]) }
	named := slices.DeleteFunc(slices.Clone(others), isIndex)
	if len(named) >= 2 || len(named) == 1 && !c.byPosition {
		return named
	}
	return others
}

func (c *choice) label(role int) string {
	if c.names == nil {
		return fmt.Sprintf("column %d", c.columns[role]+1)
	}
	return scan.Quote(c.names[c.columns[role]])
}

// find is columns.Find among names. An empty name finds nothing.
func find(names []string, name string) int {
	if name == "" {
		return columns.Absent
	}
	all := make([]columns.Column, len(names))
	for i := range all {
		all[i].Name = names[i]
	}
	return columns.Find(all, name)
}

// findOnly returns the index of the one name that is like another, or columns.Absent if there are more or none.
func findOnly(names []string, name string, alike func(a, b string) bool) int {
	isAlike := func(other string) bool { return alike(name, other) }
	i := slices.IndexFunc(names, isAlike)
	if slices.ContainsFunc(names[i+1:], isAlike) {
		return columns.Absent
	}
	return i
}

// shareStem reports whether two names are like "paper" and "paper_id".
func shareStem(a, b string) bool { return columns.Stem(a) != "" && columns.Stem(a) == columns.Stem(b) }

// abbreviates reports whether two names are like "rev" and "reviewer_id", in either order.
func abbreviates(a, b string) bool {
	const shortest = 3
	a, b = columns.Stem(a), columns.Stem(b)
	if len(a) > len(b) {
		a, b = b, a
	}
	rest, ok := strings.CutPrefix(b, a)
	return ok && len(a) >= shortest && !strings.Contains(rest, " ")
}
