package statedir

import (
	"context"
	"slices"
	"sync"
)

// takeover describes the step that makes the claim a job's own. A launcher of remote workers leaves that step to the
// first of them, so a job that its runner refuses never shuts out the one that is running.
type takeover struct {
	// From is the job that held the claim when the launcher looked at the folder.
	From     int64
	Settings settings
	// Loading says that the job is a stream with files of its own.
	Loading bool
	// Files lists those, unless the launcher has stored the list.
	Files []savedInput `json:",omitempty"`
	// Batch says that the job reads no journals, so that there must be none.
	Batch bool
	// Drain says that the folder is only for the graphs that a stream leaves behind, and needs no lease.
	Drain bool
}

// processState is what the workers of one process share about a job's use of its folder. A Ref cannot hold it, since
// each DoFn decodes a copy of its own.
type processState struct {
	mu sync.Mutex
	// joined says that this process sees to the job's lease: as its launcher, or as a worker that has called Join.
	joined bool
	// graphs names the graphs that batches have saved, if listed is true.
	graphs []string
	listed bool
	// lost names the key groups that have lost a record, if lostListed is true.
	lost       []string
	lostListed bool

	// receipts has a lock of its own.
	receipts receipts
}

// processStates holds a *processState for each job's token.
var processStates sync.Map

func (r Ref) inProcess() *processState {
	found, _ := processStates.LoadOrStore(r.Token, &processState{})
	p, _ := found.(*processState)
	return p
}

// Join must be called by a worker before it uses the folder. It takes the claim for the job if the launcher has not,
// and renews the job's lease for as long as the process lives. It does nothing for a Ref without a folder, or when
// the process has joined already.
func (r Ref) Join(ctx context.Context) error {
	if r.Dir == "" {
		return nil
	}
	p := r.inProcess()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.joined {
		return nil
	}
	if err := r.takeOver(ctx); err != nil {
		return err
	}
	if r.Takeover == nil || !r.Takeover.Drain {
		if _, err := r.renewWorkerLease(ctx); err != nil {
			return err
		}
		go r.holdWorkerLease(context.WithoutCancel(ctx))
	}
	p.joined = true
	return nil
}

// takeOver makes the claim the job's, provided that the folder is as its launcher found it.
func (r Ref) takeOver(ctx context.Context) error {
	t := r.Takeover
	if t == nil {
		return nil
	}
	err := r.updateClaim(ctx, func(c *claim) (bool, error) {
		if c.Job == r.Job { // another worker was first
			return false, nil
		}
		if c.Job != t.From || !slices.Equal(c.Committed, r.Committed) {
			return false, r.errSuperseded()
		}
		c.Job = r.Job
		if t.Loading {
			c.Loading = r.Job
		}
		return true, r.writeJobFiles(ctx, t)
	})
	if err != nil || !t.Batch {
		return err
	}
	// A stream that seemed to have ended may have written its first record since the launcher looked.
	// The batch's commit would remove that.
	hasJournals, err := r.hasJournals(ctx)
	if hasJournals {
		return errInUse(r.Dir)
	}
	return err
}

// writeJobFiles writes the files that must be there before the job holds the claim.
func (r Ref) writeJobFiles(ctx context.Context, t *takeover) error {
	if len(t.Files) > 0 {
		if err := writeJSON(ctx, r.inputsPath(r.Job), t.Files); err != nil {
			return err
		}
	}
	return writeJSON(ctx, r.path(settingsFile), t.Settings)
}
