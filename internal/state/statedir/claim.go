package statedir

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// ErrSuperseded says that a job may no longer write to its state folder.
var ErrSuperseded = errors.New("another job has taken over the state folder")

func (r Ref) claimPath() string { return r.path(jobsFolder, "claim.json") }

// claim says which job may write to the folder. It is stored as jobs/claim.json, and changes only through
// storage.Update, so that no change is lost to another:
//
//	{
//	  "job": 4,
//	  "issued": 4,
//	  "token": "TDPGJ3BW5ZK6XAQ7VHNM2CLYRE",
//	  "renewed": "2030-01-01T12:00:00Z",
//	  "until": "2030-01-01T12:00:30Z",
//	  "committed": [1, 3],
//	  "loading": 4,
//	  "streamed": true
//	}
//
// Safety rests on Job alone, which is a fencing token and needs no clock: a job with another number can neither
// commit nor have a message acknowledged. The times only keep a new job from shutting out a live one (see lease.go).
type claim struct {
	// Job is the job that holds the claim.
	Job int64 `json:"job"`
	// Issued is the highest number that a job has been given. It is beyond Job while that job's workers have not
	// begun, and stays so if they never do.
	Issued int64 `json:"issued,omitempty"`
	// Token is that of the job numbered Issued. If a request is repeated, the launcher knows its own change by it.
	Token string `json:"token"`
	// Renewed is when a launcher last showed that it was alive. It is zero once that has ended in good order.
	Renewed time.Time `json:"renewed,omitzero"`
	// Until is the end of the lease of workers in other processes.
	Until time.Time `json:"until,omitzero"`
	// Committed lists, in order, the jobs whose graphs count.
	Committed []int64 `json:"committed,omitempty"`
	// Loading is the number of a stream that was given files, which some of its graphs may have taken, or 0.
	Loading int64 `json:"loading,omitempty"`
	// Streamed says that the committed graphs hold edges from messages.
	Streamed bool `json:"streamed,omitempty"`
}

// issue gives the next number to the job with the token.
func (c *claim) issue(token string) {
	c.Issued = max(c.Job, c.Issued) + 1
	c.Token = token
}

func (c *claim) hasCommitted(job int64) bool { return slices.Contains(c.Committed, job) }

// updateClaim has change edit the claim, and stores it if change says so. It may call change several times.
func (r Ref) updateClaim(ctx context.Context, change func(*claim) (store bool, err error)) error {
	path := r.claimPath()
	return storage.Update(ctx, path, func(old []byte) (_ []byte, err error) {
		var c claim
		if old != nil {
			c, err = decodeJSON[claim](path, old)
			if err != nil {
				return nil, err
			}
		}
		store, err := change(&c)
		if err != nil || !store {
			return nil, err
		}
		return encodeJSON(c), nil
	})
}

// updateOwnClaim is updateClaim for the job that holds the claim. For any other it fails with ErrSuperseded.
func (r Ref) updateOwnClaim(ctx context.Context, change func(*claim) (store bool)) error {
	return r.updateClaim(ctx, func(c *claim) (bool, error) {
		if c.Job != r.Job {
			return false, r.errSuperseded()
		}
		return change(c), nil
	})
}

// updateClaimAsLauncher is updateClaim for a job that holds the claim, or is the next to.
// For any other it does nothing.
func (r Ref) updateClaimAsLauncher(ctx context.Context, change func(*claim)) error {
	return r.updateClaim(ctx, func(c *claim) (bool, error) {
		if c.Job != r.Job && c.Issued != r.Job {
			return false, nil
		}
		change(c)
		return true, nil
	})
}

// readClaim returns the claim, which is zero in a new folder.
func (r Ref) readClaim(ctx context.Context) (found claim, err error) {
	err = r.updateClaim(ctx, func(c *claim) (bool, error) {
		found = *c
		return false, nil
	})
	return found, err
}

// checkClaim fails with ErrSuperseded unless the job holds the claim. It writes nothing.
func (r Ref) checkClaim(ctx context.Context) error {
	return r.updateOwnClaim(ctx, func(*claim) bool { return false })
}

func (r Ref) errSuperseded() error { return fmt.Errorf("%s: %w", r.Dir, ErrSuperseded) }

func errInUse(dir string) error { return fmt.Errorf("the state in %s is in use by another job", dir) }
