package tablefolder

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
)

// This file follows "Action Reconciliation" in the Delta Transaction Log Protocol. Its
// structs have the fields of the log's JSON that a reader needs, under the same names.

// An action is a line of a commit or a row of a Delta checkpoint. At most one field is set.
type action struct {
	// Add and Remove put a data file into the table, and take one out.
	Add, Remove *fileAction
	// Sidecar names a file with more actions of the same Delta checkpoint.
	Sidecar  *fileAction
	Protocol *protocol
	MetaData *metadata
}

// A fileAction is the file that an action is about.
type fileAction struct {
	// Path is a URI, usually relative to the table's root.
	Path string
	// PartitionValues maps each partition column to its value in all of the file's rows. Null is "".
	PartitionValues map[string]string
	// DeletionVector is not nil if some of the file's rows have been deleted.
	DeletionVector *struct{}
}

// protocol says what a reader must understand to read the table.
type protocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

// metadata holds the table's settings.
type metadata struct {
	SchemaString     string
	PartitionColumns []string
	Configuration    map[string]string
}

// maxReaderVersion is the newest version of the protocol that this package knows.
const maxReaderVersion = 3

// supportedFeatures lists the reader features that a table may have.
var supportedFeatures = []string{
	// These are refused only where they are used in a way that cannot be read.
	"columnMapping", "deletionVectors",
	// These leave the data files readable as they are.
	"timestampNtz", "typeWidening", "typeWidening-preview", "v2Checkpoint", "vacuumProtocolCheck",
	"variantType", "variantType-preview", "variantShredding", "variantShredding-preview",
}

// A version is the state of a Delta table after a commit.
type version struct {
	number   int64
	protocol *protocol
	metadata *metadata
	// files holds the action that added each data file, by the name that resolve gives the file.
	files map[string]*fileAction
	// columns is the table's schema, and schema the same as JSON.
	columns []columns.Declared
	schema  string
}

// apply replays the actions of one commit to the table at root.
//
// They have no order. A file that is both removed and added has only changed its deletion
// vector and stays in the table, so the removals go first.
func (v *version) apply(root string, actions []action) {
	for _, a := range actions {
		if a.Remove != nil {
			name, _ := resolve(root, a.Remove.Path)
			delete(v.files, name)
		}
	}
	for _, a := range actions {
		if a.Add != nil {
			name, _ := resolve(root, a.Add.Path)
			v.files[name] = a.Add
		}
		if a.Protocol != nil {
			v.protocol = a.Protocol
		}
		if a.MetaData != nil {
			v.metadata = a.MetaData
		}
	}
}

// resolve returns the path, relative to root, that a URI in the log names.
// If the file lies outside root, it returns the URI and false.
func resolve(root, uri string) (name string, inside bool) {
	name, err := url.PathUnescape(uri)
	if err != nil {
		name = uri // Its writer did not escape a percent sign.
	}
	if local, ok := strings.CutPrefix(name, "file:/"); ok {
		name = path.Clean("/" + local)
	}
	name = strings.TrimPrefix(name, root)
	if hasScheme(name) {
		return uri, false
	}
	name = path.Clean(name)
	if path.IsAbs(name) || strings.HasPrefix(name, "../") {
		return uri, false
	}
	return name, true
}

// hasScheme reports whether a name starts like "s3:/". A partition's folder such as "at=12:/" does not count.
func hasScheme(name string) bool {
	scheme, _, found := strings.Cut(name, ":/")
	return found && !strings.ContainsAny(scheme, "=/")
}

// whyUnsupported returns the reason why reading the version's data files would not give
// its rows, in the form that table.refusal takes. It returns "" if there is none.
func (v *version) whyUnsupported(root string) string {
	if v.protocol.MinReaderVersion > maxReaderVersion {
		return fmt.Sprintf("needs a reader of version %d, and %d is the last that is supported",
			v.protocol.MinReaderVersion, maxReaderVersion)
	}
	for _, feature := range v.protocol.ReaderFeatures {
		if !slices.Contains(supportedFeatures, feature) {
			return fmt.Sprintf("uses the feature %.60q, which is not supported", feature)
		}
	}
	if mode := v.mappingMode(); mode != noMapping && mode != nameMapping {
		return fmt.Sprintf("uses column mapping by %.60q, which is not supported", mode)
	}
	for _, name := range slices.Sorted(maps.Keys(v.files)) {
		if _, inside := resolve(root, v.files[name].Path); !inside {
			return fmt.Sprintf("has files outside its folder, such as %.200q", name)
		}
	}
	return ""
}

// hiveNull stands for a null value in the name of a partition's folder.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// hiveEscaper escapes the characters that have a meaning in the path of a partition.
var hiveEscaper = strings.NewReplacer("%", "%25", "/", "%2F", "=", "%3D", `\`, "%5C")

// partitionPath returns a file's partition values as Hive would name its folders, as in
// "day=1/shop=a%2Fb/". The file's own path need not show them.
func (v *version) partitionPath(f *fileAction) string {
	var folders strings.Builder
	for _, column := range v.metadata.PartitionColumns {
		value := cmp.Or(f.PartitionValues[v.storedName(column)], hiveNull)
		folders.WriteString(hiveEscaper.Replace(column) + "=" + hiveEscaper.Replace(value) + "/")
	}
	return folders.String()
}
