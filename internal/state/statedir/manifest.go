package statedir

import (
	"context"
	"errors"
	"slices"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// manifest lists the files that count once a job has committed, so that later jobs notice if one is gone.
// It is stored as jobs/JOB.manifest:
//
//	{
//	  "inputs": [1, 3],
//	  "graphs": [{"graph_base64": "bm9ydGg=", "job": 3}]
//	}
type manifest struct {
	// Inputs holds the jobs that have a list of input files.
	Inputs []int64      `json:"inputs"`
	Graphs []savedGraph `json:"graphs"`
}

// savedGraph stands for a file graphs/GRAPH/JOB.graph.
type savedGraph struct {
	// Graph is in bytes, since a name need not be UTF-8.
	Graph []byte `json:"graph_base64"`
	Job   int64  `json:"job"`
}

const manifestExtension = ".manifest"

// manifestPath returns the path of the last commit's manifest.
func (r Ref) manifestPath() string {
	return r.path(jobsFolder, numberedName(r.lastCommit(), manifestExtension))
}

// writeManifest lists the files that count for r, as they are now.
func (r Ref) writeManifest(ctx context.Context, folders []graphFolder) error {
	var m manifest
	files, err := storage.List(ctx, r.path(jobsFolder))
	if err != nil {
		return err
	}
	for _, file := range files {
		if job, ok := parseNumberedName(file, inputsExtension); ok && (job == version1Job || r.isCommitted(job)) {
			m.Inputs = append(m.Inputs, job)
		}
	}
	for _, f := range folders {
		job, ok := parseNumberedName(f.committed, graphExtension)
		if !ok {
			continue
		}
		name, err := r.graphName(ctx, f)
		if err != nil {
			return err
		}
		m.Graphs = append(m.Graphs, savedGraph{[]byte(name), job})
	}
	return writeJSON(ctx, r.manifestPath(), m)
}

// listsGraphs reports whether the last commit has a manifest that lists graphs.
func (r Ref) listsGraphs(ctx context.Context) (bool, error) {
	if r.lastCommit() == 0 {
		return false, nil
	}
	m, err := readJSON[manifest](ctx, r.manifestPath())
	if errors.Is(err, errDamaged) {
		return false, nil
	}
	return len(m.Graphs) > 0, err
}

// checkManifest looks for the files of the last commit. It fails if a list of inputs is gone or damaged, and puts
// what can be salvaged in the place of a graph that is gone. If there is no manifest to go by, it makes one.
func (r Ref) checkManifest(ctx context.Context, o GraphOptions) error {
	if r.lastCommit() == 0 {
		return nil
	}
	folders, err := r.graphFolders(ctx)
	if err != nil {
		return err
	}
	m, err := readJSON[manifest](ctx, r.manifestPath())
	if errors.Is(err, errDamaged) {
		return r.writeManifest(ctx, folders)
	}
	if err != nil {
		return err
	}
	if err := r.checkInputLists(ctx, m.Inputs); err != nil {
		return err
	}
	found := map[string]bool{}
	for _, f := range folders {
		found[r.path(graphsFolder, f.name, f.committed)] = true
	}
	for _, g := range m.Graphs {
		if found[r.graphPath(string(g.Graph), g.Job)] {
			continue
		}
		if err := r.replaceMissing(ctx, g, o); err != nil {
			return err
		}
	}
	return nil
}

// checkInputLists fails unless each of the jobs has its list of input files whole.
func (r Ref) checkInputLists(ctx context.Context, jobs []int64) error {
	return inParallel(ctx, len(jobs), func(ctx context.Context, i int) error {
		_, err := readJSON[[]savedInput](ctx, r.inputsPath(jobs[i]))
		return err
	})
}

// replaceMissing saves a graph with a warning in the place of one whose file is gone.
func (r Ref) replaceMissing(ctx context.Context, lost savedGraph, o GraphOptions) error {
	c, err := r.readClaim(ctx)
	if err != nil {
		return err
	}
	if !slices.Equal(c.Committed, r.Committed) { // a job that seemed to have ended has replaced the file
		return errInUse(r.Dir)
	}
	name := string(lost.Graph)
	file := r.graphPath(name, lost.Job)
	// The graph may still have an earlier file, if a job was killed before it had removed that.
	g, err := r.salvageOnto(ctx, name, nil, o, file+" was missing")
	if err != nil {
		return err
	}
	return writeGraphs(ctx, file, nil, g)
}
