package edgefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

// A message is often a single record, which shows too little to be read by itself:
//
//	{"driver": "ann", "rider": "bob", "score": 5}      ann,bob,5
//	{"rider": "cy", "driver": "ann", "score": 7}       ann,dee,
//
// So the messages of a graph are read as the records of one file are: the first gives the layout, and the others are
// held to it. But a stream has many writers, and one odd message must not spoil all later ones. So a message that is
// read better by a layout of its own may have that, with a warning, and the graph then knows both.

// glanceBytes holds the first few lines of a message.
const glanceBytes = 256

// Message is a message of a stream, which holds text lines or JSON Lines.
type Message struct {
	// Name is what a bad record calls its source.
	Name string
	Data []byte
	// Fault, if there is one, says why the whole message is a bad record.
	Fault string
}

// MessageInfo is what some messages have shown.
type MessageInfo struct {
	// Layouts takes the place of those that were known before.
	Layouts MessageLayouts
	// Learned describes each layout that is new.
	Learned  []Info
	Warnings []string
	Shape    Shape
}

// CheckMessageOptions fails if no message could be read with the options.
func CheckMessageOptions(o Options) error {
	if err := Validate(o); err != nil {
		return err
	}
	if f := formatNamed(o.Format); f != nil && !f.inMessages {
		return fmt.Errorf("--format=%s does not apply: a message holds text lines or JSON Lines", f.name)
	}
	return nil
}

// ReadMessages appends to b the edges of some messages of a graph. known is from the graph's earlier messages, and
// earlier is the shape of all its input so far. Under o.SkipBad the bad records go to b.Bad, and a message that cannot
// be understood is one such record. The options must have passed CheckMessageOptions.
func ReadMessages(
	messages []Message, known MessageLayouts, earlier Shape, o Options, b *edgeblock.Block,
) (MessageInfo, error) {
	o.Rounding = new(scan.Rounding) // A message is parsed before its Output is chosen, so they all share this.
	r := messageReader{options: o, earlier: earlier, outputs: map[*messageLayout]*format.Output{}, edges: b}
	r.info.Layouts = known.under(o)
	if len(r.info.Layouts.List) == 0 && len(messages) > 1 {
		messages = r.usualFirst(messages)
	}
	b.Bipartite = o.Bipartite
	for _, m := range messages {
		if err := r.read(m); err != nil {
			return MessageInfo{}, scan.InFile(m.Name, err)
		}
	}
	for _, out := range r.outputs {
		info, _ := out.Close(nil)
		r.info.Shape.Merge(info.Shape)
		for _, warning := range info.Warnings {
			r.warn(warning)
		}
	}
	return r.info, nil
}

// messageReader holds the state of ReadMessages.
type messageReader struct {
	options Options
	earlier Shape
	info    MessageInfo
	// outputs complete the edges of each layout, and append them to edges.
	outputs map[*messageLayout]*format.Output
	edges   *edgeblock.Block
	// best and trial hold the records of the message at hand, by the best layout so far and by the next.
	best, trial edgeblock.Block
}

// usualFirst moves to the end the messages without weights, or those with weights if they are fewer. As in a file,
// most records then decide whether there are weights, and not the first.
func (r *messageReader) usualFirst(messages []Message) []Message {
	layouts := make([]*messageLayout, len(messages))
	weightedLead := 0
	for i, m := range messages {
		own := inspectMessage(m, glanceBytes, r.options)
		if own.err != nil {
			continue
		}
		layouts[i] = own.messageLayout
		if own.hasWeights() {
			weightedLead++
		} else {
			weightedLead--
		}
	}
	var usual, unusual []Message
	for i, l := range layouts {
		if l == nil || l.hasHeader() || l.hasWeights() == (weightedLead >= 0) {
			usual = append(usual, messages[i])
		} else {
			unusual = append(unusual, messages[i])
		}
	}
	return append(usual, unusual...)
}

// read reads a message by the layout that finds the fewest bad records in it.
func (r *messageReader) read(m Message) error {
	// A long message takes longer to inspect than to parse, so a glance must do for one that is like the earlier ones.
	own := r.inspect(m, glanceBytes)
	best, err := r.parseByBestLayout(own, m.Name)
	isLikeEarlier := best != nil && best != own.messageLayout && own.err == nil && r.best.Counts.Bad == 0
	if own.isPartial && !isLikeEarlier {
		own = r.inspect(m, len(m.Data))
		best, err = r.parseByBestLayout(own, m.Name)
	}
	if err != nil {
		return r.reject(m, err)
	}
	if len(r.best.Bad) > 0 && !r.options.SkipBad {
		first := r.best.Bad[0]
		return scan.AtLine(first.Line, errors.New(first.Reason))
	}

	hasEdges := len(r.best.Edges) > 0
	if best == own.messageLayout && (hasEdges || own.hasHeader() && len(r.best.Bad) == 0) {
		r.learn(own)
	} else if hasEdges && own.isMovedByHeaderOf(best) {
		r.warn(headerWarning(best))
	}
	return r.outputOf(best).Emit(&r.best)
}

// parseByBestLayout leaves the records of a message in r.best, and returns the layout that has read them.
func (r *messageReader) parseByBestLayout(own *inspectedMessage, name string) (best *messageLayout, err error) {
	for _, l := range r.info.Layouts.candidatesFor(own) {
		r.trial.Reset()
		if trialErr := own.parseAs(l, name, r.options, &r.trial); trialErr != nil {
			err = cmp.Or(err, trialErr)
			continue
		}
		if best == nil || r.trial.Counts.Bad < r.best.Counts.Bad {
			best = l
			r.best, r.trial = r.trial, r.best
		}
		if r.best.Counts.Bad == 0 {
			break
		}
	}
	if best == nil {
		return nil, cmp.Or(own.err, err, errUnlikeEarlier)
	}
	return best, nil
}

var errUnlikeEarlier = errors.New("it lacks the weight, or another column, that the graph's earlier messages have: " +
	"add that, or pass --columns")

// inspect is inspectMessage, except that the ends keep the sides that earlier input gave them.
func (r *messageReader) inspect(m Message, size int) *inspectedMessage {
	own := inspectMessage(m, size, r.options)
	if own.err != nil || len(r.options.Columns) > 0 {
		return own
	}
	source, target, weight := own.Table.Chosen[0], own.Table.Chosen[1], own.Table.Chosen[2]
	hadEnds := func(source, target string) bool {
		return r.info.Layouts.haveEnds(source, target) || r.earlier.HasEnds(source, target)
	}
	if source == "" || target == "" || hadEnds(source, target) || !hadEnds(target, source) {
		return own
	}
	o := r.options
	o.Columns = []string{target, source}
	if weight != "" {
		o.Columns = append(o.Columns, weight)
	}
	if turned := inspectMessage(m, size, o); turned.err == nil {
		return turned
	}
	return own
}

// learn adds the layout of a message to those of the graph, and passes on the warnings about it.
func (r *messageReader) learn(own *inspectedMessage) {
	layouts := &r.info.Layouts
	if layouts.has(own.messageLayout) {
		return
	}
	if slices.ContainsFunc(layouts.List, own.isWrittenUnlike) {
		r.warn(unlikeWarning(own))
	}
	if layouts.add(own.messageLayout) {
		r.info.Learned = append(r.info.Learned, own.layout.Info)
	}
}

func (r *messageReader) warn(warning string) {
	if !slices.Contains(r.info.Warnings, warning) {
		r.info.Warnings = append(r.info.Warnings, warning)
	}
}

// reject makes a whole message one bad record.
func (r *messageReader) reject(m Message, err error) error {
	if !r.options.SkipBad {
		return err
	}
	record := string(m.Data[:min(len(m.Data), scan.MaxRecord)])
	format.AddBadRecord(r.edges, edgeblock.BadRecord{Source: m.Name, Reason: err.Error(), Record: record})
	return nil
}

func (r *messageReader) outputOf(l *messageLayout) *format.Output {
	if r.outputs[l] == nil {
		info := Info{Columns: l.Columns, Unweighted: l.Unweighted, Bipartite: r.options.Bipartite}
		layout := &Layout{Info: info, Table: l.Table}
		r.outputs[l] = format.NewOutput(format.MessageName, r.options, layout, false, r.append)
	}
	return r.outputs[l]
}

func (r *messageReader) append(records *edgeblock.Block) error {
	for _, e := range records.Edges {
		r.edges.Append(records, e)
	}
	r.edges.Bad = append(r.edges.Bad, records.Bad...)
	r.edges.Counts.Add(records.Counts)
	return nil
}
