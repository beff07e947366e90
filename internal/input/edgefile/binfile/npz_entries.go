package binfile

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/matrix"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// A cell of a sparse matrix may have several entries, and is then their sum. So the entries are gathered in groups
// that hold all those of a cell: a row, a column in csc, or the whole of a coo matrix whose rows are out of order.

// maxGroupEntries bounds the memory of a group, to 768 MiB.
const maxGroupEntries = 1 << 25

// read emits an edge for each cell that is stored.
func (m *sparseMatrix) read(ctx context.Context, out *format.Output) error {
	m.data.rounding = out.Options.Rounding
	w := &entryWriter{out: out, isBool: m.data.kind == npyBool}
	read := m.readCompressed
	if m.storage == "coo" {
		read = m.readCoordinates
	}
	if err := read(ctx, w); err != nil {
		return err
	}
	if err := w.endGroup(); err != nil {
		return err
	}
	w.warn(m.rows == m.columns)
	return w.flush()
}

// readCompressed reads csr or csc. A line is a row of the one, and a column of the other.
func (m *sparseMatrix) readCompressed(ctx context.Context, w *entryWriter) error {
	start := m.major.next()
	if start != 0 {
		return damagedMatrix("indptr does not start at 0")
	}
	for line := range m.major.length - 1 {
		end := m.major.next()
		if err := cmp.Or(m.major.err, ctx.Err()); err != nil {
			return err
		}
		if end < start || !isIndex(end, m.data.length+1) {
			return damagedMatrix("indptr goes from %v to %v, with %d entries in all", start, end, m.data.length)
		}
		for range int64(end - start) {
			row, column := float64(line), m.minor.next()
			if m.storage == "csc" {
				row, column = column, row
			}
			if err := m.addEntry(w, row, column); err != nil {
				return err
			}
		}
		if err := w.endGroup(); err != nil {
			return err
		}
		start = end
	}
	if int64(start) != m.data.length {
		return damagedMatrix("indptr ends at %v, but there are %d entries", start, m.data.length)
	}
	return m.major.err
}

func (m *sparseMatrix) readCoordinates(ctx context.Context, w *entryWriter) error {
	byRow, err := m.hasRowsInOrder()
	if err != nil {
		return err
	}
	var previous float64
	for range m.data.length {
		row := m.major.next()
		if byRow && row != previous {
			if err := cmp.Or(ctx.Err(), w.endGroup()); err != nil {
				return err
			}
		}
		if err := m.addEntry(w, row, m.minor.next()); err != nil {
			return err
		}
		previous = row
	}
	return nil
}

// hasRowsInOrder reads the rows of a coo matrix, and reports whether they never fall.
func (m *sparseMatrix) hasRowsInOrder() (bool, error) {
	rows, err := m.archive.vector("row")
	if err != nil {
		return false, err
	}
	var previous float64
	for range rows.length {
		row := rows.next()
		if rows.err != nil || row < previous {
			return false, rows.err
		}
		previous = row
	}
	return true, nil
}

// addEntry adds the next value to the group, as an entry of a cell.
func (m *sparseMatrix) addEntry(w *entryWriter, row, column float64) error {
	value := m.data.next()
	switch err := cmp.Or(m.major.err, m.minor.err, m.data.err); {
	case err != nil:
		return err
	case !isIndex(row, m.rows) || !isIndex(column, m.columns):
		return damagedMatrix("the cell [%v, %v] is outside its shape, %d by %d", row, column, m.rows, m.columns)
	case len(w.group) == maxGroupEntries:
		return fmt.Errorf("more than the limit of %d entries are in one row or column, or are out of order: "+
			"if the matrix is stored as coo, convert it with tocsr()", maxGroupEntries)
	}
	w.group = append(w.group, edgeblock.Edge{U: edgeblock.ID(row), V: edgeblock.ID(column), W: value})
	return nil
}

// entryWriter turns groups of entries into blocks of edges.
type entryWriter struct {
	out *format.Output
	// isBool says that the values are true or false, so that the sum of several is at most 1.
	isBool bool
	group  []edgeblock.Edge
	block  edgeblock.Block

	// These describe the cells so far. hasZero and hasWeight are about those off the diagonal.
	hasZero, hasWeight, hasDiagonal bool
	// asymmetry is the sum of a hash of each cell, less that of its mirror image. It is 0 for a symmetric matrix.
	asymmetry uint64
}

// endGroup adds an edge for each cell of the group, and empties that.
func (w *entryWriter) endGroup() error {
	byCell := func(a, b edgeblock.Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }
	slices.SortFunc(w.group, byCell)
	cells := w.group[:0]
	for _, e := range w.group {
		switch last := len(cells) - 1; {
		case last < 0 || byCell(cells[last], e) != 0:
			cells = append(cells, e)
		case w.isBool:
			cells[last].W = max(cells[last].W, e.W)
		default:
			cells[last].W += e.W
		}
	}
	w.group = w.group[:0]
	notation := w.out.Options.Notation()
	for _, e := range cells {
		w.observe(e)
		stored := e.W
		weight, fault := checkCell(stored, notation)
		e.W = weight
		if err := addGoodEdge(&w.block, e, stored, fault, w.out); err != nil {
			return err
		}
		if w.block.Records() == blockRows {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *entryWriter) observe(e edgeblock.Edge) {
	switch {
	case e.U == e.V:
		w.hasDiagonal = w.hasDiagonal || e.W != 0
	case e.W == 0:
		w.hasZero = true
	default:
		w.hasWeight = true
		w.asymmetry += hashCell(e.U, e.V, e.W) - hashCell(e.V, e.U, e.W)
	}
}

func hashCell(row, column edgeblock.ID, value float64) uint64 {
	place := rand.NewPCG(uint64(row), uint64(column)).Uint64()
	return rand.NewPCG(place, math.Float64bits(value)).Uint64()
}

// warn tells of the signs that the whole matrix means something else than it was taken for.
func (w *entryWriter) warn(isSquare bool) {
	o := w.out.Options
	isSymmetric := isSquare && w.hasWeight && w.asymmetry == 0
	if isSymmetric && !w.hasDiagonal && !o.Bipartite && !o.NotBipartite {
		w.out.Warn(matrix.SymmetryWarning())
	}
	if w.hasZero && o.Objective == question.MinCost {
		w.out.Warn("the sparse matrix stores zeros, and each was taken for a pair that costs nothing; " +
			"if zero means that there is no edge, call eliminate_zeros() before saving it")
	}
}

func (w *entryWriter) flush() error {
	defer w.block.Reset()
	return w.out.Emit(&w.block)
}
