package statedir

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// receipt holds, for each key group, how many records its journal is known to have had. A record that is lost in the
// middle of a journal leaves a gap, but only a receipt shows that the last one is gone. It is stored as
// receipts/JOB/ID.json, where ID is random:
//
//	[0, 12, 0, 7, ...]
//
// A worker writes one for all the records of a bundle, before their messages are acknowledged. Each has a name of
// its own, because Cloud Storage takes only one write a second to an object. The highest number in any receipt counts.
type receipt [KeyGroups]int64

const receiptExtension = ".json"

// receipts is what one process knows of the lengths of the journals.
type receipts struct {
	mu     sync.Mutex
	loaded bool
	// known is all that the process knows, and stored what the folder's receipts say already.
	known, stored receipt
	// files holds the paths of the receipts that the next one replaces.
	files []string
}

// receiptsPath returns the folder of the receipts for the journals that go on from the last commit.
func (r Ref) receiptsPath() string { return r.path(receiptsFolder, numberedName(r.lastCommit(), "")) }

// knownRecords returns how many records a key group's journal is known to have had.
func (r Ref) knownRecords(ctx context.Context, keyGroup int) (int64, error) {
	p := &r.inProcess().receipts
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.loaded {
		if err := p.load(ctx, r.receiptsPath()); err != nil {
			return 0, err
		}
	}
	return p.known[keyGroup], nil
}

// load reads the receipts in a folder. It passes over one that is damaged, which holds no edges, or that another
// worker has just replaced.
func (p *receipts) load(ctx context.Context, dir string) error {
	names, err := storage.List(ctx, dir)
	if err != nil {
		return err
	}
	for _, name := range names {
		path := storage.Join(dir, name)
		found, err := readJSON[receipt](ctx, path)
		if err != nil && !errors.Is(err, errDamaged) {
			return err
		}
		for keyGroup, records := range found {
			p.stored[keyGroup] = max(p.stored[keyGroup], records)
		}
		p.files = append(p.files, path)
	}
	p.known = p.stored
	p.loaded = true
	return nil
}

// noteRecords notes, for the next receipt, that a key group's journal has had so many records.
func (r Ref) noteRecords(keyGroup int, records int64) {
	p := &r.inProcess().receipts
	p.mu.Lock()
	defer p.mu.Unlock()
	p.known[keyGroup] = max(p.known[keyGroup], records)
}

// WriteReceipt sees to it that the next job notices if any record is gone that this process has read or appended.
// It writes nothing if that is so already.
func (r Ref) WriteReceipt(ctx context.Context) error {
	p := &r.inProcess().receipts
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.known == p.stored {
		return nil
	}
	path := storage.Join(r.receiptsPath(), rand.Text()+receiptExtension)
	if err := writeJSON(ctx, path, p.known); err != nil {
		return err
	}
	removeInBackground(ctx, p.files)
	p.files = []string{path}
	p.stored = p.known
	return nil
}

// removeInBackground removes files that have been replaced, so that no acknowledgement waits for that.
// Any that are left do no harm.
func removeInBackground(ctx context.Context, paths []string) {
	go func() { _ = storage.Remove(context.WithoutCancel(ctx), paths...) }()
}
