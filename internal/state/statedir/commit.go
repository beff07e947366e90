package statedir

import (
	"cmp"
	"context"
	"path"
	"slices"
	"time"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Commit makes all that a batch has saved count, and its input files with it, in one step. It fails with
// ErrSuperseded if another job has opened the folder meanwhile.
func (r Ref) Commit(ctx context.Context) error { return r.commit(ctx, false) }

// commit is Commit. streamed says that the graphs which were saved hold edges from messages.
func (r Ref) commit(ctx context.Context, streamed bool) error {
	r.Committed = append(slices.Clip(r.Committed), r.Job) // in this copy of the Ref only
	folders, err := r.graphFolders(ctx)
	if err != nil {
		return err
	}
	if err := r.writeManifest(ctx, folders); err != nil {
		return err
	}
	err = r.updateOwnClaim(ctx, func(c *claim) bool {
		c.Committed = r.Committed
		c.Streamed = c.Streamed || streamed
		c.Loading = 0
		c.Until = time.Time{}
		return true
	})
	if err != nil {
		return err
	}
	return r.removeObsolete(ctx, folders)
}

// removeObsolete removes what the job's commit has replaced. A later job may have begun, so it spares the graphs,
// lists of inputs and journals that have a higher number. That job may lose a checkpoint, which only costs time.
func (r Ref) removeObsolete(ctx context.Context, folders []graphFolder) error {
	jobFiles, err := r.obsoleteJobFiles(ctx)
	if err != nil {
		return err
	}
	journalsErr := r.removeEarlierJobs(ctx, journalFolder)
	receiptsErr := r.removeEarlierJobs(ctx, receiptsFolder)
	filesErr := storage.Remove(ctx, slices.Concat(r.obsoleteGraphFiles(folders), jobFiles)...)
	checkpointsErr := storage.RemoveAll(ctx, r.path(progressFolder))
	return cmp.Or(journalsErr, receiptsErr, filesErr, checkpointsErr)
}

func (r Ref) obsoleteGraphFiles(folders []graphFolder) (paths []string) {
	for _, f := range folders {
		for _, file := range f.files {
			job, numbered := parseNumberedName(file, graphExtension)
			replaced := numbered && job < r.Job && file != f.committed
			version1 := isVersion1Entry(file) || file == version1NameFile
			if replaced || version1 && f.committed != "" {
				paths = append(paths, r.path(graphsFolder, f.name, file))
			}
		}
	}
	return paths
}

// obsoleteJobFiles returns the manifests of all earlier jobs, and the lists of inputs of those that never committed.
func (r Ref) obsoleteJobFiles(ctx context.Context) (paths []string, err error) {
	files, err := storage.List(ctx, r.path(jobsFolder))
	for _, file := range files {
		extension := path.Ext(file)
		job, numbered := parseNumberedName(file, extension)
		unusedList := extension == inputsExtension && job > version1Job && !r.isCommitted(job)
		if numbered && job < r.Job && (unusedList || extension == manifestExtension) {
			paths = append(paths, r.path(jobsFolder, file))
		}
	}
	return paths, err
}

// removeEarlierJobs removes the subfolders of a folder that are named after earlier jobs.
func (r Ref) removeEarlierJobs(ctx context.Context, folder string) error {
	names, err := storage.List(ctx, r.path(folder))
	for _, name := range names {
		if job, ok := parseNumberedName(name, ""); ok && job < r.Job {
			removeErr := storage.RemoveAll(ctx, r.path(folder, name))
			err = cmp.Or(err, removeErr)
		}
	}
	return err
}
