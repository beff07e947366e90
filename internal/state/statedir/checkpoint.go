package statedir

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Checkpointer saves and finds the progress of one reader of a batch, which reads a list of parts in order.
//
// A checkpoint holds the reader's graphs and its position. It serves any later batch whose list starts with the same
// parts, so a file further on may be mended or added without losing what was done.
type Checkpointer struct {
	ref  Ref
	name string
	// digests[i] stands for the Ref's BatchDigest, the name and the first i parts.
	digests []string
}

// Part is the records of a file that start in a range of bytes. If To is 0, it is all of them.
type Part struct {
	File     storage.File
	From, To int64
}

// Position says how far a reader has come.
type Position struct {
	// Parts is the number of parts that have been read to their end.
	Parts int
	// Edges and Bad count the edges and the bad records that have been read of the next part.
	Edges, Bad int64
}

// partsBegun returns the number of parts on which the graphs at p depend.
func (p Position) partsBegun() int {
	if p.Edges+p.Bad > 0 {
		return p.Parts + 1
	}
	return p.Parts
}

// checkpointMetadata says what a checkpoint's graphs have read. The file progress/GRAPH is what graph.Pack makes of:
//
//	metadata  this struct as JSON: {"mark": "32 hexadecimal digits", "legs": 2, "edges": 1000, "bad": 0}
//	entries   the base of each of the reader's graphs
type checkpointMetadata struct {
	// Digest is the Checkpointer's digest of the parts that have been begun.
	Digest string `json:"mark"`
	// The others are those of a Position.
	Parts int   `json:"legs"`
	Edges int64 `json:"edges"`
	Bad   int64 `json:"bad"`
}

// digestSize is the number of bytes of a SHA-256 that are stored.
const digestSize = 16

// digest returns a hash of some strings. Digests are stored, so what goes into them is part of the format.
func digest(first string, rest ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q", first, rest))
	return hex.EncodeToString(sum[:digestSize])
}

// checkpointVersion is the earliest version of the folder whose checkpoints of the first pass still serve.
const checkpointVersion = 2

// batchDigest returns the BatchDigest of a job that reads with the given flags.
func (f *Folder) batchDigest(reading map[string]string) string {
	s := settingsOf(f.options, f.read)
	s.FormatVersion = checkpointVersion
	settingsJSON := string(encodeJSON(s))
	return digest(settingsJSON, fmt.Sprint(reading), fmt.Sprint(f.Ref.lastCommit(), f.read.SkipBad))
}

// Checkpointer returns the Checkpointer of a reader of parts. The reader is named after its graph.
func (r Ref) Checkpointer(name string, parts []Part) *Checkpointer {
	digests := []string{digest(r.BatchDigest, name)}
	for i, p := range parts {
		digests = append(digests, digest(digests[i], fmt.Sprint(identify(p.File), p.From, p.To)))
	}
	return &Checkpointer{ref: r, name: name, digests: digests}
}

// ForLaterPasses returns the Checkpointer, without parts, of the passes that follow the first. Its checkpoints lie
// between two passes, and serve only batches that make those with the same settings.
func (c *Checkpointer) ForLaterPasses(o matcher.Options) *Checkpointer {
	passSettings := fmt.Sprint("between passes ", o.Effort, o.Passes, o.Gap, o.Exact)
	return &Checkpointer{
		ref:     c.ref,
		name:    c.name + "\x00later",
		digests: []string{digest(c.completeDigest(), passSettings)},
	}
}

// completeDigest stands for all of the parts.
func (c *Checkpointer) completeDigest() string { return c.digests[len(c.digests)-1] }

func (c *Checkpointer) path() string {
	return c.ref.path(progressFolder, resultfile.FolderName(c.name))
}

// Save saves the reader's graphs as they are at a position, in place of the last checkpoint.
func (c *Checkpointer) Save(ctx context.Context, at Position, graphs []*graph.Graph) error {
	if err := c.ref.checkClaim(ctx); err != nil {
		return err
	}
	metadata, err := json.Marshal(checkpointMetadata{
		Digest: c.digests[at.partsBegun()],
		Parts:  at.Parts,
		Edges:  at.Edges,
		Bad:    at.Bad,
	})
	if err != nil {
		return err
	}
	err = writeGraphs(ctx, c.path(), metadata, graphs...)
	for _, g := range graphs {
		g.StopTracking() // the next checkpoint is a base again
	}
	return err
}

// LabelComplete labels the reader's only graph as having read all the parts. Once Ref.Save has stored the graph, it
// serves as a checkpoint too.
func (c *Checkpointer) LabelComplete(g *graph.Graph) { g.SetInputLabel(c.completeDigest()) }

// Resume returns the furthest position that an earlier batch, or an earlier attempt at this one's bundle, has reached
// in the parts, and the graphs as they were there. If there is none, it returns the start and no graphs.
// A checkpoint that cannot be used only costs time, so it is passed over.
func (c *Checkpointer) Resume(ctx context.Context, o GraphOptions) (at Position, graphs []*graph.Graph, err error) {
	data, err := storage.ReadFile(ctx, c.path())
	if storage.IgnoreMissing(err) != nil {
		return Position{}, nil, err
	}
	at, graphs = c.decodeCheckpoint(ctx, data, o)

	// A batch that saved the graph, but did not commit, may have come further.
	f, err := c.ref.graphFolder(ctx, c.name)
	if err != nil || f.uncommitted == "" {
		return at, graphs, err
	}
	data, err = storage.ReadFile(ctx, c.ref.path(graphsFolder, f.name, f.uncommitted))
	if err != nil {
		return Position{}, nil, err
	}
	if _, saved, err := unpackGraphs(ctx, data, o); err == nil && len(saved) == 1 {
		partsRead := slices.Index(c.digests, saved[0].InputLabel())
		if partsRead > at.Parts {
			return Position{Parts: partsRead}, saved, nil
		}
	}
	return at, graphs, nil
}

// decodeCheckpoint returns what a checkpoint's file holds. If that is damaged, or of other parts, it returns the start.
func (c *Checkpointer) decodeCheckpoint(ctx context.Context, file []byte, o GraphOptions) (Position, []*graph.Graph) {
	metadata, graphs, err := unpackGraphs(ctx, file, o)
	if err != nil {
		return Position{}, nil
	}
	var m checkpointMetadata
	if err := json.Unmarshal(metadata, &m); err != nil {
		return Position{}, nil
	}
	at := Position{Parts: m.Parts, Edges: m.Edges, Bad: m.Bad}
	if slices.Index(c.digests, m.Digest) != at.partsBegun() {
		return Position{}, nil
	}
	return at, graphs
}
