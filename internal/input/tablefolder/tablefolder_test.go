package tablefolder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
)

func TestTablesOfDeltaLake(t *testing.T) {
	for _, name := range []string{"overwritten", "checkpointed"} {
		var want, got [][2]string
		root := filepath.Join("testdata", name)
		data, err := os.ReadFile(root + ".json")
		if err != nil {
			t.Fatal(err)
		}
		if err := json.Unmarshal(data, &want); err != nil {
			t.Fatal(err)
		}
		files, warnings, err := Expand(t.Context(), []string{root})
		for _, f := range files {
			value := strings.TrimSuffix(strings.TrimPrefix(f.Partition, "shop="), "/")
			value, _ = url.PathUnescape(strings.TrimPrefix(value, "__HIVE_DEFAULT_PARTITION__"))
			got = append(got, [2]string{filepath.ToSlash(f.Path[len(root)+1:]), value})
		}
		if err != nil || len(warnings) > 0 || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q; %q, %v", name, got, want, warnings, err)
		}
	}
}

func TestEdgesOfTables(t *testing.T) {
	for _, c := range []struct{ table, graph, want string }{
		{"delta-table", "", "1|2|30; 2|3|40; 3|4|35"},
		{"checkpointed/shop=[5a]*", "shop", "1|51|1.5@50%/x=y; 0|50|7@a b"},
		{"mapped", "shop", "1|51|1.5@b; 0|50|1.5@a"},
	} {
		files, warnings, err := Expand(t.Context(), []string{filepath.Join("testdata", c.table)})
		var got readtest.Collected
		for _, f := range files {
			readtest.Must(edgefile.Read(t.Context(), f, edgefile.Options{GraphColumn: c.graph}, got.Sink))
		}
		if err != nil || len(warnings) > 0 || got.String() != c.want {
			t.Errorf("%s: got %q, want %q; %q, %v", c.table, got.Edges, c.want, warnings, err)
		}
	}
}

func TestAColumnThatAFileLacksIsNull(t *testing.T) {
	for _, c := range []struct{ table, columns, null, want string }{
		{"added-column", "", "weight", "a|c|0.5"},
		{"evolved", "ann,bob,score", "score", "a|c|0.5"},
		{"evolved", "ann,bob,terms.fee", "terms.fee", "a|c|3"},
		{"evolved", "1,2,5", "score", "a|c|0.5"},
		{"evolved", "site,bob,score", "site", "n|c|0.5"},
	} {
		files, _, err := Expand(t.Context(), []string{filepath.Join("testdata", c.table)})
		if err != nil {
			t.Fatal(err)
		}
		var strict, lenient edgefile.Options
		strict.Columns = strings.FieldsFunc(c.columns, func(r rune) bool { return r == ',' })
		lenient.Columns, lenient.SkipBad = strict.Columns, true
		var got readtest.Collected
		var failures error
		for _, f := range files {
			readtest.Must(edgefile.Read(t.Context(), f, lenient, got.Sink))
			_, err := edgefile.Read(t.Context(), f, strict, new(readtest.Collected).Sink)
			failures = errors.Join(failures, err)
		}
		says := fmt.Sprintf("row 1: the column %q is null", c.null)
		if strings.Join(got.Edges, "; ") != c.want || strings.Count(fmt.Sprint(failures), says) != 1 {
			t.Errorf("%+v: got %q, and without skipping %v", c, got.Edges, failures)
		}
	}
}

// folder holds the content of files by their paths.
type folder map[string]string

func commit(version int) string { return fmt.Sprintf("t/_delta_log/%020d.json", version) }

func checkpointName(version int, suffix string) string {
	return fmt.Sprintf("t/_delta_log/%020d.checkpoint.%s", version, suffix)
}

func add(path string) string    { return fmt.Sprintf(`{"add":{"path":%q}}`+"\n", path) }
func remove(path string) string { return fmt.Sprintf(`{"remove":{"path":%q}}`+"\n", path) }

const (
	created = `{"protocol":{"minReaderVersion":1}}` + "\n" + `{"metaData":{"id":"x"}}` + "\n"
	masked  = `{"add":{"path":"a/new.parquet","deletionVector":{"storageType":"u"}}}` + "\n"
	uuid    = "80a083e8-7026-4e79-81be-64bd76c43a11"
)

// row is a row of a checkpoint.
type row struct {
	Add      *addRow      `parquet:"add,optional"`
	Remove   *addRow      `parquet:"remove,optional"`
	Protocol *protocolRow `parquet:"protocol,optional"`
	MetaData *metadataRow `parquet:"metaData,optional"`
}

type addRow struct {
	Path   string             `parquet:"path"`
	Values map[string]*string `parquet:"partitionValues"`
	Vector *vectorRow         `parquet:"deletionVector,optional"`
}

type vectorRow struct {
	StorageType string `parquet:"storageType"`
}

type protocolRow struct {
	Version  int32    `parquet:"minReaderVersion"`
	Features []string `parquet:"readerFeatures,list"`
}

type metadataRow struct {
	ID            string            `parquet:"id"`
	Columns       []string          `parquet:"partitionColumns,list"`
	Configuration map[string]string `parquet:"configuration"`
}

func rows(t *testing.T, rows ...row) string {
	var data bytes.Buffer
	if err := parquet.Write(&data, rows, parquet.MaxRowsPerRowGroup(2)); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

// overwritten is a Delta table t whose version 1 has replaced a/old.parquet by a/new.parquet.
// The file b/failed.parquet is from a write that was never committed.
var overwritten = folder{
	commit(0):            created + add("a/old.parquet") + add("b/new.parquet"),
	commit(1):            remove("a/old.parquet") + add("a/new.parquet"),
	"t/a/old.parquet":    "x",
	"t/a/new.parquet":    "x",
	"t/b/new.parquet":    "x",
	"t/b/failed.parquet": "x",
	"t/notes.csv":        "x",
	"other.csv":          "x",
}

// write writes the files under root. In their content, ROOT stands for that folder.
func (f folder) write(t *testing.T, root string) {
	t.Helper()
	for name, content := range f {
		name = filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(content, "ROOT", root)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestExpand(t *testing.T) {
	protocol := row{Protocol: &protocolRow{Version: 1}}
	metadata := row{MetaData: &metadataRow{ID: "x"}}
	oldFile := row{Add: &addRow{Path: "a/old.parquet"}}
	maskedFile := row{Add: &addRow{Path: "a/old.parquet", Vector: &vectorRow{"u"}}}
	laterProtocol := row{Protocol: &protocolRow{3, []string{"timestampNtz", "later"}}}
	mapping := map[string]string{"a": "b", "delta.columnMapping.mode": "id"}
	const current = "t/a/new.parquet t/b/new.parquet"
	for _, c := range []struct {
		name, patterns string
		// more is written over the table overwritten.
		more                   folder
		want, warning, wantErr string
	}{
		{name: "folder", patterns: "t", want: current},
		{name: "folder above", patterns: ".", want: "other.csv " + current},
		{name: "subfolder", patterns: "t/a/", want: "t/a/new.parquet"},
		{name: "glob", patterns: "*/*/*.parquet", want: current},
		{name: "twice", patterns: "t/b t", want: "t/b/new.parquet t/a/new.parquet"},
		{
			name:     "glob of the shell",
			patterns: "t/a/new.parquet t/a/old.parquet",
			want:     "t/a/new.parquet",
			warning:  "left out 1",
		},
		{name: "lone current file", patterns: "t/a/new.parquet", want: "t/a/new.parquet"},
		{
			name:     "lone old file",
			patterns: "t/a/old.parquet",
			want:     "t/a/old.parquet",
			warning:  "one file of the Delta table",
		},
		{name: "old files", patterns: "t/a/old.parquet t/b/failed.parquet", wantErr: "holds no file"},
		{name: "glob of old files", patterns: "other.csv t/*/old*", wantErr: "holds no file"},
		{name: "file that is not the table's", patterns: "t/*.csv", want: "t/notes.csv"},
		{
			name:     "added again",
			patterns: "t/a",
			more:     folder{commit(2): add("a/%6Fld.parquet")},
			want:     "t/a/new.parquet t/a/old.parquet",
		},
		{
			name:     "absolute",
			patterns: "t/a",
			more:     folder{commit(2): remove("file://ROOT/t/a/new.parquet") + add("file:ROOT/t/a/old.parquet")},
			want:     "t/a/old.parquet",
		},
		{name: "clone", patterns: "t", more: folder{commit(2): add("s3://b/x.parquet")}, wantErr: "outside its folder"},
		{name: "upward", patterns: "t", more: folder{commit(2): add("a/../../other.csv")}, wantErr: "outside its folder"},
		{
			name:     "lost file",
			patterns: "t",
			more:     folder{commit(2): add("c/lost.parquet")},
			wantErr:  `"c/lost.parquet", which is missing`,
		},
		{name: "lost elsewhere", patterns: "t/a", more: folder{commit(2): add("c/lost.parquet")}, want: "t/a/new.parquet"},
		{name: "lost commit", patterns: "t", more: folder{commit(3): ""}, wantErr: "00002.json is missing"},
		{name: "empty commit", patterns: "t", more: folder{commit(1): ""}, wantErr: "is empty"},
		{name: "cut commit", patterns: "t", more: folder{commit(2): created[:50]}, wantErr: "line 2"},
		{name: "no protocol", patterns: "t", more: folder{commit(0): add("a/old.parquet")}, wantErr: "lacks the protocol"},
		{
			name:     "deletion vector",
			patterns: "t",
			more:     folder{commit(2): masked + remove("a/new.parquet")},
			wantErr:  "deletion vectors",
		},
		{name: "deletion vector elsewhere", patterns: "t/b", more: folder{commit(2): masked}, want: "t/b/new.parquet"},
		{
			name:     "deletion vector purged",
			patterns: "t",
			more:     folder{commit(2): masked, commit(3): add("a/new.parquet") + remove("a/new.parquet")},
			want:     current,
		},
		{
			name:     "known features",
			patterns: "t",
			more: folder{
				commit(2): `{"protocol":{"minReaderVersion":3,"readerFeatures":["deletionVectors","timestampNtz"]}}`,
			},
			want: current,
		},
		{
			name:     "unknown feature",
			patterns: "t",
			more:     folder{commit(2): `{"protocol":{"minReaderVersion":3,"readerFeatures":["catalogManaged"]}}`},
			wantErr:  `"catalogManaged"`,
		},
		{
			name:     "later reader",
			patterns: "t",
			more:     folder{commit(2): `{"protocol":{"minReaderVersion":4}}`},
			wantErr:  "version 4",
		},
		{
			name:     "column mapping",
			patterns: "t",
			more:     folder{commit(2): `{"metaData":{"configuration":{"delta.columnMapping.mode":"id"}}}`},
			wantErr:  "delta_scan",
		},
		{
			name:     "checkpoint",
			patterns: "t",
			want:     "t/a/old.parquet t/b/new.parquet",
			more: folder{
				checkpointName(5, "parquet"): rows(t, protocol, metadata, oldFile),
				commit(6):                    add("b/new.parquet"),
			},
		},
		{
			name:     "parts",
			patterns: "t",
			want:     "t/a/old.parquet",
			more: folder{
				checkpointName(5, "0000000001.0000000002.parquet"): rows(t, protocol, oldFile),
				checkpointName(5, "0000000002.0000000002.parquet"): rows(t, metadata, row{Remove: oldFile.Add}),
			},
		},
		{
			name:     "unfinished parts",
			patterns: "t",
			want:     current,
			more:     folder{checkpointName(1, "0000000001.0000000002.parquet"): rows(t, protocol, oldFile)},
		},
		{
			name:     "sidecar",
			patterns: "t",
			want:     "t/a/old.parquet",
			more: folder{
				checkpointName(5, uuid+".json"):    created + `{"sidecar":{"path":"s.parquet"}}`,
				"t/_delta_log/_sidecars/s.parquet": rows(t, oldFile),
			},
		},
		{
			name:     "partitions that the path does not show",
			patterns: "t",
			want:     "t/a/old.parquet:day=__HIVE_DEFAULT_PARTITION__/shop=1%2F2/",
			more: folder{
				checkpointName(5, "parquet"): rows(t, protocol,
					row{MetaData: &metadataRow{ID: "x", Columns: []string{"day", "shop"}}},
					row{Add: &addRow{Path: "a/old.parquet", Values: map[string]*string{"day": nil, "shop": new("1/2")}}}),
			},
		},
		{
			name:     "deletion vector in a checkpoint",
			patterns: "t",
			wantErr:  "deletion vectors",
			more: folder{
				checkpointName(5, "parquet"): rows(t, protocol, metadata, maskedFile),
			},
		},
		{
			name:     "feature in a checkpoint",
			patterns: "t",
			wantErr:  `"later"`,
			more: folder{
				checkpointName(5, "parquet"): rows(t, metadata, oldFile, laterProtocol),
			},
		},
		{
			name:     "mapping in a checkpoint",
			patterns: "t",
			wantErr:  "column mapping",
			more: folder{
				checkpointName(5, "parquet"): rows(t, protocol, row{MetaData: &metadataRow{ID: "x", Configuration: mapping}}),
			},
		},
		{name: "damaged checkpoint", patterns: "t", more: folder{checkpointName(5, "parquet"): "PAR1"}, wantErr: "damaged"},
		{
			name:     "Iceberg",
			patterns: "i",
			more:     folder{"i/metadata/v1.metadata.json": "{}", "i/data/f.parquet": "x"},
			wantErr:  "iceberg_scan",
		},
		{
			name:     "Iceberg's partition",
			patterns: "i/data/d=1/*",
			more:     folder{"i/metadata/00001-" + uuid + ".gz.metadata.json": "{}", "i/data/d=1/f.parquet": "x"},
			wantErr:  "Iceberg",
		},
		{
			name:     "not Iceberg",
			patterns: "i/data",
			more:     folder{"i/metadata/samples.metadata.json": "{}", "i/data/f.parquet": "x"},
			want:     "i/data/f.parquet",
		},
		{
			name:     "file called metadata",
			patterns: "i/data",
			more:     folder{"i/metadata": "{}", "i/data/f.parquet": "x"},
			want:     "i/data/f.parquet",
		},
		{
			name:     "Hudi",
			patterns: "h/2026",
			more:     folder{"h/.hoodie/hoodie.properties": "", "h/2026/f.parquet": "x"},
			wantErr:  `format("hudi")`,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			root := t.TempDir()
			t.Chdir(root)
			overwritten.write(t, root)
			c.more.write(t, root)
			files, warnings, err := Expand(t.Context(), strings.Fields(c.patterns))
			var got []string
			for _, f := range files {
				got = append(got, strings.TrimSuffix(filepath.ToSlash(f.Path)+":"+f.Partition, ":"))
			}
			if (err != nil) != (c.wantErr != "") || !strings.Contains(fmt.Sprint(err), c.wantErr) {
				t.Fatalf("got the error %v, want %q", err, c.wantErr)
			}
			warned := strings.Join(warnings, "")
			rightWarning := (warned != "") == (c.warning != "") && strings.Contains(warned, c.warning)
			if strings.Join(got, " ") != c.want || !rightWarning {
				t.Errorf("got %q with warnings %q, want %q and %q", got, warnings, c.want, c.warning)
			}
		})
	}
}
