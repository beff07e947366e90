package mwm

import "github.com/matchbeam/matchbeam/internal/mwm/question"

// ForbiddenPairs lists pairs that are never matched. The bounds of a result are those of the graph without them.
// Unless the graph is bipartite, the order of a pair's ids does not matter. The zero value is an empty list.
// It must not be changed while a Matcher has it.
type ForbiddenPairs question.ForbiddenPairs

func (f *ForbiddenPairs) list() *question.ForbiddenPairs { return (*question.ForbiddenPairs)(f) }

// Add forbids a pair in every graph.
func (f *ForbiddenPairs) Add(source, target string) { f.AddIn("", source, target) }

// AddIn forbids a pair in one of a pipeline's graphs. The graph of a Matcher has no name, and so is none of those.
func (f *ForbiddenPairs) AddIn(graph, source, target string) {
	f.list().Add(question.ForbiddenPair{Graph: graph, Source: source, Target: target})
}

// MarshalJSON lets Options travel as JSON, as the fields of a DoFn do.
func (f *ForbiddenPairs) MarshalJSON() ([]byte, error) { return f.list().MarshalJSON() }

// UnmarshalJSON is the inverse of MarshalJSON.
func (f *ForbiddenPairs) UnmarshalJSON(text []byte) error { return f.list().UnmarshalJSON(text) }
