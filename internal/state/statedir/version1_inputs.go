package statedir

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Version 1 recorded neither the graph of an input file nor the flags with which it was read. A stream, or a batch
// that failed, did not even list its files, but only labelled its graphs with a hash of them. So when a job is given
// such a file again, the rest is inferred, and stored for later jobs. This is called adopting the file.

// version1Job is the number under which the adopted files are listed. No job has it.
const version1Job = 0

// version1Inputs is what a folder of version 1 tells of its input files.
type version1Inputs struct {
	folder *Folder
	// listed holds the files that batches listed, and batches the names of those batches.
	listed  map[identity]bool
	batches map[string]bool
	// graphs holds, by name, what the saved graphs that have been read say of their files.
	graphs map[string]graphInputs
}

// graphInputs is what a saved graph says of its files.
type graphInputs struct {
	label  string
	inputs []result.Input
}

// adoptVersion1Inputs adopts those of a job's files that the graphs took under version 1, and that are not among
// saved yet. otherFiles says that the graphs took further files, which have still not been adopted.
func (f *Folder) adoptVersion1Inputs(
	ctx context.Context, inputs []Input, saved []savedInput, reading map[string]string,
) (adopted []savedInput, otherFiles bool, err error) {
	v, err := f.readVersion1Inputs(ctx)
	if err != nil {
		return nil, false, err
	}
	hasCommit := f.Ref.lastCommit() > 0
	if len(f.Graphs) == 0 || len(v.listed) == 0 && hasCommit {
		return nil, false, nil
	}
	known := map[identity]bool{}
	for _, s := range saved {
		known[s.identity] = true
	}
	batch := version1BatchName(inputs, v.listed)
	for _, in := range inputs {
		id := identify(in.File)
		if known[id] {
			continue
		}
		name, taken := in.Graph, false
		switch {
		case v.listed[id]:
			taken = true
			name, err = v.graphOfListed(ctx, in, reading["graph_per"])
		case !hasCommit && f.read.GraphColumn == "":
			taken, err = v.tookUnlisted(ctx, in, batch)
		}
		if err != nil {
			return nil, false, err
		}
		if taken {
			adopted = append(adopted, savedInput{id, []byte(name), reading})
			known[id] = true
		}
	}
	for id := range v.listed {
		otherFiles = otherFiles || !known[id]
	}
	return adopted, otherFiles, f.Ref.storeAdopted(ctx, adopted)
}

func (r Ref) storeAdopted(ctx context.Context, adopted []savedInput) error {
	if len(adopted) == 0 {
		return nil
	}
	list := r.inputsPath(version1Job)
	before, err := readJSON[[]savedInput](ctx, list)
	if err != nil && !errors.Is(err, errMissing) {
		return err
	}
	return writeJSON(ctx, list, slices.Concat(before, adopted))
}

func (f *Folder) readVersion1Inputs(ctx context.Context) (*version1Inputs, error) {
	files, err := storage.List(ctx, f.Ref.path(version1InputsFolder))
	if err != nil {
		return nil, err
	}
	v := &version1Inputs{
		folder:  f,
		listed:  map[identity]bool{},
		batches: map[string]bool{},
		graphs:  map[string]graphInputs{},
	}
	for _, file := range files {
		batch, ok := strings.CutSuffix(file, inputsExtension)
		if !ok || strings.HasPrefix(file, ".") {
			continue
		}
		inputs, err := readJSON[[]savedInput](ctx, f.Ref.path(version1InputsFolder, file))
		if err != nil {
			return nil, err
		}
		v.batches[batch] = true
		for _, in := range inputs {
			v.listed[in.identity] = true
		}
	}
	return v, nil
}

// version1BatchName returns the name that version 1 gave to a job with these inputs: a hash of those that were new.
func version1BatchName(inputs []Input, listed map[identity]bool) string {
	hash := sha256.New()
	for _, in := range inputs {
		if id := identify(in.File); !listed[id] {
			fmt.Fprintf(hash, "%q %d %q\n", id.Path, id.Size, id.Version)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:digestSize])
}

// inputsOf returns what a graph says of its files, which is nothing if it is not saved. It reads a graph only once.
func (v *version1Inputs) inputsOf(ctx context.Context, name string) (graphInputs, error) {
	_, saved := slices.BinarySearch(v.folder.Graphs, name)
	if known, ok := v.graphs[name]; ok || !saved {
		return known, nil
	}
	quiet := v.folder.options
	quiet.Warn = func(string) {} // the job will load the graph again, and warn then
	g, err := v.folder.Ref.Load(ctx, name, quiet)
	if err != nil {
		return graphInputs{}, err
	}
	v.graphs[name] = graphInputs{label: g.InputLabel(), inputs: g.Inputs()}
	return v.graphs[name], nil
}

// tookUnlisted reports whether a file's graph has taken it, although no batch listed it. That is known only if the
// graph is labelled with batch, the name of the present job's files.
func (v *version1Inputs) tookUnlisted(ctx context.Context, in Input, batch string) (bool, error) {
	g, err := v.inputsOf(ctx, in.Graph)
	if err != nil {
		return false, err
	}
	if g.label == batch {
		return true, nil
	}
	if len(g.inputs) > 0 && g.label != "" && !v.batches[g.label] {
		v.folder.options.warnf("graph %q holds files that an earlier release did not list; "+
			"if %s is one, edges_read will count it twice", in.Graph, in.File.Name())
	}
	return false, nil
}

// graphOfListed returns the graph that took a listed file. Of the names that the graph can have had, that is the
// longest whose graph has read files.
func (v *version1Inputs) graphOfListed(ctx context.Context, in Input, graphPer string) (string, error) {
	names := possibleGraphNames(in, graphPer)
	for _, name := range slices.Backward(names) {
		g, err := v.inputsOf(ctx, name)
		if err != nil {
			return "", err
		}
		if len(g.inputs) > 0 {
			return name, v.checkColumns(ctx, in.File, g.inputs)
		}
	}
	f := v.folder
	anySaved := slices.ContainsFunc(names, func(name string) bool { return slices.Contains(f.Graphs, name) })
	if graphPer != "" && !anySaved {
		return "", fmt.Errorf("the state in %s holds %s, but in no graph of --graph_per=%s; %s",
			f.Ref.Dir, in.File.Name(), graphPer, mismatchAdvice)
	}
	return in.Graph, nil
}

// possibleGraphNames returns the names that a file's graph can have had, shortest first.
func possibleGraphNames(in Input, graphPer string) []string {
	if graphPer == "" {
		return []string{in.Graph}
	}
	suffixes := pathSuffixes(originOf(identify(in.File).Path, graphPer))
	// A file may have two extensions, as in north.csv.gz.
	withoutOne := strings.TrimSuffix(suffixes[0], path.Ext(suffixes[0]))
	withoutTwo := strings.TrimSuffix(withoutOne, path.Ext(withoutOne))
	return slices.Concat([]string{withoutTwo, withoutOne}, suffixes)
}

// checkColumns compares the columns through which a file would now be read with those through which its graph has
// read files. A difference is an error if the user has chosen the columns, and otherwise a warning.
func (v *version1Inputs) checkColumns(ctx context.Context, file storage.File, before []result.Input) error {
	f := v.folder
	layout, err := edgefile.Inspect(ctx, file, f.read)
	if err != nil {
		return err
	}
	columns := layout.Info.Columns
	if slices.ContainsFunc(before, func(in result.Input) bool { return in.Columns == columns }) {
		return nil
	}
	mismatch := fmt.Sprintf("the state in %s holds %s as it was read with %q, not with %q",
		f.Ref.Dir, file.Name(), before[0].Columns, columns)
	if len(f.read.Columns) > 0 {
		return errors.New(mismatch + "; pass the same --columns, or give --state a new folder")
	}
	f.options.Warn(mismatch)
	return nil
}
