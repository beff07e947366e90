package binfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/decode"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// NPZReader reads a sparse matrix, as scipy.sparse.save_npz writes it: a zip archive of NumPy arrays (npz_archive.go).
//
//	format   "csr", "csc" or "coo"
//	shape    the number of rows, and of columns
//	data     the value of each entry
//
//	indices  in csr, the column of each entry; in csc, its row
//	indptr   in csr, the number of entries before each row, and last of all entries; in csc, the same by columns
//
//	row      in coo, the row of each entry
//	col      and its column
//
// Each entry is an edge from its row to its column (npz_entries.go). A cell that is not stored is no edge.
type NPZReader struct{}

// IsNPZ reports whether a head is that of a zip archive whose first file is a NumPy array.
func IsNPZ(h *scan.Head) bool {
	const nameLengthOffset, nameOffset = 26, 30
	if !scan.HasPrefix(h.Data, "PK\x03\x04") || len(h.Data) < nameOffset {
		return false
	}
	nameEnd := nameOffset + int(binary.LittleEndian.Uint16(h.Data[nameLengthOffset:]))
	if nameEnd > len(h.Data) {
		return false
	}
	return bytes.HasSuffix(h.Data[nameOffset:nameEnd], []byte(".npy"))
}

// Inspect implements format.Reader. An archive is listed at its end, so a stream is first copied to a temporary file.
func (NPZReader) Inspect(
	ctx context.Context, in *decode.Input, o format.Options,
) (l format.Layout, _ format.ReadRest, err error) {
	if !IsNPZ(format.HeadOf(in)) {
		return l, nil, errors.New("this is not an .npz file")
	}
	src, err := in.SeekableSource()
	if err != nil {
		return l, nil, err
	}
	archive, err := openNPZ(ctx, src)
	if err != nil {
		return l, nil, err
	}
	m, err := openSparseMatrix(archive)
	if err != nil {
		return l, nil, err
	}
	l.Declared = -1 // entries of one cell give one edge
	l.RowsByPosition = true
	l.Info.Format = "SciPy " + m.storage
	l.Info.Columns = fmt.Sprintf("a sparse matrix of %s", m.data.dtype)
	l.Info.Bipartite, err = o.MatrixIsBipartite(uint64(m.rows), uint64(m.columns))
	return l, m.read, err
}

// ReadRange implements format.Reader.
func (NPZReader) ReadRange(context.Context, decode.Source, decode.Range, *format.Output) error {
	return format.ErrNotSplittable
}

// sparseMatrix is an archive whose arrays have been opened.
type sparseMatrix struct {
	archive npzArchive
	// storage is "csr", "csc" or "coo".
	storage       string
	rows, columns int64
	// major is indptr or row, and minor is indices or col.
	data, major, minor *npzVector
}

func openSparseMatrix(a npzArchive) (m *sparseMatrix, err error) {
	if a.files["format"] == nil {
		return nil, errors.New("this archive of NumPy arrays is not a sparse matrix of SciPy: " +
			"save the one array that is the matrix with numpy.save")
	}
	m = &sparseMatrix{archive: a}
	m.storage, err = a.word("format")
	if err != nil {
		return nil, err
	}
	majorName, minorName := "indptr", "indices"
	switch m.storage {
	case "csr", "csc":
	case "coo":
		majorName, minorName = "row", "col"
	default:
		return nil, fmt.Errorf("the sparse matrix is stored as %s, and only csr, csc and coo are read: "+
			"convert it with tocsr()", scan.Quote(m.storage))
	}
	if err := m.readShape(); err != nil {
		return nil, err
	}
	var dataErr, majorErr, minorErr error
	m.data, dataErr = a.vector("data")
	m.major, majorErr = a.vector(majorName)
	m.minor, minorErr = a.vector(minorName)
	if err := cmp.Or(dataErr, majorErr, minorErr); err != nil {
		return nil, err
	}
	return m, m.checkArrays()
}

func (m *sparseMatrix) readShape() error {
	shape, err := m.archive.vector("shape")
	if err != nil {
		return err
	}
	if shape.length != 2 {
		return fmt.Errorf("a matrix has 2 dimensions, and the sparse array has %d: reshape it", shape.length)
	}
	rows, columns := shape.next(), shape.next()
	if !isIndex(rows, scan.MaxExactInteger) || !isIndex(columns, scan.MaxExactInteger) {
		return damagedMatrix("no matrix has the shape %v by %v", rows, columns)
	}
	m.rows, m.columns = int64(rows), int64(columns)
	return shape.err
}

// checkArrays checks the type of the values, and that the lengths of the arrays agree.
func (m *sparseMatrix) checkArrays() error {
	majorLength := map[string]int64{"csr": m.rows + 1, "csc": m.columns + 1, "coo": m.data.length}[m.storage]
	switch {
	case m.data.kind == npyComplex:
		return errors.New("the sparse matrix holds complex numbers: save abs(matrix) to use their magnitudes")
	case m.data.size > 8:
		return errors.New("the sparse matrix holds long doubles: convert it with astype(float)")
	case m.major.length != majorLength || m.minor.length != m.data.length:
		return damagedMatrix("the lengths of its arrays do not agree")
	}
	return nil
}

// isIndex reports whether x is a whole number from 0 up to, but not including, a limit.
func isIndex(x float64, limit int64) bool { return x >= 0 && x < float64(limit) && x == math.Trunc(x) }

func damagedMatrix(cause string, args ...any) error {
	return fmt.Errorf("the sparse matrix is damaged: "+cause, args...)
}
