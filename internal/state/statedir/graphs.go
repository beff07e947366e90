package statedir

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/mwm/wire"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// graphExtension is that of graphs/GRAPH/JOB.graph, which holds a graph as job JOB saved it. The file is what
// graph.Pack makes of:
//
//	metadata  nothing
//	entries   one: the graph's base
//
// Of a graph's files, that of the last job which committed counts.
const graphExtension = ".graph"

// graphFolder is the folder of one graph, as a job sees it.
type graphFolder struct {
	// name is the folder's own, within graphs/.
	name  string
	files []string
	// committed is the file that counts, and uncommitted the last that a job has saved since the last commit.
	// Each may be empty.
	committed, uncommitted string
}

// addFile adds a file to the folder as r sees it. Files must be added in the order of their names.
func (f *graphFolder) addFile(r Ref, file string) {
	f.files = append(f.files, file)
	job, ok := parseNumberedName(file, graphExtension)
	switch {
	case ok && r.isCommitted(job):
		f.committed = file
	case ok && job > r.lastCommit():
		f.uncommitted = file
	}
}

// hasGraph reports whether the folder holds a graph that counts, of either version.
func (f graphFolder) hasGraph() bool {
	return f.committed != "" || slices.ContainsFunc(f.files, isVersion1Entry)
}

// graphFolder lists the folder of a graph. One that is missing is empty.
func (r Ref) graphFolder(ctx context.Context, graphName string) (graphFolder, error) {
	f := graphFolder{name: resultfile.FolderName(graphName)}
	files, err := storage.List(ctx, r.path(graphsFolder, f.name))
	for _, file := range files {
		f.addFile(r, file)
	}
	return f, err
}

// graphFolders lists the folders of all graphs at once.
func (r Ref) graphFolders(ctx context.Context) (folders []graphFolder, err error) {
	paths, err := storage.Tree(ctx, r.path(graphsFolder))
	for _, p := range paths {
		dir := path.Dir(p)
		if strings.HasPrefix(dir, ".") { // a hidden folder, or a file directly in graphs/
			continue
		}
		if len(folders) == 0 || folders[len(folders)-1].name != dir {
			folders = append(folders, graphFolder{name: dir})
		}
		folders[len(folders)-1].addFile(r, path.Base(p))
	}
	return folders, err
}

// graphName returns the name of a saved graph. Its folder spells that, unless it is so long that it was cut.
func (r Ref) graphName(ctx context.Context, f graphFolder) (string, error) {
	escaped, _, _ := strings.Cut(f.name, "@")
	name, _ := url.PathUnescape(escaped)
	if resultfile.FolderName(name) == f.name {
		return name, nil
	}
	if f.committed == "" {
		data, err := storage.ReadFile(ctx, r.path(graphsFolder, f.name, version1NameFile))
		return string(data), err
	}
	file := r.path(graphsFolder, f.name, f.committed)
	data, err := storage.ReadFile(ctx, file)
	if err != nil {
		return "", err
	}
	_, entries, err := graph.Unpack(data)
	if err == nil && len(entries) != 1 {
		err = wire.ErrDamaged
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w; move the file out of the folder to go on without its edges", file, err)
	}
	return entries[0].Graph, nil
}

// listGraphs returns the sorted names of the graphs that have files of their own, and whether a batch has left
// anything to resume from.
func (r Ref) listGraphs(ctx context.Context) (names []string, resumable bool, err error) {
	folders, err := r.graphFolders(ctx)
	if err != nil {
		return nil, false, err
	}
	for _, f := range folders {
		if f.uncommitted != "" {
			resumable = true
		}
		if !f.hasGraph() {
			continue
		}
		name, err := r.graphName(ctx, f)
		if err != nil {
			return nil, false, err
		}
		names = append(names, name)
	}
	slices.Sort(names)
	checkpoints, err := storage.List(ctx, r.path(progressFolder))
	return names, resumable || len(checkpoints) > 0, err
}

// Load returns a graph as the last batch that committed left it, or else an empty one. Of a graph that is damaged it
// returns what can be read, with a warning.
func (r Ref) Load(ctx context.Context, name string, o GraphOptions) (*graph.Graph, error) {
	f, err := r.graphFolder(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case f.hasGraph():
		return r.loadFolder(ctx, name, f, o)
	case f.uncommitted != "":
		// The graph seems new. But a commit that this Ref does not know of may have removed the file that it needs.
		if err := r.checkStillRunning(ctx); err != nil {
			return nil, err
		}
	}
	return r.NewGraph(ctx, name, o)
}

// loadFolder returns the graph in a folder that has one.
func (r Ref) loadFolder(ctx context.Context, name string, f graphFolder, o GraphOptions) (*graph.Graph, error) {
	if f.committed == "" {
		return r.loadVersion1(ctx, name, f, o)
	}
	return r.loadFile(ctx, name, r.path(graphsFolder, f.name, f.committed), o)
}

// checkStillRunning fails if the job has committed, or has been superseded.
func (r Ref) checkStillRunning(ctx context.Context) error {
	c, err := r.readClaim(ctx)
	switch {
	case err != nil:
		return err
	case c.Job != r.Job:
		return r.errSuperseded()
	case c.hasCommitted(r.Job):
		return fmt.Errorf("%s: this job has already ended", r.Dir)
	}
	return nil
}

func (r Ref) loadFile(ctx context.Context, name, path string, o GraphOptions) (*graph.Graph, error) {
	data, err := storage.ReadFile(ctx, path)
	if err != nil {
		return nil, err
	}
	_, graphs, err := unpackGraphs(ctx, data, o)
	switch {
	case err == nil && len(graphs) == 1:
		return graphs[0], nil
	case err != nil && !errors.Is(err, wire.ErrDamaged):
		return nil, errCannotResume(path, err)
	}
	g := r.salvage(name, nil, o, "none of the graph could be read")
	return g, r.keepDamaged(ctx, path, data)
}

func errCannotResume(path string, cause error) error {
	return fmt.Errorf("%s: cannot resume from the saved state: %w", path, cause)
}

// Save stores a graph of a batch, which counts once Commit has been called. To save a graph twice, as a repeated
// bundle does, is harmless.
func (r Ref) Save(ctx context.Context, g *graph.Graph) error {
	return writeGraphs(ctx, r.graphPath(g.Name(), r.Job), nil, g)
}

func (r Ref) graphPath(name string, job int64) string {
	return r.path(graphsFolder, resultfile.FolderName(name), numberedName(job, graphExtension))
}

// writeGraphs writes a file that holds the bases of some graphs.
func writeGraphs(ctx context.Context, path string, metadata []byte, graphs ...*graph.Graph) error {
	entries := make([]graph.Entry, len(graphs))
	for i, g := range graphs {
		base, err := g.EncodeBase()
		if err != nil {
			return err
		}
		entries[i] = graph.Entry{Graph: g.Name(), Data: base}
	}
	return storage.Write(ctx, path, storage.Bytes(graph.Pack(metadata, entries)...))
}

// unpackGraphs decodes a file that writeGraphs wrote.
func unpackGraphs(ctx context.Context, file []byte, o GraphOptions) (metadata []byte, _ []*graph.Graph, _ error) {
	metadata, entries, err := graph.Unpack(file)
	if err != nil {
		return nil, nil, err
	}
	var graphs []*graph.Graph
	for _, e := range entries {
		g, err := graph.Restore(ctx, [][]byte{e.Data}, o.Matcher, o.Timing)
		if err != nil {
			return nil, nil, err
		}
		graphs = append(graphs, g)
	}
	return metadata, graphs, nil
}
