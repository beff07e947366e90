package perkey

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// LatestFolder is the folder, beside the graphs', that holds each graph's newest snapshot.
const LatestFolder = "_latest"

// Graphs are solved and stored side by side up to a total footprint of parallelBytes.
// Small ones mostly wait for storage, and parallelResults of them go together.
const (
	parallelBytes   = 128 << 20
	parallelResults = 64
)

// publish calls solve for each graph of a stream that is due by a time. That is to give its results to writeResult.
func publish(ctx context.Context, graphs *graph.Set, by int64, solve func(context.Context, *graph.Graph) error) error {
	return graphs.PublishDue(by, func(due []*graph.Graph) error {
		group, ctx := errgroup.WithContext(ctx)
		room := semaphore.NewWeighted(parallelBytes)
		for _, g := range due {
			size := min(max(int64(g.Footprint()), parallelBytes/parallelResults), parallelBytes)
			if err := room.Acquire(ctx, size); err != nil {
				return cmp.Or(group.Wait(), err)
			}
			group.Go(func() error {
				defer room.Release(size)
				return solve(ctx, g)
			})
		}
		return group.Wait()
	})
}

// writeResult writes a snapshot as of a time, or a window that ends then.
func (k *Key) writeResult(ctx context.Context, r *result.Result, at time.Time) error {
	s := k.Stage
	name := resultfile.TimeFolderName(at)
	if err := s.WriteResult(ctx, r, name); err != nil {
		return err
	}
	k.warnOnce(r.Summary.Graph, r.Summary.Warnings)
	if err := k.Out.Result(r); err != nil {
		return err
	}
	if s.Timing.Window > 0 {
		return nil
	}
	if err := s.makeLatest(ctx, r, name); err != nil {
		return err
	}
	if s.KeepSnapshots == 0 {
		return nil
	}
	return removeOldSnapshots(ctx, s.GraphFolder(r.Summary.Graph), name, s.KeepSnapshots)
}

// makeLatest shows the snapshot that was written under a name in LatestFolder too.
func (s *Stage) makeLatest(ctx context.Context, r *result.Result, name string) error {
	graphFolder := resultfile.FolderName(r.Summary.Graph)
	latest := storage.Join(s.Output, LatestFolder, graphFolder)
	// A link shows one whole snapshot at all times, and costs little. A bucket has no links, and needs a copy.
	err := storage.Link(latest, filepath.Join("..", graphFolder, name))
	if errors.Is(err, errors.ErrUnsupported) {
		_, err = resultfile.Write(ctx, latest, r, s.Write)
	}
	return err
}

// removeOldSnapshots removes from a graph's folder all snapshots up to the newest but the last keep of them.
func removeOldSnapshots(ctx context.Context, dir, newest string, keep int) error {
	names, err := storage.List(ctx, dir)
	if err != nil {
		return err
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		return !resultfile.IsTimeFolderName(name) || name > newest
	})
	for _, name := range names[:max(len(names)-keep, 0)] {
		folder := storage.Join(dir, name)
		summary, err := resultfile.ReadSummary(ctx, folder)
		if err == nil && summary.WindowEnd != "" {
			continue // another job's window, which no snapshot replaces
		}
		// Without its summary a folder holds no result, so no reader finds half of one.
		if err := storage.Remove(ctx, storage.Join(folder, resultfile.SummaryName)); err != nil {
			return err
		}
		if err := storage.RemoveAll(ctx, folder); err != nil {
			return err
		}
	}
	return nil
}
