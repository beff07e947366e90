package binfile_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

func testdata(name string) string {
	return string(readtest.Must(os.ReadFile(filepath.Join("testdata", name))))
}

// TestOtherWriters reads every column of the files that testdata/write.py made, as ids and as weights.
func TestOtherWriters(t *testing.T) {
	table := readtest.Must(csv.NewReader(strings.NewReader(testdata("table.csv"))).ReadAll())
	header, rows := table[0], table[1:]
	textColumn := slices.Index(header, "text")
	check := func(file, data string, columns, want []string) {
		o := edgefile.Options{FileOptions: edgefile.FileOptions{Columns: columns}, SkipBad: true}
		got, _, err := readtest.ReadWhole(t, readtest.File(file, data), o, scan.DefaultSizes)
		if err != nil || !slices.Equal(got.Edges, want) || got.Records != int64(len(rows)) {
			t.Errorf("%s as %q: got %.200q and %v, want %.200q", file, columns, got, err, strings.Join(want, "; "))
		}
	}
	for _, file := range []string{
		"arrow.parquet", "arrow-v2.parquet", "duckdb.parquet", "duckdb-v2.parquet", "polars.parquet",
		"polars.avro", "fastavro.avro",
	} {
		data := testdata(file)
		names := readtest.Must(edgefile.Inspect(t.Context(), readtest.File(file, data), readtest.Using("1,2"))).Info.Names
		if len(names) < 9 {
			t.Errorf("%s has only the columns %q", file, names)
		}
		for _, name := range names[1:] {
			column := slices.Index(header, name)
			var ids, weights []string
			for _, row := range rows {
				if row[column] != "" {
					ids = append(ids, fmt.Sprintf("%s|%s|1", row[0], row[column]))
				}
				if w, err := strconv.ParseFloat(row[column], 64); err == nil {
					weights = append(weights, fmt.Sprintf("%s|%s|%v", row[0], row[textColumn], w))
				}
			}
			check(file, data, []string{"row", name}, ids)
			if name != "text" {
				check(file, data, []string{"row", "text", name}, weights)
			}
		}
	}
}

func TestPandas(t *testing.T) {
	const want = "1|2|1.5; 3|4|2"
	examples := []readtest.Example{
		{Name: "index", Want: want, Info: "source=caller, target=callee, weight=minutes"},
		{Name: "levels", Want: want, Warning: `"minutes" is being maximised`},
		{Name: "unnamed", Want: want},
		{Name: "numbered", Want: want},
		{Name: "half", Want: want},
		{Name: "range", Want: want},
		{Name: "range-by-type", Want: want},
		{Name: "range-unsure", Want: "2|7|1; 4|8|1", Warning: `index "caller" is not used`},
		{Name: "range-unsure", Want: "1|2|7; 3|4|8", Options: readtest.Using("caller,callee,rings")},
		{Name: "range-unused", Want: want},
		{Name: "seconds", Want: "1|2|90; 3|4|120", Info: "with weights in seconds"},
	}
	for i := range examples {
		examples[i].Data = testdata("pandas-" + examples[i].Name + ".parquet")
	}
	readtest.Check(t, examples)
}

// TestMisreads reads ordinary files that a reader can get wrong without noticing.
func TestMisreads(t *testing.T) {
	read := func(name string) (got readtest.Collected) {
		for _, path := range readtest.Must(filepath.Glob(filepath.Join("testdata", "misreads", name))) {
			src := readtest.File(path, readtest.Must(os.ReadFile(path)))
			info, err := edgefile.Read(t.Context(), src, edgefile.Options{}, got.Sink)
			if warnings := append(info.Shape.Warnings(), info.Warnings...); err != nil || len(warnings) > 0 {
				t.Errorf("%s: %v, with the warnings %q", path, err, warnings)
			}
		}
		return got
	}
	names := []string{"pandas-groupby.parquet", "half-floats.parquet", "union-default.avro", "partitioned/*/*"}
	for _, name := range names {
		if got := read(name); got.String() != "1|2|30; 2|3|40; 3|4|35" {
			t.Errorf("%s: got %q", name, got.Edges)
		}
	}
	var sources, targets int64
	for _, edge := range read("delta-packed-ids.parquet").Edges {
		var u, v int64
		readtest.Must(fmt.Sscanf(edge, "%d|%d|", &u, &v))
		sources += u
		targets += v
	}
	// DuckDB gives these sums.
	if sources != -160809071574 || targets != -134703892286 {
		t.Errorf("the ids of 33-bit deltas add up to %d and %d", sources, targets)
	}
}

func TestDurationsInTwoUnitsAreWarnedOf(t *testing.T) {
	var shape edgefile.Shape
	for _, name := range []string{"pandas-seconds.parquet", "pandas-milliseconds.parquet"} {
		src := readtest.File(name, testdata(name))
		info := readtest.Must(edgefile.Read(t.Context(), src, edgefile.Options{}, new(readtest.Collected).Sink))
		shape.Merge(info.Shape)
	}
	if got := shape.Warnings(); len(got) != 1 || !strings.Contains(got[0], "of seconds in pandas-seconds.parquet") {
		t.Errorf("the warnings are %q", got)
	}
}
