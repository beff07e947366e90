package tablefolder

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
)

// This file follows "Schema Serialization Format" and "Reader Requirements for Column Mapping" in the protocol.

// A dataType is stored as the name of a primitive type, or as an object for a struct, an array or a map.
type dataType struct {
	primitive string
	// fields is set for a struct.
	fields []structField
}

type structField struct {
	Name     string
	Type     dataType
	Metadata struct {
		PhysicalName string `json:"delta.columnMapping.physicalName"`
	}
}

func (t *dataType) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &t.primitive) == nil {
		return nil
	}
	var object struct{ Fields []structField }
	err := json.Unmarshal(data, &object)
	t.fields = object.Fields
	return err
}

// The modes of column mapping that can be read. Under the third, "id", columns are found by number.
const (
	noMapping   = "none"
	nameMapping = "name"
)

// mappingMode returns how the columns of the table's schema are found in its files.
func (v *version) mappingMode() string {
	return strings.ToLower(cmp.Or(v.metadata.Configuration["delta.columnMapping.mode"], noMapping))
}

// parseSchema sets v.columns and v.schema, unless the log has no schema and the files can do without.
func (v *version) parseSchema() error {
	if v.metadata.SchemaString == "" && v.mappingMode() == noMapping {
		return nil
	}
	var root dataType
	if err := json.Unmarshal([]byte(v.metadata.SchemaString), &root); err != nil {
		return err
	}
	v.addColumns(root.fields, "", "")
	schema, err := json.Marshal(v.columns)
	v.schema = string(schema)
	return err
}

// addColumns adds the fields of a struct to v.columns. The prefixes are those of their names in the table and in files.
func (v *version) addColumns(fields []structField, prefix, storedPrefix string) {
	for _, f := range fields {
		name, stored := prefix+f.Name, storedPrefix+f.Name
		if v.mappingMode() == nameMapping {
			stored = storedPrefix + cmp.Or(f.Metadata.PhysicalName, f.Name)
		}
		if f.Type.fields != nil {
			v.addColumns(f.Type.fields, name+".", stored+".")
			continue
		}
		column := columns.Declared{Name: name, Partition: slices.Contains(v.metadata.PartitionColumns, name)}
		if stored != name {
			column.Stored = stored
		}
		if f.Type.primitive != "variant" {
			column.Type = f.Type.primitive
		}
		v.columns = append(v.columns, column)
	}
}

// storedName returns the name that a column has in the table's files and in their partition values.
func (v *version) storedName(name string) string {
	for _, column := range v.columns {
		if column.Name == name {
			return cmp.Or(column.Stored, name)
		}
	}
	return name
}
