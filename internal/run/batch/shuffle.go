package batch

import (
	"context"
	"fmt"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/state/graph"
)

// maxUnweightedHeads is the number of heads whose edges all weigh 1 after which a graph is taken to have no weights.
// Until then they may be the lightest of sorted ratings.
const maxUnweightedHeads = 32

// maxSpoolBytes is the size at which a spool takes no more. It bounds the use of the temporary folder, and the
// time for which a batch saves no checkpoint. Tests change it.
var maxSpoolBytes int64 = 1 << 30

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

// needsShuffler reports whether a job's first pass is worth shuffling.
func needsShuffler(s *job.Settings) bool {
	isPapersAlgorithm := s.Match.Keep == 0
	// Such passes go on until the result is as good as was asked, in any order.
	unlimitedPasses := s.Match.Passes == 0 && s.Match.Rereads()
	// With a graph column some graph would always be at its head, and no checkpoint could be saved.
	return s.Match.Hold > 0 && !isPapersAlgorithm && !unlimitedPasses && !s.ByColumn()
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
		if len(s.held.Edges) < s.headEdges {
			continue
		}
		if err := s.passOn(ctx); err != nil {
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
	defer s.discard()
	if s.spool == nil || s.spool.size == 0 {
		return s.addHeld(ctx)
	}
	return s.spool.read(ctx, &s.held, func(b *edgeblock.Block) error { return Add(ctx, s.graph, b, s.out) })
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
