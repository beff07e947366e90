package tablefolder

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// parseParquetActions returns the actions in a Delta checkpoint or a sidecar.
//
// Such a file has a struct column for each kind of action, and in each row all but one of
// them are null. The actions are returned in no order, and removals are left out.
func parseParquetActions(data []byte) (actions []action, err error) {
	// The library panics on some damaged files.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%.100q", fmt.Sprint(cause))
		}
	}()
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	r := columnReader{file: file}
	var (
		addPaths         = r.values("add", "path", firstLeaf)
		partitionValues  = r.maps("add", "partitionValues")
		deletionVectors  = r.values("add", "deletionVector", "storageType")
		sidecarPaths     = r.values("sidecar", "path", firstLeaf)
		readerVersions   = r.values("protocol", "minReaderVersion", firstLeaf)
		readerFeatures   = r.values("protocol", "readerFeatures", firstLeaf)
		metadataIDs      = r.values("metaData", "id", firstLeaf)
		schemas          = r.values("metaData", "schemaString", firstLeaf)
		partitionColumns = r.values("metaData", "partitionColumns", firstLeaf)
		configurations   = r.maps("metaData", "configuration")
	)

	// Each loop finds the rows of one kind of action by a field that the kind must have.
	for row, path := range addPaths {
		add := &fileAction{Path: path[0], PartitionValues: partitionValues[row]}
		if deletionVectors[row] != nil {
			add.DeletionVector = &struct{}{}
		}
		actions = append(actions, action{Add: add})
	}
	for _, path := range sidecarPaths {
		actions = append(actions, action{Sidecar: &fileAction{Path: path[0]}})
	}
	for row, text := range readerVersions {
		number, err := strconv.Atoi(text[0])
		if err != nil {
			return nil, errors.New("the reader version is not a number")
		}
		p := &protocol{MinReaderVersion: number, ReaderFeatures: readerFeatures[row]}
		actions = append(actions, action{Protocol: p})
	}
	for row := range metadataIDs {
		m := &metadata{
			SchemaString:     strings.Join(schemas[row], ""), // there is one, or none
			PartitionColumns: partitionColumns[row],
			Configuration:    configurations[row],
		}
		actions = append(actions, action{MetaData: m})
	}
	return actions, r.err
}

// A columnReader reads whole columns of a Parquet file as text.
type columnReader struct {
	file *parquet.File
	// err is the first error. After it, nothing more is read.
	err error
}

// firstLeaf stands for the name of the leaf in a field that has only one, such as a string or a list of strings.
const firstLeaf = ""

// values returns the values in one leaf column under a field of an action, by the number
// of their row. A row has one value, or several if the field is a list or a map.
//
// A null that is followed by a value in its row becomes "", so that the value keeps its
// index. Other nulls are dropped, and a row that has only nulls is left out.
func (r *columnReader) values(action, field, leaf string) map[int][]string {
	column := r.find(action, field, leaf)
	if column < 0 {
		return nil
	}
	rows := map[int][]string{}
	row := -1
	nulls := 0 // since the row's start or its last value
	add := func(v parquet.Value) {
		if v.RepetitionLevel() == 0 { // The value starts a row.
			row++
			nulls = 0
		}
		if v.IsNull() {
			nulls++
			return
		}
		rows[row] = append(rows[row], make([]string, nulls)...)
		rows[row] = append(rows[row], v.String())
		nulls = 0
	}
	for _, group := range r.file.RowGroups() {
		if r.err != nil {
			break
		}
		r.err = forEachValue(group.ColumnChunks()[column], add)
	}
	return rows
}

// maps is like values, for a field that is a map of strings. A key whose value is null is
// left out or maps to "".
func (r *columnReader) maps(action, field string) map[int]map[string]string {
	keys := r.values(action, field, "key")
	rows := map[int]map[string]string{}
	for row, values := range r.values(action, field, "value") {
		rows[row] = map[string]string{}
		for i := range min(len(values), len(keys[row])) {
			rows[row][keys[row][i]] = values[i]
		}
	}
	return rows
}

// find returns the index of a leaf column, or -1. It looks only at the two ends of a column's
// path, because writers give different names to the inner levels of lists and maps.
func (r *columnReader) find(action, field, leaf string) int {
	return slices.IndexFunc(r.file.Schema().Columns(), func(path []string) bool {
		if len(path) < 2 || path[0] != action || path[1] != field {
			return false
		}
		return leaf == firstLeaf || path[len(path)-1] == leaf
	})
}

// forEachValue calls visit with each value of a column chunk, nulls included.
func forEachValue(chunk parquet.ColumnChunk, visit func(parquet.Value)) error {
	reader := parquet.NewColumnChunkValueReader(chunk)
	defer reader.Close()
	// The size only spreads the cost of a call over many values.
	const valuesPerRead = 256
	var buffer [valuesPerRead]parquet.Value
	for {
		n, err := reader.ReadValues(buffer[:])
		for _, v := range buffer[:n] {
			visit(v)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}
