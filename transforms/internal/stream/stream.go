// Package stream brings the messages of a stream to the stateful DoFn, as inputs that each hold
// those of one key group. Its DoFns are shells around the package messages.
//
//	source.go  pulls them from a subscription, and leaves it to that DoFn to acknowledge them
//	pack.go    takes them from the runner's source, or from a user's collection
//	gather.go  does for those what our own source does by itself: it notes the watermark, and makes rounds
package stream

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/pubsubio"

	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/run/messages"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
)

// Pull returns the inputs of a subscription, on any portable runner.
func Pull(s beam.Scope, stage perkey.Stage, source subscriber.Config) beam.PCollection {
	s = s.Scope("Read Pub/Sub")
	return beam.ParDo(s, &pullFn{stage, source}, beam.Impulse(s))
}

// ReadOnDataflow returns the messages of a subscription or else a topic, given by
// its full name. Dataflow acknowledges them itself, once they are in the job's state.
func ReadOnDataflow(s beam.Scope, subscription, topic, timeAttribute string) beam.PCollection {
	options := pubsubio.ReadOptions{TimestampAttribute: timeAttribute, WithAttributes: true}
	var project string
	if subscription != "" {
		project, options.Subscription = subscriber.SplitName(subscription)
	} else {
		project, options.Topic = subscriber.SplitName(topic)
	}
	return pubsubio.Read(s.Scope("Read Pub/Sub"), project, options)
}

// Pack is Pull for a PCollection<*pubsubpb.PubsubMessage> whose timestamps are event times.
func Pack(s beam.Scope, stage perkey.Stage, in beam.PCollection) beam.PCollection {
	inputs := beam.ParDo(s.Scope("Parse messages"), &packFn{Stage: stage}, in)
	round := messages.RoundTime(&stage)
	if stage.Timing.Window == 0 && round == 0 {
		return inputs
	}
	s = s.Scope("Gather")
	return beam.ParDo(s, newGatherFn(stage.Timing, round), beam.ParDo(s, keyByKeyGroup, inputs))
}
