package perkey

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/rejects"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/warning"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Messages are parsed here, beside their graph, since each is read in the light of the graph's earlier ones. What those
// have shown is saved with their edges. So it is the same on every worker, and after a restart.

// MessagePrefix and a message's id make the name by which its bad records are known.
const MessagePrefix = "message "

// readMessages fills b with the records of some messages of a graph.
func (k *Key) readMessages(g *graph.Graph, messages []edgefile.Message, b *edgeblock.Block) error {
	b.Reset()
	warnings, err := g.ReadMessages(messages, k.Stage.Read, b)
	k.warnOnce(g.Name(), warnings)
	for i := range b.Bad {
		b.Bad[i].Graph = g.Name()
	}
	return err
}

// saveBad saves the bad records of an input's messages in one file, before those can be acknowledged.
func (k *Key) saveBad(ctx context.Context, bad []edgeblock.BadRecord) error {
	if len(bad) == 0 {
		return nil
	}
	first := bad[0]
	id := strings.TrimPrefix(first.Source, MessagePrefix)
	if err := rejects.SaveMessages(ctx, k.Stage.Output, id, bad); err != nil {
		return err
	}
	for _, record := range bad {
		k.Out.Bad(record)
	}
	others := ""
	if len(bad) > 1 {
		others = fmt.Sprintf(", as the first of %d bad records,", len(bad))
	}
	folder := storage.Join(k.Stage.Output, rejects.BadFolder)
	k.Out.Warn(fmt.Sprintf("%s: %s; set aside%s in %s", first.Source, first.Reason, others, folder))
	return nil
}

// shown holds the graphs for which this process has shown each kind of warning.
var shown = struct {
	sync.Mutex
	graphs map[kindInJob][]string
}{graphs: map[kindInJob][]string{}}

type kindInJob struct{ jobID, kind string }

// warnOnce shows the warnings of a stream's graph, which each of its summaries repeats. It shows each kind once for
// a graph, and for only a few graphs.
func (k *Key) warnOnce(name string, warnings []string) {
	shown.Lock()
	defer shown.Unlock()
	for _, line := range warnings {
		kind := kindInJob{k.Stage.ID, warning.Kind(line)}
		graphs := shown.graphs[kind]
		if len(graphs) > warning.MaxShown || slices.Contains(graphs, name) {
			continue
		}
		shown.graphs[kind] = append(graphs, name)
		if len(graphs) == warning.MaxShown {
			line += " (for any more graphs, only their summaries will say so)"
		}
		k.Out.Warn(fmt.Sprintf("graph %q: %s", name, line))
	}
}
