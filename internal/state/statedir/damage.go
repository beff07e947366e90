package statedir

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// A file that is missing or damaged is dealt with in one of three ways:
//
//   - A graph or a record costs the edges in it. The rest is salvaged, with a warning.
//   - Without the settings, the claim or a list of inputs, nobody knows what the graphs stand for. The job is refused.
//   - A checkpoint, a manifest or a receipt holds nothing of its own, and is made anew.

var (
	errDamaged = errors.New("the saved state is damaged")
	errMissing = errors.New("the file is missing")
)

// damageError returns the error for a file that cannot be used.
func damageError(path string, cause error) error {
	return fmt.Errorf("%s: %w: %w; restore the whole folder from a backup, "+
		"or give --state a new folder and send all edges again", path, errDamaged, cause)
}

// checkClaimIsWhole fails if the folder holds graphs or journals that the claim knows nothing of, as when that has
// been deleted. A job would take them for the leavings of one that failed, and replace them.
func (r Ref) checkClaimIsWhole(ctx context.Context, folders []graphFolder) error {
	var lastWriter int64
	for _, f := range folders {
		for _, file := range f.files {
			if job, ok := parseNumberedName(file, graphExtension); ok {
				lastWriter = max(lastWriter, job)
			}
		}
	}
	journals, err := storage.List(ctx, r.path(journalFolder))
	if err != nil {
		return err
	}
	for _, name := range journals {
		if commit, ok := parseNumberedName(name, ""); ok {
			lastWriter = max(lastWriter, commit+1) // a stream is later than the commit that it goes on from
		}
	}
	// The claim is read last, since a job that is running may have written some of those files only now.
	c, err := r.readClaim(ctx)
	switch lastJob := max(c.Job, c.Issued); {
	case err != nil || lastWriter <= lastJob:
		return err
	case lastJob == 0:
		return damageError(r.claimPath(), errMissing)
	}
	return damageError(r.claimPath(), errors.New("the file is older than the graphs"))
}

// salvage is graph.Salvage with a warning that names the damage. All later results of the graph repeat the warning.
func (r Ref) salvage(name string, entries [][]byte, o GraphOptions, damage string) *graph.Graph {
	g := graph.Salvage(name, entries, o.Matcher, o.Timing)
	warning := fmt.Sprintf("the saved state was damaged (%s); all that could be read was recovered, "+
		"but edges that came before may be missing, and edges_read may be off. %s", damage, r.salvageAdvice())
	g.AddNotes(graph.Notes{Warnings: []string{warning}})
	o.warnf("graph %q: %s", name, warning)
	return g
}

func (r Ref) salvageAdvice() string {
	return "Send those edges again, which is safe; a file is read again once its modification time has changed. " +
		"Any damaged files are kept in " + r.path(damagedFolder)
}

// salvageOnto is salvage for entries that go on from whatever batches have saved of the graph.
func (r Ref) salvageOnto(
	ctx context.Context, name string, entries [][]byte, o GraphOptions, damage string,
) (*graph.Graph, error) {
	f, err := r.graphFolder(ctx, name)
	if err != nil {
		return nil, err
	}
	if f.hasGraph() {
		g, err := r.loadFolder(ctx, name, f, o)
		if err != nil {
			return nil, err
		}
		base, err := g.EncodeBase()
		if err != nil {
			return nil, err
		}
		entries = slices.Insert(entries, 0, base)
	}
	return r.salvage(name, entries, o, damage), nil
}

// keepDamaged keeps a copy of a file that is going to be replaced. The copy has the same path below damaged/ as the
// file has in the folder, and nothing reads it.
func (r Ref) keepDamaged(ctx context.Context, path string, data []byte) error {
	relative := strings.TrimPrefix(storage.Absolute(path), storage.Absolute(r.Dir)+"/")
	return storage.Write(ctx, r.path(damagedFolder, relative), storage.Bytes(data))
}

// lostFolder, below damaged/, has an empty file GROUP for each key group that has lost a record. A graph may have been
// lost with that, name and all. So each graph of the group that seems new gets the warning too.
const lostFolder = "lost"

// markLost notes that a key group has lost a record.
func (r Ref) markLost(ctx context.Context, keyGroup int) error {
	p := r.inProcess()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lostListed = false
	return storage.Write(ctx, r.path(damagedFolder, lostFolder, keyGroupName(keyGroup)), storage.Bytes())
}

// hasLost reports whether a key group has ever lost a record. A process lists those groups once.
func (r Ref) hasLost(ctx context.Context, keyGroup int) (_ bool, err error) {
	p := r.inProcess()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.lostListed {
		p.lost, err = storage.List(ctx, r.path(damagedFolder, lostFolder))
		p.lostListed = err == nil
	}
	return slices.Contains(p.lost, keyGroupName(keyGroup)), err
}

// NewGraph returns an empty graph for a name of which the folder holds nothing.
func (r Ref) NewGraph(ctx context.Context, name string, o GraphOptions) (*graph.Graph, error) {
	lost, err := r.hasLost(ctx, KeyGroupOf(name))
	if lost {
		return r.salvage(name, nil, o, "a record of a stream is lost, and may have held this graph"), nil
	}
	return graph.New(name, o.Matcher, o.Timing), err
}
