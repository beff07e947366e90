package match

import (
	"fmt"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/mtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window/trigger"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/mwm"
	"github.com/matchbeam/matchbeam/transforms/internal/element"
)

func init() {
	register.Function3x3(atWindowEnd)
	// The other DoFns take few elements, and do without this fast path, which is slow to compile.
	register.DoFn4x1[beam.EventTime, string, mwm.Edge, emitEdges, error](&packFn{})
	register.Function3x0(inOwnWindow)
}

// pack gathers edges into a PCollection<perkey.Edges>, in the edges' windows.
//
// The SDK can emit at the end of a bundle only into the global window. So edges in
// any other carry their window as a timestamp, are packed in the global window, and
// are then put back.
func pack(s beam.Scope, edges beam.PCollection, o mwm.Options) beam.PCollection {
	s = s.Scope("Pack")
	strategy := edges.WindowingStrategy()
	_, hasDefaultTrigger := strategy.Trigger.(*trigger.DefaultTrigger)
	if hasDefaultTrigger && strategy.Fn.Kind == window.GlobalWindows {
		return beam.ParDo(s, &packFn{Bipartite: o.Bipartite, Objective: o.Objective, Global: true}, edges)
	}
	stamped := beam.WindowInto(s, window.NewGlobalWindows(), beam.ParDo(s, atWindowEnd, edges))
	packed := beam.ParDo(s, &packFn{Bipartite: o.Bipartite, Objective: o.Objective}, stamped)
	lateness := beam.AllowedLateness(time.Duration(strategy.AllowedLateness) * time.Millisecond)
	return beam.ParDo(s, inOwnWindow, beam.WindowInto(s, strategy.Fn, packed, lateness))
}

func atWindowEnd(w beam.Window, graph string, e mwm.Edge) (beam.EventTime, string, mwm.Edge) {
	return w.MaxTimestamp(), graph, e
}

// inOwnWindow drops the copies that overlapping windows make of an element.
func inOwnWindow(w beam.Window, e perkey.Edges, emit func(perkey.Edges)) {
	if w.MaxTimestamp().Milliseconds() == e.Time {
		emit(e)
	}
}

type emitEdges = func(beam.EventTime, perkey.Edges)

// packFn gathers edges whose timestamp is the end of their window.
type packFn struct {
	Bipartite bool
	Objective mwm.Objective
	// Global says that the edges are in the global window, whatever their timestamps.
	Global bool
	packer element.Packer
	edge   edgeblock.Block
}

func (fn *packFn) StartBundle(emitEdges) { fn.packer = element.Packer{} }

func (fn *packFn) ProcessElement(end beam.EventTime, graph string, e mwm.Edge, emit emitEdges) error {
	fn.edge.Reset()
	fn.edge.Bipartite = fn.Bipartite
	if err := fn.edge.AddUnder(fn.Objective.Sign(), e.Source, e.Target, e.Weight); err != nil {
		return fmt.Errorf("match: graph %q: %w", graph, err)
	}
	if fn.Global {
		end = mtime.EndOfGlobalWindowTime
	}
	fn.packer.Add(graph, end.Milliseconds(), &fn.edge)
	send(fn.packer.Full(), emit)
	return nil
}

func (fn *packFn) FinishBundle(emit emitEdges) { send(fn.packer.All(), emit) }

func send(packed []perkey.Edges, emit emitEdges) {
	for _, e := range packed {
		emit(beam.EventTime(e.Time), e)
	}
}
