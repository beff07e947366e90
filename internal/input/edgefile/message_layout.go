package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/columns"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/decode"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

// maxMessageLayouts bounds the layouts of a graph. A message in yet another is read, but its layout is forgotten.
const maxMessageLayouts = 8

// MessageLayouts is the ways in which the messages of a graph have been written. It is saved with the graph as JSON,
// so the names of its fields, and of those of format.Table, must not change.
type MessageLayouts struct {
	// Flags holds the flags under which the layouts were found. A job with others starts afresh.
	Flags map[string]string `json:"flags,omitempty"`
	// List has the oldest first. A layout is never changed.
	List []*messageLayout `json:"list,omitempty"`
}

// messageLayout is as much of a Layout as holds for other messages too.
type messageLayout struct {
	Format     string       `json:"format"`
	Columns    string       `json:"columns"`
	Unweighted bool         `json:"unweighted,omitempty"`
	Table      format.Table `json:"table"`
}

// under returns the layouts that hold under some options.
func (ls MessageLayouts) under(o Options) MessageLayouts {
	o.SkipBad = false // which has no bearing on a layout
	if flags := o.Flags(); !maps.Equal(flags, ls.Flags) {
		return MessageLayouts{Flags: flags}
	}
	return ls
}

// add adds a layout, if there is room.
func (ls *MessageLayouts) add(l *messageLayout) (added bool) {
	if len(ls.List) == maxMessageLayouts {
		return false
	}
	ls.List = append(slices.Clip(ls.List), l)
	return true
}

func (ls MessageLayouts) has(l *messageLayout) bool {
	return slices.ContainsFunc(ls.List, func(other *messageLayout) bool { return reflect.DeepEqual(l, other) })
}

func (ls MessageLayouts) haveEnds(source, target string) bool {
	return slices.ContainsFunc(ls.List, func(l *messageLayout) bool { return l.hasEnds(source, target) })
}

// candidatesFor returns the layouts by which a message may be read, the likeliest first.
func (ls MessageLayouts) candidatesFor(own *inspectedMessage) []*messageLayout {
	if own.messageLayout == nil {
		return nil
	}
	var likelier, lessLikely []*messageLayout
	mayUseOwn := own.err == nil
	for _, l := range ls.List {
		outdone := own.err == nil && own.addsWeightTo(l)
		mayUseOwn = mayUseOwn && (outdone || !own.lacksColumnOf(l))
		switch {
		case l.Format != own.Format, own.hasHeader() && !slices.EqualFunc(l.Table.Names, own.Table.Names, bytes.Equal):
		case outdone:
			lessLikely = append(lessLikely, l)
		default:
			likelier = append(likelier, l)
		}
	}
	if len(likelier) > 0 {
		lessLikely = nil // or a record whose weight is bad would pass for one that has none
	}
	if mayUseOwn {
		likelier = append(likelier, own.messageLayout)
	}
	return append(likelier, lessLikely...)
}

func (l *messageLayout) hasWeights() bool { return l.Table.Weight != columns.Absent }

// hasHeader reports whether the columns are named by a line of their own, and not by each record.
func (l *messageLayout) hasHeader() bool {
	return l.Table.Names != nil && l.Format != jsonlFormat && l.Format != networkxFormat
}

func (l *messageLayout) hasEnds(source, target string) bool {
	return l.Table.Chosen[columns.SourceRole] == source && l.Table.Chosen[columns.TargetRole] == target
}

func (l *messageLayout) hasColumn(name string) bool {
	return slices.ContainsFunc(l.Table.Names, func(other []byte) bool { return string(bytes.TrimSpace(other)) == name })
}

// addsWeightTo reports whether l has a weight that the message which gave an earlier layout did not show.
func (l *messageLayout) addsWeightTo(earlier *messageLayout) bool {
	if earlier.hasHeader() && l.Table.Names == nil {
		return false // positions say less than a header
	}
	if !l.hasWeights() || !earlier.hasWeights() {
		return l.hasWeights()
	}
	names := l.Table.Chosen
	weight := names[columns.WeightRole]
	return weight != "" && !earlier.hasColumn(weight) &&
		earlier.hasEnds(names[columns.SourceRole], names[columns.TargetRole])
}

// lacksColumnOf reports whether l has lost the weight of an earlier layout, or makes up for a missing column with one
// to which that gave no role.
func (l *messageLayout) lacksColumnOf(earlier *messageLayout) bool {
	wasPassedOver := func(name string) bool {
		return name != "" && earlier.hasColumn(name) && !slices.Contains(earlier.Table.Chosen[:], name)
	}
	return earlier.hasWeights() && !l.hasWeights() || slices.ContainsFunc(l.Table.Chosen[:], wasPassedOver)
}

// isWrittenUnlike reports whether two layouts could read one record in different ways, with no names to tell which
// it has. Their shapes show where names differ.
func (l *messageLayout) isWrittenUnlike(earlier *messageLayout) bool {
	a, b := &l.Table, &earlier.Table
	if l.Format != earlier.Format || a.Names != nil && b.Names != nil {
		return false
	}
	decimalsDiffer := a.Notation.Decimal != b.Notation.Decimal && a.Notation.Decimal != 0 && b.Notation.Decimal != 0
	return a.Delimiter != b.Delimiter || a.Width != b.Width || a.Roles != b.Roles || decimalsDiffer
}

// inspectedMessage is a message with the layout that it shows by itself.
type inspectedMessage struct {
	// messageLayout is nil if not even the format is known. If there is an error, it has only the format.
	*messageLayout
	err    error
	head   scan.Head
	layout Layout
	// isPartial says that only the first lines were inspected.
	isPartial bool
}

// inspectMessage goes by about the first size bytes of a message.
func inspectMessage(m Message, size int, o Options) *inspectedMessage {
	if m.Fault != "" {
		return &inspectedMessage{err: errors.New(m.Fault)}
	}
	data, err := decode.Message(m.Data, o.Encoding)
	if err != nil {
		return &inspectedMessage{err: err}
	}
	own := &inspectedMessage{head: scan.Head{Data: data, Whole: true, Message: true}}
	top := own.head
	if size < len(m.Data) {
		top.Data = firstLines(data, size)
		own.isPartial = len(top.Data) < len(data)
	}
	f, err := detectText(&top, o)
	if err != nil {
		own.err = err
		return own
	}
	own.messageLayout = &messageLayout{Format: f.name}
	o.Rounding = nil // the layout outlives this reading
	o.FewRows = bytes.Count(top.Data, []byte("\n")) < columns.SampleSize
	layout, err := f.reader.(format.Text).Layout(&top, o)
	if err != nil {
		own.err = err
		return own
	}
	own.layout = layout
	own.Columns = layout.Info.Columns
	own.Unweighted = layout.Info.Unweighted
	own.Table = layout.Table
	if own.Table.Comments == format.CommentsAmongNumbers {
		own.Table.Comments = format.Auto // the ids of the next message need not be numbers
	}
	return own
}

// firstLines returns the lines that start within the first size bytes, and one more.
func firstLines(data []byte, size int) []byte {
	end := min(size, len(data))
	for range 2 {
		line, _, _ := bytes.Cut(data[end:], []byte("\n"))
		end = min(end+len(line)+1, len(data))
	}
	return data[:end]
}

// parseAs appends to b the records of the message, good and bad, as a layout reads them.
func (own *inspectedMessage) parseAs(l *messageLayout, name string, o Options, b *edgeblock.Block) error {
	layout := own.layout
	if l != own.messageLayout {
		layout.Table = l.Table
	}
	layout.Table.Notation.Rounding = o.Rounding
	o.SkipBad = true
	return formatNamed(own.Format).reader.(format.Text).ParseWhole(name, &own.head, &layout, o, b)
}

// isMovedByHeaderOf reports whether the message has no header, and an earlier one gives its columns other roles than
// their positions would. Messages come in any order, so that header may not have been meant for it.
func (own *inspectedMessage) isMovedByHeaderOf(l *messageLayout) bool {
	return l.hasHeader() && own.err == nil && !own.hasHeader() && own.Table.Roles != l.Table.Roles
}

func headerWarning(l *messageLayout) string {
	t := &l.Table
	flag := fmt.Sprintf("--columns=%d,%d", t.Source+1, t.Target+1)
	if l.hasWeights() {
		flag += fmt.Sprintf(",%d", t.Weight+1)
	}
	return fmt.Sprintf("messages without a header were read by that of an earlier message (%s); "+
		"pass %s to keep this, whichever comes first", l.Columns, flag)
}

func unlikeWarning(own *inspectedMessage) string {
	return fmt.Sprintf("a message that starts with %s is not written like the graph's earlier ones, and was read by "+
		"itself (%s); if that is wrong, pass --delimiter, --decimal and --columns",
		scan.Quote(own.head.FirstContent().Text), own.Columns)
}
