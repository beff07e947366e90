package statedir

import (
	"context"
	"crypto/rand"
	"slices"
)

// mergeJournals moves what streams have done into the graphs' own files, where a batch looks for it. That is a
// transaction of its own, after which the job takes the next number.
//
// loadingJob is the claim's Loading. Those of that stream's files that its graphs have taken are committed too.
func (f *Folder) mergeJournals(ctx context.Context, loadingJob int64) error {
	r := f.Ref
	tookFiles := map[string]bool{} // by graph
	for keyGroup := range KeyGroups {
		j, err := r.readJournal(ctx, keyGroup, f.options)
		if err != nil {
			return err
		}
		graphs := j.Graphs.All()
		err = inParallel(ctx, len(graphs), func(ctx context.Context, i int) error { return r.Save(ctx, graphs[i]) })
		if err != nil {
			return err
		}
		for _, g := range graphs {
			tookFiles[g.Name()] = g.InputLabel() == streamInputLabel(loadingJob)
		}
	}
	if loadingJob != 0 {
		given, err := readJSON[[]savedInput](ctx, r.inputsPath(loadingJob))
		if err != nil {
			return err
		}
		taken := slices.DeleteFunc(given, func(in savedInput) bool { return !tookFiles[string(in.Graph)] })
		if err := writeJSON(ctx, r.inputsPath(r.Job), taken); err != nil {
			return err
		}
	}
	f.streamed = true
	if err := r.commit(ctx, f.streamed); err != nil {
		return err
	}
	return f.takeNextNumber(ctx)
}

// takeNextNumber starts the job's own transaction, after that of mergeJournals. The job keeps the claim.
func (f *Folder) takeNextNumber(ctx context.Context) error {
	f.stopRenewing()
	next := f.Ref
	next.Token = rand.Text()
	err := next.updateClaim(ctx, func(c *claim) (bool, error) {
		if c.Token == next.Token { // an earlier attempt has succeeded
			return false, nil
		}
		if c.Job != f.Ref.Job {
			return false, errInUse(next.Dir)
		}
		c.issue(next.Token)
		c.Job = c.Issued
		next.Job = c.Job
		next.Committed = c.Committed
		return true, nil
	})
	if err != nil {
		return err
	}
	f.Ref = next
	f.holdLauncherLease(ctx)
	return nil
}
