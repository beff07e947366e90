package statedir

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"slices"
	"sync"

	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// KeyGroups is the number of groups into which a stream's graphs are hashed. Each has one journal. More groups would
// let more workers match at once, and cost more writes. The number is part of the format.
const KeyGroups = 32

// KeyGroupOf returns the key group of a graph, from 0.
func KeyGroupOf(name string) int { return int(crc32.ChecksumIEEE([]byte(name)) % KeyGroups) }

func keyGroupName(keyGroup int) string { return fmt.Sprintf("%02d", keyGroup) }

// maxDeliveries is the number of past deliveries that a journal recognises when they come again. Each adds its id to
// every base.
const maxDeliveries = 4096

// ErrConflict says that another writer has added to a journal since it was read.
var ErrConflict = errors.New("another worker has written to the journal")

// Journal is the graphs of one key group of a stream, and their log (see package graph) as numbered files.
//
// Any number of workers may have a journal open. A record is created only if its number is free, so just one of them
// extends any version of it. The others get ErrConflict, and must open it again and repeat their work.
type Journal struct {
	// Graphs is for the caller to change, and then to call Append.
	Graphs *graph.Set

	ref      Ref
	keyGroup int
	dir      string
	// The records that count are numbered from base to next-1. Any before them are waiting to be removed.
	base, next int64
	// deliveries lists the ids of the last deliveries that the graphs have taken, oldest first.
	deliveries []uint64
	// savedDeliveries is how many of those are in records.
	savedDeliveries int
}

// journalsPath returns the folder of the journals that go on from the last commit.
func (r Ref) journalsPath() string { return r.path(journalFolder, numberedName(r.lastCommit(), "")) }

// hasJournals reports whether streams have written any record since the last commit, even one that is now gone.
func (r Ref) hasJournals(ctx context.Context) (bool, error) {
	files, err := storage.Tree(ctx, r.journalsPath())
	if err == nil && len(files) == 0 {
		files, err = storage.List(ctx, r.receiptsPath())
	}
	return len(files) > 0, err
}

// StreamInputLabel returns the InputLabel of a graph that has taken the files which this job, a stream, was given.
func (r Ref) StreamInputLabel() string { return streamInputLabel(r.Job) }

func streamInputLabel(job int64) string { return fmt.Sprint("stream ", job) }

// OpenJournal returns all graphs of a key group: those of its journal, and those that only batches have saved.
func (r Ref) OpenJournal(ctx context.Context, keyGroup int, o GraphOptions) (*Journal, error) {
	j, err := r.readJournal(ctx, keyGroup, o)
	if err != nil {
		return nil, err
	}
	// A journal's first base has taken in what batches had saved.
	if j.next > 0 {
		return j, nil
	}
	names, err := r.batchGraphsOf(ctx, keyGroup)
	if err != nil {
		return nil, err
	}
	loaded := make([]*graph.Graph, len(names))
	err = inParallel(ctx, len(names), func(ctx context.Context, i int) (err error) {
		loaded[i], err = r.Load(ctx, names[i], o)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, g := range loaded {
		j.Graphs.Adopt(g)
	}
	return j, nil
}

// batchGraphsOf returns the graphs of a key group that batches have saved. A stream does not change those, so a
// process lists them once for all its key groups.
func (r Ref) batchGraphsOf(ctx context.Context, keyGroup int) ([]string, error) {
	p := r.inProcess()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.listed {
		names, _, err := r.listGraphs(ctx)
		if err != nil {
			return nil, err
		}
		p.graphs = names
		p.listed = true
	}
	inOtherGroup := func(name string) bool { return KeyGroupOf(name) != keyGroup }
	return slices.DeleteFunc(slices.Clone(p.graphs), inOtherGroup), nil
}

func (j *Journal) path(number int64) string {
	return storage.Join(j.dir, numberedName(number, recordExtension))
}

// list returns the numbers of the records that are there, in order, and the number that follows all that there
// have been.
func (j *Journal) list(ctx context.Context) (numbers []int64, next int64, err error) {
	// This comes first, so that no record can be known that is too new for the listing.
	next, err = j.ref.knownRecords(ctx, j.keyGroup)
	if err != nil {
		return nil, 0, err
	}
	names, err := storage.List(ctx, j.dir)
	for _, name := range names {
		if n, ok := parseNumberedName(name, recordExtension); ok {
			numbers = append(numbers, n)
			next = max(next, n+1)
		}
	}
	j.ref.noteRecords(j.keyGroup, next)
	return numbers, next, err
}

// CheckCurrent fails with ErrConflict if the journal has records that j has not seen.
func (j *Journal) CheckCurrent(ctx context.Context) error {
	_, next, err := j.list(ctx)
	if err == nil && next != j.next {
		return ErrConflict
	}
	return err
}

// AddDelivery notes the id of an input that the graphs are about to take, and reports whether it is new to them.
// A runner may deliver an input again after it has been saved.
func (j *Journal) AddDelivery(id uint64) bool {
	if slices.Contains(j.deliveries, id) {
		return false
	}
	j.deliveries = append(j.deliveries, id)
	return true
}

// Append saves the graphs that have changed. When it returns nil, the next job or worker to open the folder finds
// them. After an error j must not be used again. Call Ref.WriteReceipt before their messages are acknowledged.
func (j *Journal) Append(ctx context.Context) error {
	record, err := j.Graphs.NextRecord()
	if err != nil {
		return err
	}
	if record.Base {
		j.base = j.next
		j.savedDeliveries = 0
	}
	metadata := recordMetadata{base: j.base, deliveries: j.deliveries[j.savedDeliveries:]}.encode()
	j.deliveries = j.deliveries[max(len(j.deliveries)-maxDeliveries, 0):]
	j.savedDeliveries = len(j.deliveries)

	err = storage.Create(ctx, j.path(j.next), storage.Bytes(graph.Pack(metadata, record.Entries)...))
	if errors.Is(err, fs.ErrExist) {
		return ErrConflict
	}
	if err != nil {
		return err
	}
	j.next++
	numbers, err := j.confirmAppend(ctx)
	if err != nil {
		return err
	}
	if record.Base {
		j.removeReplaced(ctx, numbers)
	}
	return nil
}

// confirmAppend checks that the record just created counts, and returns the numbers of all records. There are two
// ways in which it may not, and they are checked side by side:
//
//   - A later job has taken the folder, and may have read the journal already.
//   - The number was free only because its record had been removed, after a later base replaced it.
func (j *Journal) confirmAppend(ctx context.Context) (numbers []int64, err error) {
	var claimErr error
	var checking sync.WaitGroup
	checking.Go(func() { claimErr = j.ref.checkClaim(ctx) })
	numbers, next, err := j.list(ctx)
	checking.Wait()
	switch {
	case claimErr != nil:
		return nil, claimErr
	case err != nil:
		return nil, err
	case next != j.next:
		return nil, ErrConflict
	}
	return numbers, nil
}

// removeReplaced removes the records before the base. Any that are left are removed after the next base.
func (j *Journal) removeReplaced(ctx context.Context, numbers []int64) {
	var replaced []string
	for _, n := range numbers {
		if n < j.base {
			replaced = append(replaced, j.path(n))
		}
	}
	removeInBackground(ctx, replaced)
}
