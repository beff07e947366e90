package matcher

import (
	"context"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// Delta is what some blocks have done to a matcher: the edges that changed it, and the counts of all. Most
// edges change nothing, so a log of deltas is far smaller than the stream, and cheaper than saving the matcher
// each time. [Matcher.AddAndRecord] fills a Delta, and [Matcher.Replay] applies it. The zero value is empty.
type Delta struct {
	// Block holds the edges that changed the matcher, and the blocks' counts.
	// A skipped edge that brought a new id is among them, and so is a ban.
	Block edgeblock.Block
	// Omitted is what must be added to Block.Records to give the records of the whole blocks.
	Omitted int64
	// repricings says where repricing was considered. That follows from
	// the count of all usable edges, which the edges of Block do not tell.
	repricings []repricingPoint
	// hidesBans says that the delta is of version 1, in which bans cannot be told from other skipped edges.
	hidesBans bool
}

// repricingPoint is a call of Matcher.considerRepricing.
type repricingPoint struct {
	after int   // the number of the delta's edges that came before it
	seen  int64 // its argument
}

// The methods that record do nothing to a nil Delta.

// recordCounts counts a prepared block, at first as if none of its edges changed anything.
func (d *Delta) recordCounts(b *edgeblock.Block, bipartite bool) {
	if d != nil {
		d.Block.Bipartite = bipartite
		d.Block.Counts.Add(b.Counts)
		d.Omitted += int64(len(b.Edges))
	}
}

// recordEdge adds an edge of b that recordCounts has counted.
func (d *Delta) recordEdge(b *edgeblock.Block, e edgeblock.Edge) {
	if d != nil {
		d.Block.Append(b, e)
		d.Omitted--
	}
}

// recordChanged adds the edges of a chunk of b that are flagged.
func (d *Delta) recordChanged(b *edgeblock.Block, chunk []edgeblock.Edge, changed *changeFlags) {
	if d == nil {
		return
	}
	for i, e := range chunk {
		if changed[i] {
			d.recordEdge(b, e)
		}
	}
}

func (d *Delta) recordRepricing(seen int64) {
	if d != nil {
		d.repricings = append(d.repricings, repricingPoint{after: len(d.Block.Edges), seen: seen})
	}
}

// Replay applies a delta, which it overwrites in doing so. A matcher in the state in which the recording
// began ends in the state in which it ended. Any other matcher takes the delta's edges as it would a stream's.
func (m *Matcher) Replay(ctx context.Context, d *Delta) error {
	m.countRecords(d.Omitted+d.Block.Records(), d.Block.Counts)
	from := 0
	for _, point := range d.repricings {
		if err := m.replayEdges(d, from, point.after); err != nil {
			return err
		}
		from = point.after
		if m.passes.rereading {
			continue
		}
		if err := m.considerRepricing(ctx, point.seen); err != nil {
			return err
		}
	}
	return m.replayEdges(d, from, len(d.Block.Edges))
}

// replayEdges is Add for a range of a delta's edges, without counting or repricing.
func (m *Matcher) replayEdges(d *Delta, from, to int) error {
	b := &edgeblock.Block{Edges: d.Block.Edges[from:to], Text: d.Block.Text, Bipartite: d.Block.Bipartite}
	if err := m.prepare(b); err != nil {
		return err
	}
	if m.passes.rereading {
		return m.addInLaterPass(b, nil)
	}
	earlierBans := m.bans
	if err := m.addSkippedEnds(b, nil); err != nil {
		return err
	}
	if d.hidesBans {
		m.bans = earlierBans
	}
	return m.addInFirstPass(b, b.Edges, nil)
}

// A packed delta, in the types of package wire:
//
//	omitted  int    the records that the block does not stand for
//	block    bytes  a packed edgeblock.Block
//	for each time that repricing was considered, to the end
//	    after  uint  the number of the block's edges that came before
//	    seen   int   the number of usable edges in the stream until then
//
// In version 1, every skipped edge of the block has the weight edgeblock.Forbidden.
var deltaFormat = wire.Format{Magic: "MBDL", Version: 2}

// Pack encodes d.
func (d *Delta) Pack() []byte {
	block := d.Block.Pack()
	w := deltaFormat.NewWriter(len(block))
	w.Int(d.Omitted)
	w.Bytes(block)
	for _, point := range d.repricings {
		w.Uint(uint64(point.after))
		w.Int(point.seen)
	}
	return w.Seal()
}

// Unpack replaces the content of d with what Pack encoded.
func (d *Delta) Unpack(data []byte) error {
	r, err := deltaFormat.Open(data)
	if err != nil {
		return err
	}
	d.Omitted = r.Int()
	d.repricings = nil
	d.hidesBans = r.Version() == 1
	if err := d.Block.Unpack(r.Bytes()); err != nil {
		return err
	}
	previous := 0
	for r.More() {
		point := repricingPoint{after: int(r.Uint()), seen: r.Int()}
		r.Require(point.after >= previous && point.after <= len(d.Block.Edges))
		d.repricings = append(d.repricings, point)
		previous = point.after
	}
	return r.Close()
}
