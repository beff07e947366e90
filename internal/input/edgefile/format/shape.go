package format

import (
	"cmp"
	"slices"
	"strings"
)

// Shape is a small summary of what some input looks like: which columns it has, and how its ids are spelt.
//
// Some mistakes show only when files are compared. One file may write an id as 2 and another as 2.0, or one may have
// lost its weights, and each reads without error. Different workers read those files, so each returns a shape, the
// shapes are merged, and [Shape.Warnings] says what does not fit together.
//
// The zero value is the shape of no input. Shapes are saved with a graph's state, as JSON.
type Shape []observation

// observation is one example of something that was seen in the input.
type observation struct {
	Kind kind `json:"kind"`
	// Class tells observations of one kind apart. A shape keeps one of each kind and class. For the spelling of an id
	// the class is its side in a bipartite graph, and for columns it is their names or positions.
	Class string `json:"class,omitempty"`
	// Rank decides which observation of a kind and class is kept: the lowest.
	Rank int    `json:"rank,omitempty"`
	File string `json:"file"`
	// Text is the example, as a warning would show it.
	Text string `json:"text,omitempty"`
}

// kind says what an observation is an example of. The values are stored, and must not change.
type kind string

// These kinds describe a file.
const (
	namedColumns     kind = "names"           // its columns have names, which are the class
	namedPositions   kind = "named positions" // the same, with their positions as the class
	unnamedPositions kind = "positions"       // its columns have no names, and their positions are the class
	weighted         kind = "weighted"
	unweighted       kind = "unweighted"
	weightUnit       kind = "unit"          // its weights are durations, whose unit is the class
	notBipartite     kind = "not bipartite" // it was read under --bipartite=false
	numberedRows     kind = "numbered rows" // it is a matrix whose rows have no labels; the class is the file
	loneRow          kind = "lone row"      // its only row was taken for an edge; the class is as if it were a header
	loneHeader       kind = "lone header"   // its only row was taken for a header; the class is the names of the ends
	totalsRow        kind = "totals"        // its last row looks like a row of totals
	sharedID         kind = "overlap"       // an id is in both of two columns that name different things
)

// These kinds are ways to spell an id.
const (
	integerID     kind = "integer"  // 2; the rank is the length, so that the shortest is kept
	zeroLedID     kind = "zero-led" // 007; the rank is minus the length, so that the longest is kept
	floatID       kind = "float"    // 2.0, 1e+05 or 1,234
	roundedID     kind = "rounded"  // 1.2E+17
	paddedID      kind = "padded"   // a space of any kind at either end
	spacedID      kind = "spaced"   // a plain space within
	noBreakID     kind = "no-break" // a no-break space within
	upperCaseUUID kind = "upper UUID"
	lowerCaseUUID kind = "lower UUID"
)

// maxClasses bounds the observations of one kind, so that a shape stays small however many files there are.
const maxClasses = 8

// MessageName stands for the name of a file in the shape of a stream's messages.
const MessageName = "a message"

// HasEnds reports whether some of the input has a source and a target of those names.
func (s Shape) HasEnds(source, target string) bool {
	ends := namesClass([3]string{source, target})
	return slices.ContainsFunc(s, func(o observation) bool {
		return o.Kind == namedColumns && strings.HasPrefix(o.Class, ends)
	})
}

// IsNotBipartite reports whether some of the input was read under --bipartite=false.
func (s Shape) IsNotBipartite() bool {
	return slices.ContainsFunc(s, func(o observation) bool { return o.Kind == notBipartite })
}

// Merge adds the observations of other to s. The result does not depend on the order in which shapes are merged,
// or on a shape being merged twice.
func (s *Shape) Merge(other Shape) {
	if len(other) == 0 {
		return
	}
	all := slices.Concat(*s, other)
	slices.SortFunc(all, func(a, b observation) int {
		return cmp.Or(
			cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Class, b.Class),
			cmp.Compare(a.Rank, b.Rank),
			cmp.Compare(a.File, b.File),
			cmp.Compare(a.Text, b.Text))
	})
	all = slices.CompactFunc(all, func(a, b observation) bool { return a.Kind == b.Kind && a.Class == b.Class })
	kept := all[:0]
	for _, o := range all {
		kindIsFull := len(kept) >= maxClasses && kept[len(kept)-maxClasses].Kind == o.Kind
		if !kindIsFull {
			kept = append(kept, o)
		}
	}
	*s = kept
}
