package statedir

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Folder is a state folder that a launcher has opened for its job.
type Folder struct {
	// Ref is complete once RegisterInputs has returned.
	Ref Ref
	// Graphs names the graphs that batches have saved, in order.
	Graphs []string
	// HasGraphs says that the folder holds graphs, of batches or of streams.
	HasGraphs bool
	// Interrupted says that the launcher before did not end in good order.
	Interrupted bool
	// Resuming says that a batch since the last commit has left checkpoints or graphs.
	Resuming bool

	options GraphOptions
	read    edgefile.Options
	launch  Launch
	// streamed says that the committed graphs hold edges from messages.
	streamed bool
	// unlock is nil where the folder cannot be locked.
	unlock func()
	// stopRenewing ends the renewal of the launcher's lease. It is nil until the job has a number.
	stopRenewing func()
}

// Launch says how a job is started.
type Launch struct {
	// Remote says that the workers are in other processes, and that a runner may yet refuse the job.
	Remote bool
	// Replaces says that the runner ends the job that is using the folder before it starts this one.
	Replaces bool
}

// Open takes a state folder for a job, which reads its input with the options read. It fails if another job is using
// the folder, or if the saved graphs have other settings. The caller must call Close or Detach.
func Open(ctx context.Context, dir string, o GraphOptions, read edgefile.Options, launch Launch) (*Folder, error) {
	unlock, err := storage.TryLock(dir)
	switch {
	case errors.Is(err, storage.ErrLocked):
		return nil, errInUse(dir)
	case err != nil && !errors.Is(err, errors.ErrUnsupported):
		return nil, err
	}
	f := &Folder{Ref: Ref{Dir: dir}, options: o, read: read, launch: launch, unlock: unlock}
	if err := f.open(ctx); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *Folder) locked() bool { return f.unlock != nil }

func (f *Folder) open(ctx context.Context) error {
	// The settings are checked twice. A job that is going to be refused must not first supersede another, or touch a
	// folder of version 1. But until the job has its number, another may still save graphs.
	if _, err := f.checkContent(ctx); err != nil {
		return err
	}
	before, err := f.takeNumber(ctx)
	if err != nil {
		return err
	}
	f.Interrupted = !before.Renewed.IsZero()
	f.streamed = before.Streamed
	f.holdLauncherLease(ctx)
	if err := f.Ref.checkManifest(ctx, f.options); err != nil {
		return err
	}
	hasJournals, err := f.checkContent(ctx)
	if err != nil {
		return err
	}

	// A batch reads no journals. And which files a stream has taken is known only from the graphs in its journals.
	batch := !f.options.Timing.Streaming()
	mustMerge := hasJournals && (batch || before.Loading != 0)
	r := &f.Ref
	r.Takeover = &takeover{From: before.Job, Settings: settingsOf(f.options, f.read), Batch: batch && !mustMerge}
	if mustMerge || !f.launch.Remote { // otherwise the first worker takes over
		if err := r.takeOver(ctx); err != nil {
			return err
		}
		r.Takeover = nil
	}
	// Without the lock, a staged file may be the claim of a job that is renewing its lease.
	if err := storage.RemoveAbandoned(ctx, r.Dir, f.locked()); err != nil {
		return err
	}
	if mustMerge {
		if err := f.mergeJournals(ctx, before.Loading); err != nil {
			return err
		}
	}
	r.inProcess().joined = !f.launch.Remote
	f.Graphs, f.Resuming, err = r.listGraphs(ctx)
	return err
}

// checkContent finds out whether the folder holds graphs, which sets f.HasGraphs, and fails if the job's settings do
// not fit them.
func (f *Folder) checkContent(ctx context.Context) (hasJournals bool, err error) {
	r := f.Ref
	c, err := r.readClaim(ctx)
	if err != nil {
		return false, err
	}
	r.Committed = c.Committed
	folders, err := r.graphFolders(ctx)
	if err != nil {
		return false, err
	}
	if err := r.checkClaimIsWhole(ctx, folders); err != nil {
		return false, err
	}
	hasJournals, err = r.hasJournals(ctx)
	if err != nil {
		return false, err
	}
	f.HasGraphs = hasJournals || slices.ContainsFunc(folders, graphFolder.hasGraph)
	if !f.HasGraphs { // they may have been lost
		f.HasGraphs, err = r.listsGraphs(ctx)
		if err != nil {
			return false, err
		}
	}
	return hasJournals, r.checkSettings(ctx, settingsOf(f.options, f.read), f.HasGraphs)
}

// takeNumber gives the job its number once the job before has ended, and returns the claim as it was.
// The job does not hold the claim yet: see takeOver.
func (f *Folder) takeNumber(ctx context.Context) (before claim, err error) {
	r := &f.Ref
	var lapsed claim
	if !f.launch.Replaces {
		lapsed, err = f.awaitLapse(ctx)
		if err != nil {
			return claim{}, err
		}
	}
	r.Token = rand.Text()
	err = r.updateClaim(ctx, func(c *claim) (bool, error) {
		if c.Token == r.Token { // an earlier attempt has succeeded
			return false, nil
		}
		if !f.launch.Replaces && c.renewedSince(lapsed) {
			return false, errInUse(r.Dir)
		}
		before = *c
		c.issue(r.Token)
		c.Renewed = time.Now().UTC()
		r.Job = c.Issued
		r.Committed = c.Committed
		return true, nil
	})
	return before, err
}

// Close says that the job has ended, or will never begin. The next job may have the folder at once.
func (f *Folder) Close() {
	f.release(func(c *claim) {
		replaced := c.Issued != f.Ref.Job
		if f.launch.Remote && c.Job == f.Ref.Job && !replaced {
			// A runner may keep idle workers for a while. Once the claim has another number, they renew nothing.
			c.Job++
			c.Until = time.Time{}
		}
	})
}

// Detach is Close for a launcher whose job goes on without it. From now on its workers hold the folder.
func (f *Folder) Detach() {
	f.release(func(c *claim) {
		begun := c.Job == f.Ref.Job && time.Until(c.Until) > 0
		if !begun && !c.hasCommitted(f.Ref.Job) {
			c.Until = time.Now().Add(startLease).UTC()
		}
	})
}

// releaseTimeout is how long a launcher that is ending tries to reach the folder.
const releaseTimeout = 3 * time.Second

// release ends the launcher's lease and its lock, and makes a last change to the claim.
func (f *Folder) release(change func(*claim)) {
	if f.stopRenewing != nil {
		f.stopRenewing()
		f.stopRenewing = nil
		ctx, cancel := context.WithTimeout(context.Background(), releaseTimeout)
		defer cancel()
		// If this fails, the lease lapses.
		_ = f.Ref.updateClaimAsLauncher(ctx, func(c *claim) {
			c.Renewed = time.Time{}
			change(c)
		})
	}
	if f.locked() {
		f.unlock()
		f.unlock = nil
	}
}
