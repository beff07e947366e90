// Package messages brings a stream's Pub/Sub messages to the stateful DoFn. It needs no runner.
//
//	source.go  a [Source] is a worker's connection to the subscription, and reads it in rounds
//	packer.go  a [Packer] gathers the messages of a round into inputs for the DoFn
//	check.go   checking beforehand that messages can be read
package messages

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/internal/state/graph"
	"github.com/matchbeam/matchbeam/internal/state/statedir"
)

const (
	// graphAttribute is the attribute in which a message names its graph.
	graphAttribute = "graph"

	// Event times in this range fall in 1970 as milliseconds, and between 2001 and 2286 as seconds.
	minSeconds, maxSeconds = 1e9, 1e10
	secondsWarning         = "some event times fall in 1970: they seem to be in seconds, " +
		"but --time_attribute takes Unix milliseconds or RFC 3339"
)

// Emit takes an input from a Packer, with the earliest event time of its messages.
type Emit func(in perkey.Input, earliest int64)

// Packer gathers messages into inputs, one for each key group. A runner's
// cost is for each element, and so is shared by all the graphs of a key group.
type Packer struct {
	stage *perkey.Stage
	// watermark is given to all edges.
	watermark int64

	// open holds the input that is being filled for each key group, or nil.
	open [statedir.KeyGroups]*openInput
}

// NewPacker returns a packer for messages that are read after the watermark has
// reached a time, which is graph.MinTime if that is not known.
func NewPacker(s *perkey.Stage, watermark int64) *Packer {
	return &Packer{stage: s, watermark: watermark}
}

// Add takes a message, and gives out an input if one is full. A message stays in one input
// with its ack id, so that it cannot be acknowledged before all its records are saved.
func (p *Packer) Add(m subscriber.Message, emit Emit) {
	name := cmp.Or(m.GetAttributes()[graphAttribute], job.DefaultGraph)
	keyGroup := statedir.KeyGroupOf(name)
	if p.open[keyGroup] == nil {
		p.open[keyGroup] = newOpenInput(keyGroup)
	}
	in := p.open[keyGroup]
	edges := in.add(p.sliceOf(name, m.EventTime), m)
	edges.Watermark = p.watermark
	if minSeconds <= m.EventTime && m.EventTime < maxSeconds {
		edges.Notes = graph.Notes{Warnings: []string{secondsWarning}}
	}
	if in.bytes >= perkey.MaxBytes {
		p.send(keyGroup, emit)
	}
}

// Flush gives out every input, which empties the packer.
func (p *Packer) Flush(emit Emit) {
	for keyGroup := range p.open {
		p.send(keyGroup, emit)
	}
}

// send gives out the input of a key group, if there is one.
func (p *Packer) send(keyGroup int, emit Emit) {
	in := p.open[keyGroup]
	if in == nil {
		return
	}
	for i, messages := range in.messages {
		// A graph's first message gives the layout, so undo what Pub/Sub has done to their order.
		slices.SortStableFunc(messages, func(a, b subscriber.Message) int {
			return a.GetPublishTime().AsTime().Compare(b.GetPublishTime().AsTime())
		})
		for _, m := range messages {
			in.Edges[i].Messages = append(in.Edges[i].Messages, contentOf(m))
		}
	}
	p.open[keyGroup] = nil
	emit(in.Input, in.earliest)
}

// contentOf returns what is read of a message. One that is empty, or lacks its event time, is one bad record.
func contentOf(m subscriber.Message) edgefile.Message {
	content := edgefile.Message{Name: perkey.MessagePrefix + idOf(m), Data: m.GetData()}
	if m.TimeErr != nil {
		content.Fault = m.TimeErr.Error()
	} else if len(content.Data) == 0 {
		content.Fault = "the message is empty"
	}
	return content
}

// idOf returns a message's id. Dataflow may pass on only the data and the attributes, from which it makes one.
func idOf(m subscriber.Message) string {
	if id := m.GetMessageId(); id != "" {
		return id
	}
	sum := sha256.Sum256(m.GetData())
	return fmt.Sprintf("%d-%x", m.EventTime, sum[:8])
}

// timeSlice is a graph, and a span of event time in which all edges count for the same results.
type timeSlice struct {
	graph string
	// last is the span's last instant, as in perkey.Edges.Time.
	last int64
}

func (p *Packer) sliceOf(name string, at int64) timeSlice {
	if p.stage.Timing.Window == 0 && at == 0 {
		return timeSlice{graph: name}
	}
	return timeSlice{name, p.stage.Timing.SliceEnd(at)}
}

// openInput is an input that is being filled. It has one perkey.Edges for each time slice.
type openInput struct {
	perkey.Input
	// messages holds those of each of Input.Edges until the input is sent, and index finds both.
	messages [][]subscriber.Message
	index    map[timeSlice]int
	// earliest is the earliest event time of its messages, and bytes their size.
	earliest int64
	bytes    int
}

func newOpenInput(keyGroup int) *openInput {
	return &openInput{
		Input:    perkey.Input{ID: NewID(), KeyGroup: keyGroup},
		index:    map[timeSlice]int{},
		earliest: math.MaxInt64,
	}
}

// NewID returns an id for an input. It is never 0, which stands for none.
func NewID() uint64 { return max(rand.Uint64(), 1) }

// add adds a message, and returns the edges of its time slice.
func (in *openInput) add(slice timeSlice, m subscriber.Message) *perkey.Edges {
	i, found := in.index[slice]
	if !found {
		i = len(in.Edges)
		in.index[slice] = i
		in.Edges = append(in.Edges, perkey.Edges{Graph: slice.graph, Time: slice.last})
		in.messages = append(in.messages, nil)
	}
	in.messages[i] = append(in.messages[i], m)
	if m.AckID != "" {
		in.Acks = append(in.Acks, m.AckID)
	}
	in.earliest = min(in.earliest, m.EventTime)
	in.bytes += len(m.GetData()) + len(m.AckID) + len(slice.graph)
	return &in.Edges[i]
}
