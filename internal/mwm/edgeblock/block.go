// Package edgeblock holds edges in the form in which they travel: parsers fill a
// [Block], the pipeline ships it, and the matcher consumes it.
//
// A block holds many edges in a few flat slices, so that an edge costs no allocation.
// Start with [Block] in block.go. id.go says how the id of a vertex fits in 64 bits,
// and encoding.go how a block crosses a runner.
package edgeblock

import (
	"fmt"
	"math"
	"slices"
)

// MaxWeight is the largest magnitude that a weight may have. Sums of such
// weights over the most vertices that a graph may have stay finite.
const MaxWeight = 1e290

// Forbidden is the weight of a pair that the input rules out, under every
// objective. Its ends are still vertices, which may be listed as unmatched.
var Forbidden = math.Inf(-1)

// Edge is one record of the input. W is Forbidden, or at most MaxWeight in magnitude.
type Edge struct {
	U, V ID
	W    float64
}

// Counts tallies, by cause, the records that were read but are not, or no longer, edges of a block.
type Counts struct {
	// SelfLoop counts the edges from a vertex to itself.
	SelfLoop int64
	// Zero and Negative count the edges that cannot add to the weight of a matching.
	Zero     int64
	Negative int64
	// Bad counts the records that could not be parsed, and were set aside.
	Bad int64
	// Filtered counts the edges that were too light to matter under an earlier state of their matcher.
	Filtered int64
	// Forbidden counts the edges of that weight, and those with a vertex of capacity 0.
	Forbidden int64
	// Cutoff counts the edges that the question's cutoff rules out.
	Cutoff int64
}

// Add adds d to c.
func (c *Counts) Add(d Counts) {
	c.SelfLoop += d.SelfLoop
	c.Zero += d.Zero
	c.Negative += d.Negative
	c.Bad += d.Bad
	c.Filtered += d.Filtered
	c.Forbidden += d.Forbidden
	c.Cutoff += d.Cutoff
}

// Total returns the number of records counted.
func (c Counts) Total() int64 {
	return c.SelfLoop + c.Zero + c.Negative + c.Bad + c.Filtered + c.Forbidden + c.Cutoff
}

// BadRecord is a record that was set aside, with its place and the reason.
type BadRecord struct {
	// Source is a file's path or a message's id.
	Source string `json:"source"`
	// Line counts from 1 (rows, in a binary format), and is 0 where only Offset is known.
	Line   int64  `json:"line,omitempty"`
	Offset int64  `json:"offset,omitempty"`
	Reason string `json:"reason"`
	Record string `json:"record"`
	// Graph is the record's graph, where a graph column could still be read.
	Graph string `json:"graph,omitempty"`
}

// Block holds consecutive edges of the input, in their order. Its zero value is empty and ready for use.
type Block struct {
	Edges []Edge
	// Skipped holds the edges that a matcher has taken out of Edges, and counted. It is not packed.
	Skipped []Edge
	// Text holds the ids that are not plain integers.
	Text []byte
	// Bipartite says that sources and targets are separate id spaces.
	Bipartite bool
	// Graphs names the graph of each edge. It is empty unless a graph column is read.
	Graphs []ID
	// Bad lists the records that were set aside; Counts.Bad counts them.
	Bad    []BadRecord
	Counts Counts
}

// Reset empties b and keeps its memory.
func (b *Block) Reset() {
	*b = Block{Edges: b.Edges[:0], Skipped: b.Skipped[:0], Text: b.Text[:0], Graphs: b.Graphs[:0], Bad: b.Bad[:0]}
}

// Records returns the number of input records that b stands for.
func (b *Block) Records() int64 { return int64(len(b.Edges)) + b.Counts.Total() }

// Add appends an edge that no parser has checked, or says why it is unfit.
func (b *Block) Add(source, target string, weight float64) error {
	return b.AddUnder(1, source, target, weight)
}

// AddUnder is Add under an objective, whose sign is −1 for costs and otherwise 1. A weight beyond MaxWeight
// forbids the pair if it is worse than all others, as −∞ is, or +∞ as a cost. If it is better, it is an error.
func (b *Block) AddUnder(sign float64, source, target string, weight float64) error {
	if n := max(len(source), len(target)); n > MaxIDLength {
		return fmt.Errorf("an id of %d bytes is longer than the limit of %d", n, MaxIDLength)
	}
	switch {
	case math.Abs(weight) <= MaxWeight:
	case sign*weight < 0:
		weight = Forbidden
	default:
		return fmt.Errorf("edge %.40q-%.40q: weight %v is not a number between -%[4]g and %[4]g",
			source, target, weight, MaxWeight)
	}
	b.Edges = append(b.Edges, Edge{NewID(b, source), NewID(b, target), weight})
	return nil
}

// Append copies an edge of another block to the end of b.
func (b *Block) Append(from *Block, e Edge) {
	b.Edges = append(b.Edges, Edge{b.Adopt(from, e.U), b.Adopt(from, e.V), e.W})
}

// CloneEdges returns a block with a copy of b's edges and counts, which shares b's text. A matcher
// changes the edges and counts of a block that it is given, so give it this copy to leave b as it is.
func (b *Block) CloneEdges() *Block {
	return &Block{Edges: slices.Clone(b.Edges), Text: b.Text, Bipartite: b.Bipartite, Counts: b.Counts}
}
