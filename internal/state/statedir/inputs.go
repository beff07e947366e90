package statedir

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// savedInput is an input file that the saved graphs have read. The folder lists those, so that a job which is given
// one again does not count its edges twice. jobs/JOB.json holds the files that a job added:
//
//	[
//	  {
//	    "path": "/data/monday/north.csv",
//	    "size": 1234,
//	    "version": "1893499200000000000",
//	    "graph_base64": "bm9ydGg=",
//	    "reading": {"graph_per": "file"}
//	  }
//	]
type savedInput struct {
	identity
	// Graph is in bytes, since a name need not be UTF-8.
	Graph []byte `json:"graph_base64"`
	// Reading is what readingFlags returned.
	Reading map[string]string `json:"reading"`
}

// identity tells one version of an input file from all others. As fmt prints it, it is also part of a checkpoint's
// digest, so the order of its fields is part of the format.
type identity struct {
	Path    string `json:"path"`
	Size    int64  `json:"size"`
	Version string `json:"version"`
}

// identify returns a file's identity. A pipe is new every time.
func identify(f storage.File) identity {
	if f.Stream && storage.IsLocal(f.Path) {
		return identity{Path: f.Path, Version: rand.Text()}
	}
	// JSON replaces each byte that is not UTF-8. So does this conversion, and the path equals its stored form.
	path := string([]rune(storage.Absolute(f.Path)))
	return identity{Path: path, Size: f.Size, Version: f.Version}
}

const inputsExtension = ".json"

func (r Ref) inputsPath(job int64) string {
	return r.path(jobsFolder, numberedName(job, inputsExtension))
}

// savedInputs returns the files that the committed graphs have read, oldest first.
func (r Ref) savedInputs(ctx context.Context) ([]savedInput, error) {
	jobs := slices.Concat([]int64{version1Job}, r.Committed)
	lists := make([][]savedInput, len(jobs))
	err := inParallel(ctx, len(jobs), func(ctx context.Context, i int) (err error) {
		lists[i], err = readJSON[[]savedInput](ctx, r.inputsPath(jobs[i]))
		if errors.Is(err, errMissing) { // a job without files has no list
			return nil
		}
		return err
	})
	return slices.Concat(lists...), err
}

// Input is a file that a job was given.
type Input struct {
	File storage.File
	// Graph is the graph that the file belongs to.
	Graph string
	// AlreadyRead says that the graph has taken the file already.
	AlreadyRead bool
}

// RegisterInputs compares a job's files with those that the saved graphs have read, and changes inputs in place: it
// sets AlreadyRead, and gives a file or folder that has had a graph that graph's name again. It fails if a file that
// has been read would now be read in another way.
//
// The other files count as read once the job commits or, in a stream, once their graph has the StreamInputLabel.
//
// otherEdges says that the graphs hold edges that are in none of the job's files.
func (f *Folder) RegisterInputs(ctx context.Context, inputs []Input, graphPer string) (otherEdges bool, err error) {
	reading := readingFlags(f.read, graphPer)
	f.Ref.BatchDigest = f.batchDigest(reading)
	saved, err := f.Ref.savedInputs(ctx)
	if err != nil {
		return false, err
	}
	adopted, otherVersion1Files, err := f.adoptVersion1Inputs(ctx, inputs, saved, reading)
	if err != nil {
		return false, err
	}
	saved = slices.Concat(adopted, saved)
	keepGraphNames(inputs, saved, graphPer)

	savedByID := map[identity]savedInput{}
	for _, s := range saved {
		savedByID[s.identity] = s
	}
	notGiven := maps.Clone(savedByID)
	var added []savedInput
	for i := range inputs {
		in := &inputs[i]
		id := identify(in.File)
		before, found := savedByID[id]
		in.AlreadyRead = found
		if !found {
			added = append(added, savedInput{id, []byte(in.Graph), reading})
			continue
		}
		if err := f.checkReadAlike(before, *in, reading); err != nil {
			return false, err
		}
		delete(notGiven, id)
	}
	f.warnAboutInputs(inputs, saved, reading)

	graphsWithoutFiles := len(saved) == 0 && len(f.Graphs) > 0
	otherEdges = f.streamed || otherVersion1Files || len(notGiven) > 0 || graphsWithoutFiles
	return otherEdges, f.storeAddedInputs(ctx, added)
}

// checkReadAlike fails if the job would read a file with other flags than before, or into another graph.
func (f *Folder) checkReadAlike(before savedInput, in Input, reading map[string]string) error {
	dir, name := f.Ref.Dir, in.File.Name()
	if flag, differ := firstDifference(before.Reading, reading); differ {
		return fmt.Errorf("the state in %s holds %s as it was read with %s, not with %s; %s",
			dir, name, describeFlag(before.Reading, flag), describeFlag(reading, flag), mismatchAdvice)
	}
	if string(before.Graph) != in.Graph && reading["graph_per"] == "" {
		return fmt.Errorf("the state in %s holds %s in graph %q, not %q", dir, name, before.Graph, in.Graph)
	}
	return nil
}

// warnAboutInputs tells the user what might surprise them in how the job's files add to the saved ones.
func (f *Folder) warnAboutInputs(inputs []Input, saved []savedInput, reading map[string]string) {
	if len(saved) == 0 {
		return
	}
	savedPaths := map[string]bool{}
	for _, s := range saved {
		savedPaths[s.Path] = true
	}
	var alreadyRead int
	var changed []string
	for _, in := range inputs {
		if in.AlreadyRead {
			alreadyRead++
		} else if !in.File.Stream && savedPaths[identify(in.File).Path] {
			changed = append(changed, in.File.Name())
		}
	}

	if alreadyRead > 0 {
		f.options.warnf("%d of the input files are already in the saved state, and are not read again", alreadyRead)
	}
	if len(changed) > 0 {
		f.options.warnf("%d of the input files, such as %s, have changed since the saved state took them; "+
			"they are read again, but their old edges stay", len(changed), changed[0])
	}
	if alreadyRead == len(inputs) {
		return
	}
	lastReading := saved[len(saved)-1].Reading
	if lastReading["columns"] != reading["columns"] {
		f.options.warnf("the saved state's last files were read with %s, and the new ones are with %s",
			describeFlag(lastReading, "columns"), describeFlag(reading, "columns"))
	}
}

// storeAddedInputs stores the list of the job's new files. A stream never commits, so it also leaves its number in
// the claim, by which the next job knows to find out which of the files were taken (see mergeJournals).
func (f *Folder) storeAddedInputs(ctx context.Context, added []savedInput) error {
	if len(added) == 0 {
		return nil
	}
	r := f.Ref
	if err := writeJSON(ctx, r.inputsPath(r.Job), added); err != nil {
		return err
	}
	if !f.options.Timing.Streaming() {
		return nil
	}
	if r.Takeover != nil {
		r.Takeover.Loading = true
		return nil
	}
	return r.updateOwnClaim(ctx, func(c *claim) bool {
		c.Loading = r.Job
		return true
	})
}
