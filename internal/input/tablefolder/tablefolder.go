// Package tablefolder lists input files that may lie in the folder of a Delta, Iceberg or
// Hudi table. Such a folder also holds the files of earlier versions and of writes that
// failed, so reading all of it would give wrong edges. Of a Delta table the package picks
// the current files, and it refuses the other two kinds.
//
// Start at [Expand]. table.go finds the tables above the files. delta_log.go replays a
// Delta table's log to get its current version, which delta.go describes.
// delta_checkpoint.go reads the log's Parquet files, and delta_schema.go the table's columns.
package tablefolder

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

var errNotCurrent = errors.New("the current version of the Delta table holds no file that this input names")

// Expand is like storage.Expand, but of the files in a Delta table it returns only those
// of the current version, each with its partition values and the schema. It refuses the tables that it
// cannot read, with an error that says how to export them.
//
// There is one exception. If a single file of a table is named in full, the user means that
// file. It is returned even if the table is refused or no longer holds it, with a warning.
func Expand(ctx context.Context, patterns []string) (files []storage.File, warnings []string, err error) {
	var listings []listing
	for _, pattern := range patterns {
		l, err := list(ctx, pattern)
		if err != nil {
			return nil, nil, err
		}
		listings = append(listings, l)
	}
	tables, err := findTables(ctx, listings)
	if err != nil {
		return nil, nil, err
	}

	s := selection{tables: tables, listings: listings, seen: map[string]bool{}}
	for _, l := range listings {
		if err := s.add(ctx, l); err != nil {
			return nil, nil, err
		}
	}
	if len(s.files) == 0 && len(patterns) > 0 {
		return nil, nil, fmt.Errorf("%s: %w", patterns[0], errNotCurrent)
	}
	if len(s.outdated) > 0 {
		s.warnf("left out %d of the named files, such as %s, "+
			"which the current version of their Delta table does not hold", len(s.outdated), s.outdated[0])
	}
	return s.files, s.warnings, nil
}

// A listing is a pattern and the files that it names, whether or not they are current.
type listing struct {
	pattern string
	files   []storage.File
}

func list(ctx context.Context, pattern string) (listing, error) {
	files, err := storage.Expand(ctx, []string{pattern})
	return listing{pattern: pattern, files: files}, err
}

// isFile reports whether the pattern is the name of a file, and not a folder or a glob.
func (l listing) isFile() bool { return len(l.files) == 1 && l.files[0].Path == l.pattern }

// A selection gathers the files to read, one listing after another.
type selection struct {
	// tables and listings are those of all the patterns.
	tables   tablesByRoot
	listings []listing

	// files holds the files selected so far, and seen their absolute paths.
	files []storage.File
	seen  map[string]bool
	// outdated lists the files that were named in full, but left out because they are not current.
	outdated []string
	warnings []string
}

// add selects those files of a listing that should be read.
func (s *selection) add(ctx context.Context, l listing) error {
	tables := s.tables.withDataIn(l)
	if len(tables) == 0 {
		s.addFiles(l.files)
		return nil
	}
	for _, t := range tables {
		t.load(ctx)
	}
	// The files were listed before the log was, so the listing may lack the files of the last commit.
	l, err := list(ctx, l.pattern)
	if err != nil {
		return err
	}

	current, err := s.currentFiles(l, tables)
	switch {
	case err == nil && len(current) > 0:
		s.addFiles(current)
	case l.isFile() && !s.othersName(tables[0], l):
		s.warnf("%s is one file of the %s table %s, and may hold rows that the table no longer has",
			l.pattern, tables[0].format, tables[0].root)
		s.addFiles(l.files)
	case err != nil:
		return err
	case l.isFile():
		// Several files of the table are named, most likely by a glob that the shell has expanded.
		s.outdated = append(s.outdated, l.pattern)
	default:
		return fmt.Errorf("%s: %w", l.pattern, errNotCurrent)
	}
	return nil
}

// currentFiles returns the files of a listing, less those that lie in one of the loaded
// tables and are not in its current version.
func (s *selection) currentFiles(l listing, tables []*table) ([]storage.File, error) {
	for _, t := range tables {
		if t.err != nil {
			return nil, t.err
		}
	}
	var current []storage.File
	listed := map[string]bool{}
	for _, f := range l.files {
		name := storage.Absolute(f.Path)
		listed[name] = true
		t := s.tables.holding(name)
		if !slices.Contains(tables, t) {
			current = append(current, f)
			continue
		}
		added, ok := t.version.files[t.relative(name)]
		if !ok {
			continue
		}
		if added.DeletionVector != nil {
			return nil, t.refusal("marks deleted rows with deletion vectors, which are not supported")
		}
		f.Partition = t.version.partitionPath(added)
		f.Schema = t.version.schema
		current = append(current, f)
	}
	if l.isFile() {
		return current, nil
	}

	// A folder stands for all that the table has in it, so none of that may be missing.
	// A glob names only what is there. It passes, since no path starts with it.
	folder := strings.TrimSuffix(storage.Absolute(l.pattern), "/") + "/"
	for _, t := range tables {
		if err := t.checkAllListed(folder, listed); err != nil {
			return nil, err
		}
	}
	return current, nil
}

// othersName reports whether a pattern other than that of l names a file in a table.
func (s *selection) othersName(t *table, l listing) bool {
	inTable := func(f storage.File) bool { return s.tables.holding(storage.Absolute(f.Path)) == t }
	for _, other := range s.listings {
		if other.pattern != l.pattern && slices.ContainsFunc(other.files, inTable) {
			return true
		}
	}
	return false
}

// addFiles selects those of the files that are not selected yet.
func (s *selection) addFiles(files []storage.File) {
	for _, f := range files {
		name := storage.Absolute(f.Path)
		if !s.seen[name] {
			s.seen[name] = true
			s.files = append(s.files, f)
		}
	}
}

func (s *selection) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}
