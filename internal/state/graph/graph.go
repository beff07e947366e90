// Package graph holds all that a job knows of a named graph, and encodes it so that it can be saved. It needs no
// runner, and does no I/O.
//
// Start with [Graph]. It has a matcher for each open window, takes edges (graph.go), and gives results when they are
// due (results.go). A [Set] is the graphs that share a key in the runner.
//
// A set is saved as a log, whose parts are, from the largest down:
//
//	log     a list of records, of which the first is a base (log.go)
//	record  one step of a log, with an entry for each graph that has changed (pack.go)
//	entry   one graph, either whole or as its changes since its last entry (entry.go)
//
// A base is a record or an entry that holds its graphs whole, and so needs nothing that came before it.
package graph

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
)

// MinTime is a time before every event. It stands for "not yet" and for "not known".
const MinTime = -1 << 62

const (
	// undated is the event time of a batch's edges, which have none. Set.DateChanges replaces it.
	undated = 0
	// globalEnd is the End of the only window of a batch, or of a stream with snapshots.
	globalEnd = 0
	// emptyFootprint is a rough size in bytes of a graph without its matchers.
	emptyFootprint = 256
)

// Graph is the state of one graph. Times are Unix milliseconds.
type Graph struct {
	name    string
	options matcher.Options
	timing  Timing
	header  header

	// tracking says that the graph has a base, so that its matchers record their changes for the next entry.
	tracking bool
	// notesChanged says that the notes or the layouts have changed since the last entry.
	notesChanged bool
	// queued says that the graph is in its Set's list of changed graphs.
	queued bool
	// lateReported is the count of late edges in the last result.
	lateReported int64
}

// header is all that is saved of a graph apart from its name and its matchers. It is stored as JSON in each entry.
type header struct {
	// Windows lists the open windows, in order of End.
	Windows []*window `json:"spans,omitempty"`
	// ClosedUntil says that windows which end at or before it take no more edges.
	ClosedUntil int64 `json:"closed"`
	// LateEdges counts the edges that came after one of their windows had closed.
	LateEdges int64 `json:"late,omitempty"`
	// LastSnapshot is the time of the last snapshot, or MinTime.
	LastSnapshot int64 `json:"snapshot"`
	// FirstChange is the event time of the first edges since the last snapshot, or MinTime if there were none.
	FirstChange int64 `json:"changed"`
	// InputLabel identifies the input files that were added last.
	InputLabel string `json:"batch,omitempty"`
	Notes      Notes  `json:"notes,omitzero"`
	// Layouts says how the graph's messages are read.
	Layouts edgefile.MessageLayouts `json:"layouts,omitzero"`
}

// window is a window of event time, with the matcher of its edges. As in Beam, a graph "without windows" has a
// single global one.
type window struct {
	End int64 `json:"end"`
	// Dirty says that edges have come since the window's last result.
	Dirty bool `json:"dirty,omitempty"`
	// Ended says that the watermark has passed End. The window stays open for the allowed lateness.
	Ended bool `json:"ended,omitempty"`

	matcher *matcher.Matcher
	// delta is what has changed the matcher since the last entry, or nil.
	delta *matcher.Delta
}

// New returns an empty graph.
func New(name string, options matcher.Options, timing Timing) *Graph {
	options.Graph = name
	return &Graph{
		name:    name,
		options: options,
		timing:  timing,
		header:  header{ClosedUntil: MinTime, LastSnapshot: MinTime, FirstChange: MinTime},
	}
}

// Name returns the graph's name.
func (g *Graph) Name() string { return g.name }

// findWindow returns the index that the window with the given end has, or would have.
func (g *Graph) findWindow(end int64) (i int, found bool) {
	return slices.BinarySearchFunc(g.header.Windows, end, func(w *window, end int64) int {
		return cmp.Compare(w.End, end)
	})
}

// openWindow returns the window with the given end, which it adds if it is new.
func (g *Graph) openWindow(end int64) *window {
	i, found := g.findWindow(end)
	if !found {
		g.header.Windows = slices.Insert(g.header.Windows, i, &window{End: end, matcher: matcher.New(g.options)})
	}
	return g.header.Windows[i]
}

// dropClosedWindows frees the windows that take no more edges.
func (g *Graph) dropClosedWindows() {
	g.header.Windows = slices.DeleteFunc(g.header.Windows, func(w *window) bool {
		return w.End <= g.header.ClosedUntil
	})
}

// IsLate reports whether one of the windows that hold an event time has closed. Windows that end at or before
// closedUntil count as closed too: the caller may know of those from other graphs (see Set.ClosedUntil).
func (g *Graph) IsLate(eventTime, closedUntil int64) bool {
	return g.timing.windowed() && g.timing.windowEnds(eventTime)[0] <= max(g.header.ClosedUntil, closedUntil)
}

// Add matches the edges of b, which have no event time.
func (g *Graph) Add(ctx context.Context, b *edgeblock.Block) error {
	return g.AddAt(ctx, b, undated, MinTime)
}

// AddAt matches the edges of b in each window that holds their event time and has not closed.
// closedUntil is as for IsLate.
func (g *Graph) AddAt(ctx context.Context, b *edgeblock.Block, eventTime, closedUntil int64) error {
	ends := []int64{globalEnd}
	if g.timing.windowed() {
		closedUntil = max(g.header.ClosedUntil, closedUntil)
		ends = slices.DeleteFunc(g.timing.windowEnds(eventTime), func(end int64) bool { return end <= closedUntil })
	}
	if g.IsLate(eventTime, closedUntil) {
		g.header.LateEdges += int64(len(b.Edges))
	}
	if g.header.FirstChange == MinTime {
		g.header.FirstChange = eventTime
	}
	for i, end := range ends {
		// A matcher filters a block in place, so every window but the last gets a copy.
		block := b
		if i < len(ends)-1 {
			block = b.CloneEdges()
		}
		if err := g.openWindow(end).add(ctx, block, g.tracking); err != nil {
			return err
		}
	}
	return nil
}

func (w *window) add(ctx context.Context, b *edgeblock.Block, tracking bool) error {
	w.Dirty = true
	if !tracking {
		return w.matcher.Add(ctx, b)
	}
	if w.delta == nil {
		w.delta = &matcher.Delta{}
	}
	return w.matcher.AddAndRecord(ctx, b, w.delta)
}

// Idle reports whether all windows of the graph have closed, and its results have counted all its late edges.
func (g *Graph) Idle() bool {
	return g.timing.windowed() && len(g.header.Windows) == 0 && g.header.LateEdges == g.lateReported
}

// AddNotes adds to what the graph's summaries say about its input.
func (g *Graph) AddNotes(n Notes) {
	g.header.Notes.Merge(n)
	g.notesChanged = true
}

// ReadMessages appends the records of some messages to b, and notes what they show. It gives the graph no edges.
// If the notes have changed, it returns all their warnings.
func (g *Graph) ReadMessages(
	messages []edgefile.Message, o edgefile.Options, b *edgeblock.Block,
) (warnings []string, err error) {
	h := &g.header
	info, err := edgefile.ReadMessages(messages, h.Layouts, h.Notes.Shape, o, b)
	if err != nil {
		return nil, err
	}
	before := h.Notes
	h.Notes.Merge(messageNotes(info))
	isSame := slices.Equal(h.Notes.Warnings, before.Warnings) && slices.Equal(h.Notes.Shape, before.Shape)
	if isSame && len(info.Learned) == 0 {
		return nil, nil
	}
	if len(info.Learned) > 0 {
		h.Layouts = info.Layouts
	}
	g.notesChanged = true
	return h.Notes.AllWarnings(), nil
}

// Inputs says how the graph's files were read.
func (g *Graph) Inputs() []result.Input { return g.header.Notes.Inputs }

// InputLabel returns what SetInputLabel was last given.
func (g *Graph) InputLabel() string { return g.header.InputLabel }

// SetInputLabel notes, in the caller's terms, which files were the last to be added. The label is saved with the
// graph, so whoever loads the graph can tell whether it has taken those files.
func (g *Graph) SetInputLabel(label string) { g.header.InputLabel = label }

// CheckRecordCounts is called once all files have been added. It fails if one of them did not hold the number of
// records that it declared.
func (g *Graph) CheckRecordCounts() error {
	g.notesChanged = true
	return g.header.Notes.checkRecordCounts()
}

// Bipartite reports whether the graph's edges so far have been bipartite.
func (g *Graph) Bipartite() bool {
	return slices.ContainsFunc(g.header.Windows, func(w *window) bool { return w.matcher.Bipartite() })
}

// Matcher returns the matcher of a graph without windows. What the caller changes through it is saved by
// EncodeBase, but not by EncodeChanges.
func (g *Graph) Matcher() *matcher.Matcher { return g.openWindow(globalEnd).matcher }

// Thresholds returns the parts of a filter for a graph without windows.
func (g *Graph) Thresholds(limit int) [][]byte { return g.Matcher().Thresholds(limit) }

// Footprint estimates the bytes of memory that the graph holds.
func (g *Graph) Footprint() int {
	size := emptyFootprint
	for _, w := range g.header.Windows {
		size += w.matcher.Footprint()
	}
	return size
}
