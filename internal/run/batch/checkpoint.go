package batch

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/waves"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/state/statedir"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// A checkpoint holds a funnel's graphs with a position in its input: so many parts of files, and so many
// records of the next. A batch that finds one skips those parts, and parses the next but drops those records.
// The matcher thus gets the same edges in the same order, and gives the same result as if nothing had happened.
// No such checkpoint is saved while a shuffler is active, so a batch that resumes from one needs no shuffler.
// If the whole input has been shuffled, checkpoints of their own count the edges that have come back from the spool.
//
// Later checkpoints lie between passes, after the solve that ends one, since that is where most of their time goes.

// pace says how far apart two checkpoints lie: at least minPause, and at least workRatio times as long as saving
// one takes.
type pace struct {
	minPause, workRatio time.Duration
}

var (
	// withinPass lets checkpoints cost the first pass about a twentieth of its time at most.
	withinPass = pace{minPause: 2 * time.Second, workRatio: 20}
	// betweenPasses leaves out only those that would save next to nothing, since the next chance is a whole pass away.
	betweenPasses = pace{minPause: 100 * time.Millisecond, workRatio: 2}
)

// timePerByte is what the first checkpoint is expected to take for each byte of the graphs. Later ones are timed.
const timePerByte = 3 * time.Nanosecond

// Tests change these.
var (
	// partBytes is the size of the ranges in which a larger file is read, if its format allows.
	// It is the most that a batch must parse again when it resumes.
	partBytes int64 = 256 << 20
	// alwaysDue asks for a checkpoint before every block.
	alwaysDue = false
)

// readWithCheckpoints makes the first pass of a batch that has a state folder.
func (f *funnel) readWithCheckpoints(ctx context.Context) error {
	ctx, stopFetching := context.WithCancel(ctx)
	defer stopFetching()
	parts, err := resumableParts(ctx, f.settings, f.group.Files)
	if err != nil {
		return err
	}
	c := newCheckpoints(f.settings, f.group.Graph, parts)
	start, err := f.resumeFirstPass(ctx, c, parts)
	if err != nil {
		return err
	}
	if start == (statedir.Position{}) {
		if err := f.startShuffler(ctx); err != nil {
			return err
		}
	}
	done := min(start.Parts, len(parts))
	for i, part := range job.FetchAhead(ctx, parts[done:]) {
		from := statedir.Position{Parts: done + i}
		if i == 0 {
			from = start
		}
		if err := f.readPartFrom(ctx, c, part, from); err != nil {
			return err
		}
	}
	if err := f.finishShuffling(ctx, c, parts); err != nil {
		return err
	}
	if !f.settings.ByColumn() { // a graph that shares its files is no checkpoint of them
		c.folder.LabelComplete(f.all()[0])
	}
	if f.settings.Match.Rereads() {
		c.folder = c.folder.ForLaterPasses(f.settings.Match)
		f.checkpoints = c
	}
	return nil
}

// resumeFirstPass takes the graphs of the last checkpoint, if there is one, and returns its position.
func (f *funnel) resumeFirstPass(ctx context.Context, c *checkpoints, parts []waves.Part) (statedir.Position, error) {
	launcher := job.LauncherOf(ctx)
	start, saved, err := c.folder.Resume(ctx, f.settings.GraphOptions(launcher.Warn))
	if err != nil {
		return start, err
	}
	f.put(saved...)
	if start != (statedir.Position{}) && start.Parts < len(parts) {
		launcher.Warn(fmt.Sprintf("resuming from a checkpoint in %s", parts[start.Parts].File.Name()))
	}
	for _, skipped := range parts[:min(start.Parts, len(parts))] {
		launcher.CountBytes(cmp.Or(skipped.To, skipped.File.Size) - skipped.From)
	}
	return start, nil
}

// shuffledSuffix follows a graph's name in that of the checkpoints of a spool.
// It must change with any change to the order, or the blocks, in which a spool gives its edges back.
const shuffledSuffix = "\x00shuffled"

// finishShuffling is shuffler.finish once all parts have been read, with checkpoints. A batch
// that finds one has filled the spool again as it was, and drops the blocks that the saved graph has had.
func (f *funnel) finishShuffling(ctx context.Context, ofReading *checkpoints, parts []waves.Part) error {
	if !f.shuffler.hasShuffled() {
		return f.shuffler.finish(ctx)
	}
	name := f.group.Graph
	c := newCheckpoints(f.settings, name+shuffledSuffix, parts)
	c.last = ofReading.last
	// Positions lie in the last part, since they depend on all of them.
	at := statedir.Position{Parts: len(parts) - 1}

	launcher := job.LauncherOf(ctx)
	start, saved, err := c.folder.Resume(ctx, f.settings.GraphOptions(launcher.Warn))
	if err != nil {
		return err
	}
	known := int64(0)
	if len(saved) > 0 && start.Parts == at.Parts {
		launcher.Warn(fmt.Sprintf("resuming graph %q from a checkpoint after %d shuffled edges", name, start.Edges))
		f.put(saved...)
		known = start.Edges
	}
	return f.shuffler.emptySpool(ctx, func(b *edgeblock.Block) error {
		at.Edges += int64(len(b.Edges))
		if at.Edges <= known {
			return nil
		}
		if err := Add(ctx, f.graphs[name], b, f.out); err != nil {
			return err
		}
		return c.saveIfDue(ctx, at, f, withinPass)
	})
}

// endOrResumeFirstPass is endPass for the first pass. A graph that has a checkpoint between later passes is not
// solved, but replaced by that.
func (f *funnel) endOrResumeFirstPass(ctx context.Context) error {
	if f.checkpoints == nil {
		return f.endPass(ctx)
	}
	launcher := job.LauncherOf(ctx)
	_, saved, err := f.checkpoints.folder.Resume(ctx, f.settings.GraphOptions(launcher.Warn))
	if err != nil {
		return err
	}
	err = SideBySide(ctx, len(saved), func(ctx context.Context, i int) error {
		return endFirstPass(ctx, f.settings, f.graphs[saved[i].Name()])
	})
	if err != nil {
		return err
	}
	for _, g := range saved {
		delete(f.graphs, g.Name())
	}
	if len(saved) > 0 {
		progress := saved[0].Matcher().Progress()
		launcher.Warn(fmt.Sprintf("resuming graph %q from a checkpoint after pass %d", saved[0].Name(), progress.Ended))
		launcher.BeginPass(job.Pass{Number: progress.Pass, Ratio: progress.Ratio})
	}
	err = f.endPass(ctx)
	f.put(saved...)
	return err
}

// resumableParts returns the parts of the files, in order.
func resumableParts(ctx context.Context, s *job.Settings, files []storage.File) (parts []waves.Part, err error) {
	for _, file := range files {
		var layout edgefile.Layout
		if file.Length() > partBytes {
			layout, err = edgefile.InspectForRanges(ctx, file, s.Read)
			if err != nil {
				return nil, err
			}
		}
		// Only a graph that gets all the records of a file can add up those of its ranges.
		uncheckable := s.ByColumn() && DeclaresCount(layout)
		if !layout.Splittable || uncheckable {
			parts = append(parts, waves.Part{File: file})
			continue
		}
		for from := int64(0); from < file.Size; from += partBytes {
			parts = append(parts, waves.Part{File: file, Layout: layout, From: from, To: min(from+partBytes, file.Size)})
		}
	}
	return parts, nil
}

// readPartFrom gives the graphs the records of a part from a position on, and saves checkpoints between its blocks.
func (f *funnel) readPartFrom(ctx context.Context, c *checkpoints, part waves.Part, start statedir.Position) error {
	r := f.reader(ctx)
	next := statedir.Position{Parts: start.Parts}
	// known counts, by graph, the records at the head of the present block that the graph has had before.
	known := map[string]statedir.Position{}

	r.beforeSplit = func(b *edgeblock.Block) error {
		at := next
		next.Edges += int64(len(b.Edges))
		next.Bad += int64(len(b.Bad))
		clear(known)
		if f.shuffler.isActive() {
			return nil
		}
		if at.Edges >= start.Edges && at.Bad >= start.Bad {
			return c.saveIfDue(ctx, at, f, withinPass)
		}
		head := headOf(b, start.Edges-at.Edges, start.Bad-at.Bad)
		return r.splitByGraph(head, func(name string, own *edgeblock.Block) error {
			known[name] = statedir.Position{Edges: int64(len(own.Edges)), Bad: own.Counts.Bad}
			return nil
		})
	}
	addEdges := r.Edges
	r.Edges = func(name string, b *edgeblock.Block) error {
		if n, ok := known[name]; ok {
			b.Edges = slices.Delete(b.Edges, 0, int(n.Edges))
			b.Counts.Bad -= n.Bad
		}
		return addEdges(name, b)
	}
	return r.Read(ctx, part)
}

// headOf returns a view of at most so many of a block's first edges and bad records.
func headOf(b *edgeblock.Block, edges, bad int64) *edgeblock.Block {
	head := *b
	head.Edges = b.Edges[:min(max(edges, 0), int64(len(b.Edges)))]
	head.Bad = b.Bad[:min(max(bad, 0), int64(len(b.Bad)))]
	head.Counts.Bad = int64(len(head.Bad))
	return &head
}

// saveBetweenPasses saves a checkpoint of the graphs that have been solved and need another pass, if that is due.
func (f *funnel) saveBetweenPasses(ctx context.Context) error {
	if f.checkpoints == nil {
		return nil
	}
	return f.checkpoints.saveIfDue(ctx, statedir.Position{}, f, betweenPasses)
}

// checkpoints saves a funnel's checkpoints, and decides when.
type checkpoints struct {
	folder *statedir.Checkpointer
	// last is when the last checkpoint ended, and cost how long the next is expected to take.
	last time.Time
	cost time.Duration
}

func newCheckpoints(s *job.Settings, graph string, parts []waves.Part) *checkpoints {
	saved := make([]statedir.Part, len(parts))
	for i, p := range parts {
		saved[i] = statedir.Part{File: p.File, From: p.From, To: p.To}
	}
	return &checkpoints{folder: s.State.Checkpointer(graph, saved), last: time.Now()}
}

func (c *checkpoints) saveIfDue(ctx context.Context, at statedir.Position, f *funnel, p pace) error {
	began := time.Now()
	if !alwaysDue && !c.isDue(began, f.graphs, p) {
		return nil
	}
	err := c.folder.Save(ctx, at, f.all())
	c.last = time.Now()
	c.cost = c.last.Sub(began)
	return err
}

func (c *checkpoints) isDue(now time.Time, graphs map[string]*graph.Graph, p pace) bool {
	pause := now.Sub(c.last)
	if pause < p.minPause {
		return false
	}
	if c.cost == 0 {
		for _, g := range graphs {
			c.cost += timePerByte * time.Duration(g.Footprint())
		}
	}
	return pause >= p.workRatio*c.cost
}
