package statedir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/wire"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// readJournal returns what a key group's journal holds.
func (r Ref) readJournal(ctx context.Context, keyGroup int, o GraphOptions) (*Journal, error) {
	j := &Journal{ref: r, keyGroup: keyGroup, dir: storage.Join(r.journalsPath(), keyGroupName(keyGroup))}
	records, err := j.readRecords(ctx)
	if err != nil {
		return nil, err
	}
	complete := !j.hasGap(records)
	log := make([]graph.Record, len(records))
	for i, f := range records {
		complete = complete && f.readable
		log[i].Entries = f.entries
		j.deliveries = append(j.deliveries, f.deliveries...)
	}
	j.savedDeliveries = len(j.deliveries)

	damaged := true
	if complete {
		j.Graphs, damaged, err = r.restoreLog(ctx, log, o)
	} else {
		j.Graphs, err = j.salvageLog(ctx, log, o)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.dir, err)
	}
	if damaged {
		err = inParallel(ctx, len(records), func(ctx context.Context, i int) error {
			return r.keepDamaged(ctx, j.path(records[i].number), records[i].data)
		})
	}
	return j, err
}

func (j *Journal) hasGap(records []recordFile) bool { return int64(len(records)) != j.next-j.base }

// readRecords returns the records that count, in order, and sets j.base and j.next.
//
// Another writer may add a base meanwhile, and remove the records before it. So if one is missing, and the journal
// has moved on, it starts again. If the journal has not moved, a gap is damage, and a file that is listed but cannot
// be found is an error.
func (j *Journal) readRecords(ctx context.Context) ([]recordFile, error) {
	for {
		records, err := j.readListedRecords(ctx)
		missing := errors.Is(err, fs.ErrNotExist) || err == nil && j.hasGap(records)
		if !missing {
			return records, err
		}
		checkErr := j.CheckCurrent(ctx)
		if !errors.Is(checkErr, ErrConflict) {
			return records, cmp.Or(err, checkErr)
		}
	}
}

// readListedRecords is one attempt of readRecords. The last record that is there tells where the base is. If it is
// unreadable, all records are taken to count.
func (j *Journal) readListedRecords(ctx context.Context) ([]recordFile, error) {
	numbers, next, err := j.list(ctx)
	j.base, j.next = 0, next
	if err != nil || len(numbers) == 0 {
		return nil, err
	}
	last, err := j.readRecord(ctx, numbers[len(numbers)-1])
	if err != nil {
		return nil, err
	}
	j.base = last.base
	numbers = slices.DeleteFunc(numbers, func(n int64) bool { return n < j.base || n == last.number })
	records := make([]recordFile, len(numbers))
	err = inParallel(ctx, len(numbers), func(ctx context.Context, i int) (err error) {
		records[i], err = j.readRecord(ctx, numbers[i])
		return err
	})
	return append(records, last), err
}

// restoreLog returns the graphs of a log that has all its records, and whether any had to be salvaged.
func (r Ref) restoreLog(ctx context.Context, log []graph.Record, o GraphOptions) (_ *graph.Set, damaged bool, _ error) {
	repair := func(name string, entries [][]byte, cause error) (*graph.Graph, error) {
		if !errors.Is(cause, wire.ErrDamaged) {
			return nil, cause
		}
		damaged = true
		return r.salvageOnto(ctx, name, entries, o, recordDamage)
	}
	graphs, err := graph.RestoreSet(ctx, log, o.Matcher, o.Timing, repair)
	return graphs, damaged, err
}

const recordDamage = "a record of a stream is missing or unreadable"

// salvageLog returns what can be made of a log that lacks a record. That may have changed any graph of the key group,
// also one that is now found only among those that batches have saved.
func (j *Journal) salvageLog(ctx context.Context, log []graph.Record, o GraphOptions) (*graph.Set, error) {
	r := j.ref
	// It is no damage if a later job has removed the records.
	if err := r.checkClaim(ctx); err != nil {
		return nil, err
	}
	o.warnf("%s: a record is missing or damaged, so its edges are lost, and any graph that only it held. %s",
		j.dir, r.salvageAdvice())
	if err := r.markLost(ctx, j.keyGroup); err != nil {
		return nil, err
	}
	names, err := r.batchGraphsOf(ctx, j.keyGroup)
	if err != nil {
		return nil, err
	}
	entries := graph.ByGraph(log)
	graphs := graph.NewSet()
	for _, name := range slices.AppendSeq(names, maps.Keys(entries)) {
		if graphs.Get(name) != nil {
			continue
		}
		g, err := r.salvageOnto(ctx, name, entries[name], o, recordDamage)
		if err != nil {
			return nil, err
		}
		graphs.Adopt(g)
	}
	return graphs, nil
}
