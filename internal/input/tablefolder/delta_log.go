package tablefolder

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// A Delta table's log is a folder with one commit for each version. Now and then a writer
// adds a Delta checkpoint, which sums up all commits up to its version, so that those may
// be deleted. VERSION has 20 digits, and PART and PARTS have 10:
//
//	VERSION.json                           a commit, with an action on each line
//	VERSION.checkpoint.parquet             a Delta checkpoint, with an action in each row
//	VERSION.checkpoint.PART.PARTS.parquet  one part of a Delta checkpoint
//	VERSION.checkpoint.UUID.parquet        a Delta checkpoint that may name sidecars
//	VERSION.checkpoint.UUID.json           the same, in the format of a commit
//	_sidecars/NAME.parquet                 a sidecar, with more actions of a Delta checkpoint
const (
	logFolder     = "_delta_log"
	sidecarFolder = "_sidecars"
)

// logFileName matches all of those but the sidecars.
// Its groups are VERSION, the word "checkpoint", and PARTS.
var logFileName = regexp.MustCompile(
	`^(0\d{19})\.(?:json|(checkpoint)\.(?:parquet|\d{10}\.(\d{10})\.parquet|[-0-9a-fA-F]{36}\.(?:json|parquet)))$`)

// versionBits limits the number of a version, so that adding 1 cannot overflow an int64.
const versionBits = 63

// A logSegment is the files of a log that must be replayed to get one version.
type logSegment struct {
	version int64
	// checkpointParts is empty if the commits start at version 0.
	checkpointParts []string
	commits         []string
}

// lastSegment takes the sorted names in a log, and returns the segment of its last version:
// the newest Delta checkpoint that has all its parts, and the commits after that.
func lastSegment(names []string) (logSegment, error) {
	var (
		segment     logSegment
		firstCommit int64
		// partsSeen holds the parts so far of each Delta checkpoint that has several, by VERSION and PARTS.
		partsSeen = map[[2]string][]string{}
	)
	for _, name := range names {
		groups := logFileName.FindStringSubmatch(name)
		if groups == nil {
			continue
		}
		versionDigits, isCheckpoint, partCount := groups[1], groups[2] != "", groups[3]
		number, err := strconv.ParseInt(versionDigits, 10, versionBits)
		if err != nil {
			return logSegment{}, fmt.Errorf("the version of %s is out of range", name)
		}
		segment.version = number
		if !isCheckpoint {
			continue
		}
		parts := []string{name}
		if partCount != "" {
			key := [2]string{versionDigits, partCount}
			partsSeen[key] = append(partsSeen[key], name)
			parts = partsSeen[key]
			if fmt.Sprintf("%010d", len(parts)) != partCount {
				continue // More parts follow, or the writer has not finished.
			}
		}
		segment.checkpointParts = parts
		firstCommit = number + 1
	}

	for number := firstCommit; number <= segment.version; number++ {
		name := fmt.Sprintf("%020d.json", number)
		if _, found := slices.BinarySearch(names, name); !found {
			return logSegment{}, fmt.Errorf("the commit %s is missing, and no checkpoint stands for it", name)
		}
		segment.commits = append(segment.commits, name)
	}
	return segment, nil
}

// readLog returns the current version of a Delta table. It fails if that version cannot be read.
func (t *table) readLog(ctx context.Context) (*version, error) {
	folder := t.root + logFolder + "/"
	segment, err := lastSegment(t.logFiles)
	if err != nil {
		return nil, damagedLog(folder, err)
	}

	v := &version{number: segment.version, files: map[string]*fileAction{}}
	applyCommit := func(actions []action) { v.apply(t.root, actions) }
	var sidecars []string
	applyCheckpoint := func(actions []action) {
		for i, a := range actions {
			// Here a removal only records a file that may be cleaned up. It must not undo
			// the addition of the same path in an earlier part.
			actions[i].Remove = nil
			if a.Sidecar != nil {
				name, _ := resolve(folder, a.Sidecar.Path)
				sidecars = append(sidecars, sidecarFolder+"/"+path.Base(name))
			}
		}
		v.apply(t.root, actions)
	}
	if err := replay(ctx, folder, segment.checkpointParts, applyCheckpoint); err != nil {
		return nil, err
	}
	if err := replay(ctx, folder, sidecars, applyCheckpoint); err != nil {
		return nil, err
	}
	if err := replay(ctx, folder, segment.commits, applyCommit); err != nil {
		return nil, err
	}

	if v.protocol == nil || v.metadata == nil {
		return nil, damagedLog(folder, errors.New("it lacks the protocol or the metadata"))
	}
	if reason := v.whyUnsupported(t.root); reason != "" {
		return nil, t.refusal(reason)
	}
	if err := v.parseSchema(); err != nil {
		return nil, damagedLog(folder, fmt.Errorf("in the schema: %w", err))
	}
	return v, nil
}

func damagedLog(where string, cause error) error {
	return fmt.Errorf("%s: the Delta log is damaged: %w", where, cause)
}

// replay calls apply with the actions of each named file of a log, in order.
// It fetches several files at a time.
func replay(ctx context.Context, folder string, names []string, apply func([]action)) error {
	for chunk := range slices.Chunk(names, parallelRequests) {
		actionsOf := make([][]action, len(chunk))
		group, ctx := errgroup.WithContext(ctx)
		for i, name := range chunk {
			group.Go(func() (err error) {
				actionsOf[i], err = readActions(ctx, folder+name)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		for _, actions := range actionsOf {
			apply(actions)
		}
	}
	return nil
}

// readActions returns the actions in one file of a log.
func readActions(ctx context.Context, file string) ([]action, error) {
	data, err := storage.ReadFile(ctx, file)
	if err != nil {
		return nil, err
	}
	parse := parseJSONActions
	if strings.HasSuffix(file, ".parquet") {
		parse = parseParquetActions
	}
	actions, err := parse(data)
	if err != nil {
		return nil, damagedLog(file, err)
	}
	return actions, nil
}

// parseJSONActions returns the actions in a file that has one on each line, as a commit does.
func parseJSONActions(data []byte) ([]action, error) {
	var actions []action
	lineNumber := 0
	for line := range bytes.Lines(data) {
		lineNumber++
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var a action
		if err := json.Unmarshal(line, &a); err != nil {
			return nil, fmt.Errorf("line %d: %w", lineNumber, err)
		}
		actions = append(actions, a)
	}
	// An empty commit has lost its content. Skipping it would bring back the files that it removed.
	if len(actions) == 0 {
		return nil, errors.New("the file is empty")
	}
	return actions, nil
}
