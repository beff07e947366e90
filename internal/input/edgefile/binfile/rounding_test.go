package binfile_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// filesWithWeight returns a file of each format that has w as a weight. Those of text have lines enough
// around it for the tuned parsers to meet it.
func filesWithWeight(w int64) map[string]string {
	type edge[T any] struct {
		Source, Target int64
		Weight         T
	}
	type decimalEdge struct {
		Source, Target int64
		Weight         int64 `parquet:"weight,decimal(0:18)"`
	}
	type matrixRow struct{ X, Y int64 }
	lines := func(format string) string {
		others := strings.Repeat(fmt.Sprintf(format, 7), 100)
		return others + fmt.Sprintf(format, w) + others
	}
	const decimal = `{"type":"bytes","logicalType":"decimal","precision":30,"scale":2}`
	hundredths := new(big.Int).Mul(big.NewInt(w), big.NewInt(100))
	positive := "\x00" + string(hundredths.Bytes())
	magnitude := uint64(max(w, -w))
	return map[string]string{
		"list.txt":         lines("1 2 %d\n"),
		"names.csv":        "source,target,weight\n" + lines("ann,bob,%d\n"),
		"places.csv":       "source,target,weight\n" + lines("1,2,%d.0\n"),
		"wide.csv":         "note,source,target,weight\n" + lines("x,1,2,\"%d.000\"\n"),
		"lines.jsonl":      lines(`{"source":1,"target":2,"weight":%d}` + "\n"),
		"networkx.txt":     lines("a b {'weight': %d}\n"),
		"market.mtx":       readtest.Banner("coordinate integer general") + "2 3 201\n" + lines("1 2 %d\n"),
		"matrix.csv":       lines("3,%d,5,6\n"),
		"long.parquet":     parquetOf([]edge[int64]{{1, 2, w}}),
		"unsigned.parquet": parquetOf([]edge[uint64]{{1, 2, magnitude}}),
		"decimal.parquet":  parquetOf([]decimalEdge{{1, 2, w}}),
		"matrix.parquet":   parquetOf([]matrixRow{{1, 2}, {3, w}}),
		"long.avro":        file(weight(`"long"`), long(int(w))),
		"decimal.avro":     file(weight(decimal), text(positive)),
		"signed.npy":       array("'<i8'", "False", "(2, 2)", 1, 2, 3, w),
		"unsigned.npy":     array("'<u8'", "False", "(2, 2)", 1, 2, 3, magnitude),
		"table.npy":        array("'<i8'", "False", "(1, 3)", 1, 2, w),
		"sparse.npz":       csrOf(array("'<i8'", "False", "(2,)", 7, w), []int64{0, 1, 2}, 0, 1),
	}
}

func TestEveryFormatSaysThatItRoundedAWeight(t *testing.T) {
	for w, rounded := range map[int64]bool{
		1<<53 - 1: false, 1 << 53: false, 1<<53 + 2: false, 1e18: false, 1 << 60: false, math.MinInt64: false,
		1<<53 + 1: true, -1<<53 - 1: true, 1e17 - 1: true, 1e18 + 100: true, math.MaxInt64: true,
	} {
		for name, data := range filesWithWeight(w) {
			var o edgefile.Options
			if strings.HasPrefix(name, "matrix") {
				o.Format = "matrix"
			} else if name == "table.npy" {
				o = readtest.Using("1,2,3")
			}
			if got := warnsOfRounding(t, name, data, o); got != rounded {
				t.Errorf("%s with the weight %d: a warning is %v", name, w, got)
			}
		}
	}
}

func TestOnlyWholeWeightsCountAsRounded(t *testing.T) {
	for line, rounded := range map[string]bool{
		"a;b;1e30":                               false,
		"a;b;1.2345678901234567e+18":             false,
		"a;b;0.12345678901234567890":             false,
		"a;b;+001267650600228229401496703205376": false, // 2^100
		"a;b;1267650600228229401496703205377":    true,
		"a;b;1,152,921,504,606,846,976.00":       false,
		"a;b;1,152,921,504,606,846,977.00":       true,
		"9007199254740993;b;1":                   false,
	} {
		o := readtest.With(edgefile.FileOptions{Delimiter: ";"})
		if got := warnsOfRounding(t, "edges.csv", "source;target;weight\n"+line, o); got != rounded {
			t.Errorf("%s: a warning is %v", line, got)
		}
	}
	unit := readtest.With(edgefile.FileOptions{Weights: "unit"})
	if warnsOfRounding(t, "m.npy", array[int64]("'<i8'", "False", "(1, 1)", 1<<53+1), unit) {
		t.Error("a weight that is not used was warned of")
	}
}

func warnsOfRounding(t *testing.T, name, data string, o edgefile.Options) bool {
	t.Helper()
	_, info, err := readtest.ReadWhole(t, readtest.File(name, data), o, scan.DefaultSizes)
	if err != nil {
		t.Error(err)
	}
	return strings.Contains(fmt.Sprint(info.Warnings), "were rounded")
}
