package matrix_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

func checkMatrices(t *testing.T, examples []readtest.Example) {
	t.Helper()
	for i := range examples {
		examples[i].Options.Format = "matrix"
	}
	readtest.Check(t, examples)
}

func TestYears(t *testing.T) {
	years, falling := edges("0 1", "2021 2022 2023"), edges("0 1", "2020 2010 1990")
	checkMatrices(t, []readtest.Example{
		{Name: "above", Data: "2021,2022,2023\n7,3,9\n5,8,2\n", Want: years, Warning: "--header"},
		{Name: "falling", Data: "2020 2010 1990\n7 3 9\n5 8 2\n", Want: falling, Warning: "--header"},
		{Name: "at the left", Data: "1999,7,3,9\n2004,5,8,2\n", Want: edges("1999 2004", "0 1 2"), Warning: "--header"},
		{
			Name:    "beside names",
			Data:    "crop,2021,2022,2023\na,7,3,9\nb,5,8,2\n",
			Want:    edges("a b", "2021 2022 2023"),
			Warning: "--header",
		},
		{
			Name:    "below names",
			Data:    "season,x,y,z\n1999,7,3,9\n2000,5,8,2\n",
			Want:    edges("1999 2000", "x y z"),
			Warning: "--header",
		},
		{Name: "after an empty corner", Data: ",2021,2022,2023\n0,7,3,9\n1,5,8,2\n", Want: years},
		{Name: "prices", Data: "1900,2100\n2500,1700\n", Want: "0|0|1900; 0|1|2100; 1|0|2500; 1|1|1700"},
		{
			Name:    "other large numbers",
			Data:    "101,102,105\n7,3,9\n",
			Want:    "0|0|101; 0|1|102; 0|2|105; 1|0|7; 1|1|3; 1|2|9",
			Warning: "--header",
		},
	})
}

func TestSizeLine(t *testing.T) {
	const square = "0|0|7; 0|1|3; 0|2|9; 1|0|5; 1|1|8; 1|2|2; 2|0|1; 2|1|6; 2|2|4"
	const tall = "0|0|3; 0|1|2; 1|0|7; 1|1|3; 2|0|6; 2|1|2; 3|0|1; 3|1|9"
	skip := edgefile.Options{SkipBad: true}
	checkMatrices(t, []readtest.Example{
		{Name: "side", Data: "3\n7 3 9\n5 8 2\n1 6 4\n", Want: square},
		{Name: "shape", Data: "2 3\n7 3 9\n5 8 2\n", Want: bare},
		{Name: "rows alone", Data: "2\n7 3 9\n5 8 2\n", Want: bare},
		{Name: "above commas", Data: "2 3\n7,3,9\n5,8,2\n", Want: bare},
		{Name: "above labels", Data: "2 3\n,x,y,z\na,7,3,9\nb,5,8,2\n", Want: labelled},
		{Name: "columns first", Data: "3 2\n7 3 9\n5 8 2\n", Want: bare, Warning: "columns first"},
		{Name: "wrapped", Data: " 3 \r\n 7 3 \r\n 9 \r\n 5 8 \r\n 2 \r\n 1 6 \r\n 4 \r\n", Want: square},
		{Name: "running on", Data: "3\n7 3 9 5\n8 2 1 6\n4\n", Want: square},
		{Name: "on one line", Data: "2 3\n7 3 9 5 8 2\n", Want: bare},
		{Name: "one to a line", Data: "3\n7\n3\n9\n5\n8\n2\n1\n6\n4\n", Want: square},
		{Name: "row or shape", Data: "3 2\n7 3\n6 2\n1 9\n", Want: tall, Warning: "shape"},
		{Name: "row", Data: "3 2\n7 3\n6 2\n1 9\n", Options: readtest.With(edgefile.FileOptions{Header: "no"}), Want: tall},
		{Name: "header of R", Data: "1 2\na 7 3\n", Want: "a|1|7; a|2|3"},
		{Name: "row missing", Data: "3\n7 3 9\n5 8 2\n", WantErr: "shape of 3 rows, but there are 2"},
		{Name: "value missing", Data: "3\n7 3 9 5\n8 2 1 6\n", WantErr: "calls for 9 values, but there are 8"},
		{Name: "wrong width", Data: "4\n,x,y\na,1,2\n", WantErr: ":1: the shape \"4\" calls for 4 columns"},
		{Name: "bad value", Data: "3\n7 3 9 5\nx 2 1 6\n4\n", Options: skip, WantErr: ":3: in cell 1 of the line"},
	})
}

func TestWrappedRowsBeyondTheHead(t *testing.T) {
	const side = 200
	for _, perLine := range []int{1, 12, 13} {
		data := fmt.Appendln(nil, side)
		var want []string
		for cell := range side * side {
			row, column := cell/side, cell%side
			data = fmt.Append(data, " ", cell)
			if column%perLine == perLine-1 || column == side-1 {
				data = append(data, '\n')
			}
			want = append(want, fmt.Sprint(row, "|", column, "|", cell))
		}
		checkMatrices(t, []readtest.Example{{Name: "f", Data: string(data), Want: strings.Join(want, "; ")}})
	}
}

func warningsOf(t *testing.T, data string, o edgefile.FileOptions) string {
	t.Helper()
	o.Format = "matrix"
	_, info, err := readtest.ReadWhole(t, readtest.File("f", data), readtest.With(o), scan.DefaultSizes)
	if err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	return strings.Join(info.Warnings, "\n")
}

func TestDoubtsAboutTheMeaning(t *testing.T) {
	const people, distances = ",a,b,c\nb,1,2,3\na,4,5,6\nc,7,8,9\n", "0 5 2\n5 0 4\n2 4 0\n"
	var none edgefile.FileOptions
	costs := edgefile.FileOptions{Objective: question.MinCost, Bipartite: true}
	for _, c := range []struct {
		name, data string
		options    edgefile.FileOptions
		want       string
	}{
		{"same labels", people, none, "--bipartite=false"},
		{"said to be two kinds", people, edgefile.FileOptions{Bipartite: true}, ""},
		{"said to be one kind", people, edgefile.FileOptions{NotBipartite: true}, ""},
		{"labels made up", ",0,1,2\n0,4,1,3\n1,2,9,5\n2,3,2,8\n", none, ""},
		{"not square", ",a,b,c\na,1,2,3\nb,4,5,6\n", none, ""},
		{"distances", distances, none, "symmetric"},
		{"symmetric by chance", ",x,y,z\na,0,5,2\nb,5,0,4\nc,2,4,0\n", none, ""},
		{"zeros on the diagonal alone", distances, costs, ""},
		{"adjacency", "0 3 0\n3 0 1\n0 1 0\n", costs, "if zero means"},
		{"filled with zeros", "4.5 0 2.5 7\n0 3.5 1 0\n6 8 0 9\n", costs, "if zero means"},
		{"zeros beside gaps", "4.5 0 2.5 NaN\n0 3.5 1 0\n6 8 0 9\n", costs, ""},
		{"negated scores", "-4.5 0 -2.5\n0 0 0\n", costs, ""},
		{"zeros as weights", "4.5 0 2.5\n0 0 0\n", none, ""},
	} {
		if got := warningsOf(t, c.data, c.options); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestZeroAmongOtherDigitsIsACost(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for side := 5; side < 60; side++ {
		var data []byte
		for range side {
			for range side {
				data = fmt.Append(data, r.IntN(10), " ")
			}
			data = append(data, '\n')
		}
		if got := warningsOf(t, string(data), edgefile.FileOptions{Objective: question.MinCost}); got != "" {
			t.Errorf("%s: %s", data, got)
		}
	}
}

func TestZerosInAMatrixMarketArray(t *testing.T) {
	costs := readtest.With(edgefile.FileOptions{Objective: question.MinCost})
	general, symmetric := readtest.Banner("array real general"), readtest.Banner("array real symmetric")
	const sparse, read = "2 3\n0\n4\n0\n0\n7\n0\n", "1|1|0; 2|1|4; 1|2|0; 2|2|0; 1|3|7; 2|3|0"
	readtest.Check(t, []readtest.Example{
		{Name: "costs", Data: general + sparse, Options: costs, Want: read, Warning: "write inf"},
		{Name: "weights", Data: general + sparse, Want: read},
		{
			Name:    "distances",
			Data:    symmetric + "3 3\n0\n5\n2\n0\n4\n0\n",
			Options: costs,
			Want:    "1|1|0; 2|1|5; 3|1|2; 2|2|0; 3|2|4; 3|3|0",
		},
		{
			Name:    "a path",
			Data:    symmetric + "3 3\n0\n5\n0\n0\n4\n0\n",
			Options: costs,
			Want:    "1|1|0; 2|1|5; 3|1|0; 2|2|0; 3|2|4; 3|3|0",
			Warning: "write inf",
		},
	})
}
