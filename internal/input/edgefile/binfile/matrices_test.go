package binfile_test

import (
	"archive/zip"
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// matrixFile returns a file that testdata/matrices/write.py has written.
func matrixFile(name string) string {
	return string(readtest.Must(os.ReadFile("testdata/matrices/" + name)))
}

// byColumn spells the matrix of write.py under its labels, a column at a time.
func byColumn(a, b, x, y, z string) string {
	return strings.NewReplacer("a", a, "b", b, "x", x, "y", y, "z", z).
		Replace("a|x|7; b|x|5; a|y|3; b|y|-Inf; a|z|9; b|z|2")
}

func TestParquetMatrices(t *testing.T) {
	const adjacency = "a|a|0; b|a|3; c|a|0; a|b|3; b|b|0; c|b|1; a|c|0; b|c|1; c|c|0"
	general := readtest.With(edgefile.FileOptions{NotBipartite: true})
	examples := []readtest.Example{
		{Name: "no-index", Want: byColumn("0", "1", "x", "y", "z"), Info: "source=row number, target=column label"},
		{Name: "first-column", Want: byColumn("a", "b", "x", "y", "z"), Info: "matrix, Parquet: source=row label"},
		{Name: "range", Want: byColumn("1", "2", "x", "y", "z")},
		{Name: "pivot", Want: byColumn("40", "60", "x", "y", "z")},
		{
			Name:    "pivot",
			Options: readtest.With(edgefile.FileOptions{Header: "rows"}),
			Want:    byColumn("40", "60", "0", "1", "2"),
		},
		{Name: "word", WantErr: `row 2: in the column "z", the weight "far"`},
		{Name: "word", Options: edgefile.Options{SkipBad: true}, Want: "a|x|7; b|x|5; a|y|3; b|y|-Inf; a|z|9"},
		{Name: "levels", WantErr: "index has 2 levels"},
		{Name: "index", Options: general, WantErr: "2 rows and 3 columns"},
		{Name: "adjacency", Want: adjacency, Warning: "--bipartite=false"},
		{Name: "adjacency", Options: general, Want: adjacency},
		{
			Name:    "adjacency",
			Options: readtest.With(edgefile.FileOptions{NotBipartite: true, Objective: question.MinCost}),
			Want:    adjacency,
			Warning: "if zero means",
		},
	}
	for i := range examples {
		examples[i].Data = matrixFile(examples[i].Name + ".parquet")
		examples[i].Options.Format = "matrix"
	}
	withoutFlag := readtest.Example{Name: "wide", Data: matrixFile("wide.parquet"), WantErr: "pass --format=matrix"}
	readtest.Check(t, append(examples, withoutFlag))
}

func TestParquetMatrixInRanges(t *testing.T) {
	src := readtest.File("f", matrixFile("index.parquet"))
	for header, want := range map[string]string{
		"auto":    "a|x|7; a|y|3; a|z|9; b|x|5; b|y|-Inf; b|z|2",
		"columns": "0|x|7; 0|y|3; 0|z|9; 1|x|5; 1|y|-Inf; 1|z|2",
	} {
		o := readtest.With(edgefile.FileOptions{Format: "matrix", Header: header})
		got, err := readtest.ReadRanges(t, src, o, scan.DefaultSizes, 20)
		if err != nil || got.String() != want {
			t.Errorf("--header=%s: got %q, %v", header, got, err)
		}
	}
}

func TestDoubtsAboutArrays(t *testing.T) {
	path := doubles("(3, 3)", 0, 3, 0, 3, 0, 1, 0, 1, 0)
	const want = "0|0|0; 0|1|3; 0|2|0; 1|0|3; 1|1|0; 1|2|1; 2|0|0; 2|1|1; 2|2|0"
	costs := readtest.With(edgefile.FileOptions{NotBipartite: true, Objective: question.MinCost})
	readtest.Check(t, []readtest.Example{
		{Name: "symmetric", Data: path, Want: want, Warning: "--bipartite=false"},
		{Name: "zeros", Data: path, Options: costs, Want: want, Warning: "if zero means"},
	})
}

func TestSparseMatrices(t *testing.T) {
	const byRow = "0|0|7; 0|1|3; 0|2|9; 1|0|5; 1|2|2"
	examples := []readtest.Example{
		{Name: "csr", Want: byRow, Info: "SciPy csr: a sparse matrix of float64"},
		{Name: "csc", Want: "0|0|7; 1|0|5; 0|1|3; 0|2|9; 1|2|2", Info: "int16"},
		{Name: "coo", Options: readtest.With(edgefile.FileOptions{Format: "matrix"}), Want: byRow},
		{Name: "coo-repeats", Want: byRow},
		{Name: "dia", WantErr: "tocsr()"},
		{Name: "dense", WantErr: "numpy.save"},
		{Name: "stored-zero", WantErr: "cell [1, 0]"},
		{
			Name:    "stored-zero",
			Options: readtest.With(edgefile.FileOptions{Objective: question.MinCost}),
			Want:    "0|1|0; 1|0|-Inf; 1|2|-Inf",
			Warning: "eliminate_zeros",
		},
		{Name: "symmetric", Want: "0|1|4; 1|0|4", Warning: "--bipartite=false"},
		{Name: "symmetric", Options: readtest.With(edgefile.FileOptions{NotBipartite: true}), Want: "0|1|4; 1|0|4"},
	}
	for i := range examples {
		examples[i].Data = matrixFile(examples[i].Name + ".npz")
	}
	readtest.Check(t, examples)
}

// csr returns an archive of a matrix of 2 by 2, whose entries are 7 and 5.
func csr(indptr []int64, indices ...int64) string {
	return csrOf(doubles("(2,)", 7, 5), indptr, indices...)
}

// csrOf is csr with the entries of an array.
func csrOf(entries string, indptr []int64, indices ...int64) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"format":  array[int8]("'|S3'", "False", "()", 'c', 's', 'r'),
		"shape":   array[int64]("'<i8'", "False", "(2,)", 2, 2),
		"data":    entries,
		"indptr":  array("'<i8'", "False", "(3,)", indptr...),
		"indices": array("'<i8'", "False", "(2,)", indices...),
	} {
		readtest.Must(readtest.Must(w.Create(name + ".npy")).Write([]byte(content)))
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return data.String()
}

func TestSparseArraysMustAgree(t *testing.T) {
	readtest.Check(t, []readtest.Example{
		{Name: "one cell twice", Data: csr([]int64{0, 0, 2}, 1, 1), Want: "1|1|12"},
		{Name: "outside", Data: csr([]int64{0, 1, 2}, 0, 2), WantErr: "[1, 2] is outside its shape"},
		{Name: "falling", Data: csr([]int64{0, 2, 1}, 0, 1), WantErr: "indptr goes from 2 to 1"},
		{Name: "entry left over", Data: csr([]int64{0, 1, 1}, 0, 1), WantErr: "indptr ends at 1"},
		{Name: "short array", Data: csr([]int64{0, 1, 2}, 0), WantErr: `"indices" is not as long`},
	})
}

func TestDamageToASparseMatrixIsNeverMisread(t *testing.T) {
	for _, name := range []string{"csc.npz", "coo.npz"} {
		whole := matrixFile(name)
		want, _, _ := readtest.ReadWhole(t, readtest.File(name, whole), edgefile.Options{}, scan.DefaultSizes)
		for i := range whole {
			data := []byte(whole)
			data[i] ^= 1
			o := readtest.With(edgefile.FileOptions{Format: "npz"})
			got, _, err := readtest.ReadWhole(t, readtest.File(name, data), o, scan.DefaultSizes)
			if err == nil && got.String() != want.String() {
				t.Errorf("%s with byte %d changed gave %q", name, i, got)
			}
		}
	}
}
