// Package statedir keeps graphs in a folder, on a disk or in a bucket, so that they outlive a job.
//
// Start with [Open]. The launcher, which is the process that starts a job, opens a [Folder] and hands its [Ref] to
// the workers. A batch's workers call [Ref.Load] and [Ref.Save], and the batch ends with [Ref.Commit]. A stream's
// workers call [Ref.OpenJournal] and [Journal.Append].
//
// The folder holds these files. Each is drawn in the source file that is named beside it.
//
//	settings.json               the format's version, and the flags that the graphs depend on  settings.go
//	jobs/claim.json             which job may write, and which have committed                  claim.go
//	jobs/JOB.json               the input files that a job added, and how it read them         inputs.go
//	jobs/JOB.manifest           the files that count since JOB committed                       manifest.go
//	graphs/GRAPH/JOB.graph      a graph as a batch left it                                     graphs.go
//	progress/GRAPH              a checkpoint of a batch that has not ended                     checkpoint.go
//	journal/JOB/GROUP/N.record  what streams have done to a key group since JOB committed      journal_record.go
//	receipts/JOB/ID.json        how many records each of those journals has had                receipt.go
//	damaged/...                 copies of files that could not be used whole                   damage.go
//
// JOB and N are numbers of 16 digits, GROUP is one of two digits, and GRAPH is a name as resultfile.FolderName spells
// it. version1.go draws the layout of the first release, which is still read. Version 2 lacks only the manifests
// and the receipts.
//
// The folder is valid wherever a job is killed, because:
//
//   - Every file appears whole or not at all.
//   - A batch is a transaction. What it saves counts only once its number is listed in claim.json.
//   - A stream only appends to journals, and each record counts at once.
//   - A file is removed only after what replaces it counts.
//
// damage.go says what becomes of a folder that has lost a file by some other cause.
package statedir

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

const (
	graphsFolder   = "graphs"
	jobsFolder     = "jobs"
	progressFolder = "progress"
	journalFolder  = "journal"
	receiptsFolder = "receipts"
	damagedFolder  = "damaged"
)

// Ref is one job's right to use a state folder. It travels to the workers as JSON.
type Ref struct {
	Dir string
	// Job is the job's number. Each job that opens the folder gets a higher one.
	Job int64
	// Committed lists, in order, the earlier jobs whose graphs count.
	Committed []int64 `json:",omitempty"`
	// Token is unique to the job.
	Token string `json:",omitempty"`
	// Takeover is set if the claim is not the job's until a worker has called Join.
	Takeover *takeover `json:",omitempty"`
	// BatchDigest stands for all that decides what a batch makes of a graph, apart from its input files.
	// A checkpoint serves only a batch with the same digest.
	BatchDigest string `json:",omitempty"`
}

// GraphOptions is what is needed to restore a graph, beside what is saved of it.
type GraphOptions struct {
	Matcher matcher.Options
	Timing  graph.Timing
	// Warn is told of damage to a graph, and of anything else that the user should know.
	Warn func(string)
}

func (o GraphOptions) warnf(format string, args ...any) { o.Warn(fmt.Sprintf(format, args...)) }

func (r Ref) path(elem ...string) string { return storage.Join(r.Dir, elem...) }

// lastCommit returns the last job that committed, or 0.
func (r Ref) lastCommit() int64 {
	if len(r.Committed) == 0 {
		return 0
	}
	return r.Committed[len(r.Committed)-1]
}

func (r Ref) isCommitted(job int64) bool {
	_, found := slices.BinarySearch(r.Committed, job)
	return found
}

// numberDigits is the width of the numbers in file names.
const numberDigits = 16

// numberedName returns a file name that sorts as its number does.
func numberedName(n int64, extension string) string {
	return fmt.Sprintf("%0*d%s", numberDigits, n, extension)
}

// parseNumberedName is the inverse of numberedName.
func parseNumberedName(name, extension string) (n int64, ok bool) {
	n, err := strconv.ParseInt(name[:min(len(name), numberDigits)], 10, 64)
	return n, err == nil && name == numberedName(n, extension)
}

// parallelFiles bounds the files that are read or written side by side. More would hide more of a bucket's latency,
// and hold more files in memory.
const parallelFiles = 16

// inParallel calls do for each i from 0 to n-1, and returns the first error.
func inParallel(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelFiles)
	for i := range n {
		group.Go(func() error { return do(ctx, i) })
	}
	return group.Wait()
}
