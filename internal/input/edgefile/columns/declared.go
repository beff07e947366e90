package columns

// Declared is a column in the schema of a Delta table. Each of the table's files has it, under the name Stored,
// or else its value is null in all of that file's rows.
type Declared struct {
	Name string
	// Stored is empty if the files use Name.
	Stored string `json:",omitempty"`
	// Type is a primitive type of the Delta protocol, such as "long" or "decimal(10,2)". It is empty for an array,
	// a map or a variant. Each field of a struct is a column of its own, named outer.inner.
	Type string `json:",omitempty"`
	// Partition says that the column's value is in the table's log, so that a file need not have it.
	Partition bool `json:",omitempty"`
}
