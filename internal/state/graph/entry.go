package graph

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// entryFormat is that of a graph's entry in a log. The types are those of package wire.
//
//	name    bytes  the graph's name
//	header  bytes  the struct header, as JSON; in an entry of changes, without the notes and layouts if unchanged
//	then, for each window that the header lists, in that order:
//	  tag   uint   tagUnchanged, tagMatcher or tagDelta
//	  data  bytes  not there for tagUnchanged; Matcher.Save for tagMatcher; Delta.Pack for tagDelta
//
// A base has tagMatcher for every window, and an entry of changes for none. A window that an earlier entry lists,
// and this one does not, has closed.
//
// In version 1, tagDelta is followed by the delta's count of edges that changed nothing, as an int, and then by its
// edges, as the bytes of Block.Pack.
var entryFormat = wire.Format{Magic: "MBGR", Version: 2}

const (
	tagUnchanged = 0
	tagMatcher   = 1
	tagDelta     = 2
)

// StopTracking spares the cost of recording changes. The graph's next entry must then be a base.
func (g *Graph) StopTracking() { g.tracking = false }

// EncodeBase returns an entry that holds the whole graph. From then on, the graph tracks its changes.
func (g *Graph) EncodeBase() ([]byte, error) { return g.encode(true) }

// EncodeChanges returns an entry that holds what has changed since the last one. Its size follows the edges that
// changed a matcher, not the size of the graph.
func (g *Graph) EncodeChanges() ([]byte, error) { return g.encode(false) }

func (g *Graph) encode(base bool) ([]byte, error) {
	h := g.header
	if !base && !g.notesChanged {
		h.Notes = Notes{}
		h.Layouts = edgefile.MessageLayouts{}
	}
	headerJSON, err := json.Marshal(h)
	if err != nil {
		return nil, err
	}
	out := entryFormat.NewWriter(len(headerJSON))
	out.Bytes([]byte(g.name))
	out.Bytes(headerJSON)
	for _, w := range h.Windows {
		switch {
		case base:
			out.Uint(tagMatcher)
			out.Bytes(w.matcher.Save())
		case w.delta != nil:
			out.Uint(tagDelta)
			out.Bytes(w.delta.Pack())
		default:
			out.Uint(tagUnchanged)
		}
		w.delta = nil
	}
	g.tracking = true
	g.notesChanged = false
	return out.Seal(), nil
}

// Restore returns the graph that a base and the entries after it describe.
func Restore(ctx context.Context, entries [][]byte, options matcher.Options, timing Timing) (*Graph, error) {
	g := New("", options, timing)
	for _, entry := range entries {
		if err := g.apply(ctx, entry); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// apply brings the graph to the state in which an entry was encoded.
func (g *Graph) apply(ctx context.Context, entry []byte) error {
	r, err := entryFormat.Open(entry)
	if err != nil {
		return err
	}
	g.name = string(r.Bytes())
	g.options.Graph = g.name
	var next header
	if err := json.Unmarshal(r.Bytes(), &next); err != nil {
		return wire.ErrDamaged
	}
	for _, w := range next.Windows {
		if w == nil {
			return wire.ErrDamaged
		}
		w.matcher = g.openWindow(w.End).matcher
		if err := w.updateMatcher(ctx, r, g.options); err != nil {
			return err
		}
	}
	if next.Notes.IsZero() {
		next.Notes = g.header.Notes
	}
	if slices.Contains(next.Layouts.List, nil) {
		return wire.ErrDamaged
	}
	if next.Layouts.List == nil {
		next.Layouts = g.header.Layouts
	}
	g.header = next
	return r.Close()
}

// updateMatcher reads a window's tag and data, and applies them.
func (w *window) updateMatcher(ctx context.Context, r *wire.Reader, options matcher.Options) (err error) {
	switch r.Uint() {
	case tagUnchanged:
		return nil
	case tagMatcher:
		w.matcher, err = matcher.Restore(r.Bytes(), options)
		return err
	case tagDelta:
		delta, err := readDelta(r)
		if err != nil {
			return err
		}
		return w.matcher.Replay(ctx, delta)
	}
	return wire.ErrDamaged
}

func readDelta(r *wire.Reader) (*matcher.Delta, error) {
	delta := &matcher.Delta{}
	if r.Version() == 1 {
		delta.Omitted = r.Int()
		return delta, delta.Block.Unpack(r.Bytes())
	}
	return delta, delta.Unpack(r.Bytes())
}
