package format

import (
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

const roundingWarning = "whole weights above 2^53 (9007199254740992) were rounded to about 16 digits, " +
	"and the result and its proof are for the rounded weights; if their last digits matter, make them smaller: " +
	"under max_pairs and min_cost, subtracting one number from all changes no pair"

// Output is where every format sends its blocks. It does what is the same for all formats, and calls the sink.
type Output struct {
	// Name is that of the source.
	Name    string
	Options Options
	Layout  *Layout
	// Records counts the records so far, good and bad.
	Records int64

	sink    func(*edgeblock.Block) error
	sinkErr error
	watcher shapeWatcher
}

// NewOutput returns the output for a source, or for a range of it. reachesEnd says that it will get the last record.
func NewOutput(name string, o Options, l *Layout, reachesEnd bool, sink func(*edgeblock.Block) error) *Output {
	if o.Rounding == nil {
		o.Rounding = new(scan.Rounding)
	}
	l.Table.Notation.Rounding = o.Rounding
	return &Output{Name: name, Options: o, Layout: l, sink: sink, watcher: newShapeWatcher(name, o, l, reachesEnd)}
}

// Emit completes the edges of a block, and gives it to the sink.
func (out *Output) Emit(b *edgeblock.Block) error {
	if b.Records() == 0 {
		return nil
	}
	out.Records += b.Records()
	b.Bipartite = out.Layout.Info.Bipartite
	applySymmetry(b, out.Layout.Matrix.Mirror, out.Options.Objective)
	if err := out.fillKeys(b); err != nil {
		return err
	}
	ApplyWeights(b.Edges, out.Options.Weights)
	out.watcher.watch(b)
	out.sinkErr = out.sink(b)
	return out.sinkErr
}

// Warn adds a warning about the records.
func (out *Output) Warn(warnings ...string) {
	out.Layout.Info.Warnings = append(slices.Clip(out.Layout.Info.Warnings), warnings...)
}

// Close takes the error with which the reading ended, if any. It returns what is known of the source,
// and that error with the source's name. An error of the sink is returned as it is.
func (out *Output) Close(err error) (Info, error) {
	if out.Options.Rounding.Happened() && out.Options.Weights != WeightsUnit {
		out.Warn(roundingWarning)
	}
	info := out.Layout.Info
	info.Shape.Merge(out.watcher.shape())
	if out.sinkErr != nil {
		return info, out.sinkErr
	}
	return info, scan.InFile(out.Name, err)
}

// ApplyWeights applies --weights. A pair that is forbidden stays so.
func ApplyWeights(edges []edgeblock.Edge, mode string) {
	if mode != WeightsAbs && mode != WeightsUnit {
		return
	}
	unit := mode == WeightsUnit
	for i := range edges {
		switch w := &edges[i].W; {
		case *w == edgeblock.Forbidden:
		case unit:
			*w = 1
		default:
			*w = math.Abs(*w)
		}
	}
}

// applySymmetry accounts for the half of a symmetric or skew-symmetric matrix that is not stored.
// mirror is Matrix.Mirror: the entry (v, u) is the entry (u, v) times mirror.
func applySymmetry(b *edgeblock.Block, mirror int, objective question.Objective) {
	switch {
	case mirror != 0 && b.Bipartite:
		// Rows and columns are different vertices, so (v, u) is an edge of its own.
		b.Edges = withMirrorImages(b.Edges, float64(mirror))
	case mirror < 0:
		// (v, u) is the same pair with the opposite weight, and the better of the two counts.
		for i, e := range b.Edges {
			if e.W != edgeblock.Forbidden {
				b.Edges[i].W = math.Copysign(e.W, objective.Sign())
			}
		}
	}
}

// withMirrorImages inserts after each edge off the diagonal its reverse, whose weight is multiplied by sign.
func withMirrorImages(edges []edgeblock.Edge, sign float64) []edgeblock.Edge {
	stored := len(edges)
	images := 0
	for _, e := range edges {
		if e.U != e.V {
			images++
		}
	}
	edges = slices.Grow(edges, images)[:stored+images]
	// Going from the back, no edge is overwritten before it has been moved.
	to := len(edges)
	for _, e := range slices.Backward(edges[:stored]) {
		if e.U != e.V {
			image := edgeblock.Edge{U: e.V, V: e.U, W: e.W}
			if e.W != edgeblock.Forbidden {
				image.W *= sign
			}
			to--
			edges[to] = image
		}
		to--
		edges[to] = e
	}
	return edges
}
