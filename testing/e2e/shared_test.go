package e2e_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// testData returns the rows of a table in the optional collection of test data, and its folder.
func testData(t *testing.T, folder, table string) (dir string, rows [][]string) {
	t.Helper()
	root := os.Getenv("MATCHBEAM_TESTDATA")
	if root == "" {
		t.Skip("MATCHBEAM_TESTDATA is not set")
	}
	dir = filepath.Join(root, folder)
	return dir, tableRows(t, dir, table)
}

// tableRows returns the rows below the header of a table of tab-separated values.
func tableRows(t *testing.T, dir, table string) (rows [][]string) {
	t.Helper()
	for line := range strings.Lines(read(t, dir, table)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows[1:]
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	must(t, err)
	return x
}

func TestRealGraphs(t *testing.T) {
	dir, rows := testData(t, "graphs", "expected.tsv")
	var mean float64
	var certified []float64
	for _, row := range rows {
		file := filepath.Join(dir, row[0])
		flags := strings.Fields(row[1])
		optimum := number(t, row[4])
		greedy := number(t, row[5])
		s := match(t, file, flags...)
		paper := match(t, file, append(flags, "--runner=direct", "--keep=0")...)
		share := s.Weight / optimum
		t.Logf("%-45s %.4f%% of the optimum, certified %.4f; the paper's %.2f%%, greedy %.2f%%",
			row[0], 100*share, s.CertifiedRatio, 100*paper.Weight/optimum, 100*greedy/optimum)
		wrongShare := share < max(0.975, greedy/optimum-0.001) || share > 1+1e-9
		boundTooLow := min(s.UpperBound, paper.UpperBound) < optimum*(1-1e-9)
		if wrongShare || boundTooLow || s.Bipartite != (row[3] == "yes") {
			t.Errorf("%s: %+v, with optimum %v", row[0], s, optimum)
		}
		if direct := match(t, file, append(flags, "--runner=direct")...); direct.Weight != s.Weight {
			t.Errorf("%s: %v on the direct runner, %v on Prism", row[0], direct.Weight, s.Weight)
		}
		fanout := match(t, file, append(flags, "--runner=direct", "--plan=fanout")...)
		if fanout.EdgesRead != s.EdgesRead || fanout.Weight < 0.975*optimum {
			t.Errorf("%s: %+v under fan-out", row[0], fanout)
		}
		mean = mean + share/float64(len(rows))
		certified = append(certified, s.CertifiedRatio)
	}
	slices.Sort(certified)
	if median := certified[(len(certified)-1)/2]; mean < 0.995 || median < 0.95 {
		t.Errorf("mean share %v, median certified ratio %v", mean, median)
	}
}

func TestTrickyInputs(t *testing.T) {
	dir, rows := testData(t, "inputs", "expected.tsv")
	for _, row := range rows {
		file := filepath.Join(dir, row[0])
		flags := strings.Fields(row[1])
		if row[2] == "error" {
			start(t, nil, nil, append(flags, "--input="+file)...).oneLine(t, 1, row[0], row[3])
		} else if s := match(t, file, flags...); math.Abs(s.Weight-number(t, row[2])) > 1e-9 {
			t.Errorf("%s: weight %v, want %s", row[0], s.Weight, row[2])
		}
	}
}

func TestMatrixMarketFiles(t *testing.T) {
	dir, rows := testData(t, "matrix-market", "sources.tsv")
	for _, row := range rows {
		if file := filepath.Join(dir, row[0]); strings.HasPrefix(row[6], "valid") {
			match(t, file, "--weights=abs", "--runner=direct")
		} else {
			start(t, nil, nil, "--input="+file).oneLine(t, 1, row[0])
		}
	}
}
