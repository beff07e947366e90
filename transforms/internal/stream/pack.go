package stream

import (
	"cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/run/messages"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/internal/state/graph"
)

func init() {
	beam.RegisterDoFn(&packFn{})
}

type emitInput = func(beam.EventTime, perkey.Input)

// packFn gathers the messages of a bundle into inputs.
type packFn struct {
	Stage  perkey.Stage
	packer *messages.Packer
}

func (fn *packFn) StartBundle(emitInput) { fn.packer = messages.NewPacker(&fn.Stage, graph.MinTime) }

func (fn *packFn) ProcessElement(at beam.EventTime, m *pubsubpb.PubsubMessage, emit emitInput) {
	fn.packer.Add(subscriber.Message{PubsubMessage: m, EventTime: at.Milliseconds()}, atEventTime(emit))
}

func (fn *packFn) FinishBundle(emit emitInput) { fn.packer.Flush(atEventTime(emit)) }

// atEventTime emits an input at the time of its earliest message, so that it holds the watermark back as they would.
func atEventTime(emit emitInput) messages.Emit {
	return func(in perkey.Input, earliest int64) { emit(beam.EventTime(earliest), in) }
}
