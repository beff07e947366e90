package batch

import (
	"context"
	"fmt"

	"github.com/matchbeam/matchbeam/internal/input/inputs"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/state/graph"
)

// glanceEdges is the number of edges that suffice to show that a head is in no order. Most input is thus
// held back no further, and its checkpoints can begin.
const glanceEdges = 256

// maxUnweightedHeads is the number of heads whose edges all weigh 1 after which a graph is taken to have no weights.
// Until then they may be the lightest of sorted ratings.
const maxUnweightedHeads = 32

// maxShuffledBytes bounds the use of the temporary folder. Files that are larger together would hardly fit there,
// and to shuffle only their start does not help.
const maxShuffledBytes = 4 << 30

// maxSpoolBytes is the size at which a spool takes no more. Tests change it.
var maxSpoolBytes int64 = maxShuffledBytes

const noSpoolWarning = "the edges come sorted or row by row and could not be shuffled, so the result may be further " +
	"from the optimum; set TMPDIR to a folder with room, or pass --exact: %v"

// shuffler stands between the reader and the graph in the first pass, and shuffles input that misleads repricing.
//
// Repricing takes the edges so far for a fair sample of the graph. They are none if a dense graph comes sorted by
// weight, or row by row. So the shuffler holds back the head of the input, which is one usable edge more than a
// small graph has. If the head is in such an order, it and the edges after it go to a spool, and the graph gets them
// from there once the input ends or the spool is full. All other edges reach the graph in the order of the input.
//
// Only parsed, usable edges change places. So errors, warnings, bad records and skipped edges come as they would
// without a shuffler, in any format. What it does depends on the edges alone, and not on how they are cut into blocks.
type shuffler struct {
	graph *graph.Graph
	out   Out
	// held is the edges that neither the graph nor the spool has yet. It is passed on when it has headEdges.
	held      edgeblock.Block
	headEdges int
	// unweightedHeads counts the heads that have been passed on to look at the next.
	unweightedHeads int
	// spool is set while edges are being shuffled.
	spool *spool
	// done says that the graph has had all edges so far, and gets the rest as they come.
	done bool
}

// needsShuffler reports whether the first pass over a group of files may be worth shuffling.
func needsShuffler(s *job.Settings, group inputs.Group) bool {
	// With a graph column some graph would always be at its head, and no checkpoint could be saved.
	if s.ByColumn() || group.Bytes() > maxShuffledBytes {
		return false
	}
	isPapersAlgorithm := s.Match.Keep == 0
	// Such passes go on until the result is as good as was asked, in any order.
	unlimitedPasses := s.Match.Passes == 0 && s.Match.Rereads()
	return s.Match.Hold > 0 && !isPapersAlgorithm && !unlimitedPasses
}

// isActive reports whether the shuffler may hold edges that its graph has not had. A nil shuffler holds none.
func (s *shuffler) isActive() bool { return s != nil && !s.done }

// add takes the next block of an active shuffler.
func (s *shuffler) add(ctx context.Context, b *edgeblock.Block) error {
	if s.holdsEdges() && b.Bipartite != s.held.Bipartite {
		// The matcher refuses this block, but only once it has had the others.
		if err := s.finish(ctx); err != nil {
			return err
		}
		return Add(ctx, s.graph, b, s.out)
	}
	if err := s.graph.Matcher().SkipUnusable(b); err != nil {
		return err
	}
	skipped := *b
	skipped.Edges = nil
	if err := Add(ctx, s.graph, &skipped, s.out); err != nil {
		return err
	}

	s.held.Bipartite = b.Bipartite
	for i, e := range b.Edges {
		s.held.Append(b, e)
		var err error
		switch held := len(s.held.Edges); {
		case held == s.headEdges:
			err = s.passOn(ctx)
		case held == glanceEdges && s.spool == nil && !isSorted(s.held.Edges) && !comesInRows(&s.held):
			err = s.finish(ctx)
		}
		if err != nil {
			return err
		}
		if s.done {
			return Add(ctx, s.graph, &edgeblock.Block{Edges: b.Edges[i+1:], Text: b.Text, Bipartite: b.Bipartite}, s.out)
		}
	}
	return nil
}

func (s *shuffler) holdsEdges() bool { return len(s.held.Edges) > 0 || s.spool != nil }

// passOn gives the held edges to the spool or to the graph.
func (s *shuffler) passOn(ctx context.Context) error {
	if s.spool == nil {
		switch {
		case seemsUnweighted(s.held.Edges) && s.unweightedHeads < maxUnweightedHeads:
			s.unweightedHeads++
			return s.addHeld(ctx)
		case !misleadsRepricing(&s.held):
			return s.finish(ctx)
		}
		s.spool = &spool{}
	}
	if err := s.spool.write(&s.held); err != nil {
		s.graph.AddNotes(graph.Notes{Warnings: []string{fmt.Sprintf(noSpoolWarning, err)}})
		return s.finish(ctx)
	}
	s.clearHeld()
	if s.spool.size >= maxSpoolBytes {
		return s.finish(ctx)
	}
	return nil
}

// finish gives the graph all that has been held back, unless the shuffler is no longer active.
func (s *shuffler) finish(ctx context.Context) error {
	if !s.isActive() {
		return nil
	}
	if s.hasShuffled() {
		return s.emptySpool(ctx, func(b *edgeblock.Block) error { return Add(ctx, s.graph, b, s.out) })
	}
	defer s.discard()
	return s.addHeld(ctx)
}

// hasShuffled reports whether there are edges in the spool.
func (s *shuffler) hasShuffled() bool { return s.isActive() && s.spool != nil && s.spool.size > 0 }

// emptySpool is finish for a shuffler that has shuffled, with take in place of the graph.
func (s *shuffler) emptySpool(ctx context.Context, take job.Sink) error {
	defer s.discard()
	return s.spool.read(ctx, &s.held, take)
}

func (s *shuffler) addHeld(ctx context.Context) error {
	if len(s.held.Edges) == 0 {
		return nil
	}
	defer s.clearHeld()
	return Add(ctx, s.graph, &s.held, s.out)
}

func (s *shuffler) clearHeld() {
	s.held.Edges = s.held.Edges[:0]
	s.held.Text = s.held.Text[:0]
}

// discard frees the shuffler's memory and its spool, and leaves it inactive.
func (s *shuffler) discard() {
	if s.isActive() {
		s.spool.discard()
		*s = shuffler{graph: s.graph, out: s.out, done: true}
	}
}
