package edgefile_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

// stream is the messages of one graph so far.
type stream struct {
	options  edgefile.Options
	layouts  edgefile.MessageLayouts
	shape    edgefile.Shape
	warnings []string
	got      readtest.Collected
}

// give reads some messages that come together, as a job that has just loaded the graph would.
func (s *stream) give(texts ...string) {
	var messages []edgefile.Message
	for _, text := range texts {
		messages = append(messages, edgefile.Message{Name: "m", Data: []byte(text)})
	}
	var b edgeblock.Block
	s.options.SkipBad = true
	info := readtest.Must(edgefile.ReadMessages(messages, s.layouts, s.shape, s.options, &b))
	readtest.Must(0, s.got.Sink(&b))
	s.layouts = edgefile.MessageLayouts{}
	readtest.Must(0, json.Unmarshal(readtest.Must(json.Marshal(info.Layouts)), &s.layouts))
	s.shape.Merge(info.Shape)
	s.warnings = append(s.warnings, info.Warnings...)
	for _, learned := range info.Learned {
		s.warnings = append(s.warnings, learned.Warnings...)
	}
}

func (s *stream) check(t *testing.T, want string, bad int, warning string) {
	t.Helper()
	warnings := strings.Join(append(s.warnings, s.shape.Warnings()...), "\n")
	if s.got.String() != want || len(s.got.Bad) != bad {
		t.Errorf("got %q and %v, want %q and %d bad", s.got.String(), s.got.Bad, want, bad)
	}
	if !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
		t.Errorf("the warnings are %q, want %q", warnings, warning)
	}
}

func TestMessagesAreReadAsOneFile(t *testing.T) {
	const (
		annBob = `{"worker":"ann","task":"bob","score":5}`
		both   = "ann|bob|5; ann|cy|7"
	)
	for name, c := range map[string]struct {
		messages []string
		columns  []string
		want     string
		bad      int
		warning  string
	}{
		"keys in another order": {messages: []string{annBob, `{"score":7,"task":"cy","worker":"ann"}`}, want: both},
		"a later weight that is rounded": {
			messages: []string{annBob, `{"worker":"ann","task":"cy","score":9007199254740993}`},
			want:     "ann|bob|5; ann|cy|9.007199254740992e+15", warning: "were rounded",
		},
		"a header in another order": {
			messages: []string{annBob, "task,worker,score\ncy,ann,7", "worker,task,score"},
			want:     both,
		},
		"a missing or null weight": {
			messages: []string{annBob, `{"worker":"a","task":"b"}`, `{"task":"b","worker":"a","score":null}`},
			want:     "ann|bob|5", bad: 2,
		},
		"another key does not stand in for a missing one": {
			messages: []string{
				`{"source":"ann","target":"bob","city":"x","age":30,"weight":5}`,
				`{"source":"a","target":"b","age":3}`, `{"source":"a","city":"x","weight":3}`,
			},
			want: "ann|bob|5", bad: 2,
		},
		"a weight that the first message lacks": {
			messages: []string{
				`{"worker":"ann","task":"bob","seats":5}`, `{"task":"cy","worker":"ann","seats":1,"weight":7}`,
			},
			want: both, warning: "the inputs disagree",
		},
		"a blank weight":        {messages: []string{"ann,dee,", "ann,bob,5", "ann,dee,"}, want: "ann|bob|5", bad: 2},
		"two cells among three": {messages: []string{"ann,bob,5", "ann,dee", "a b", "ann,cy,7"}, want: both, bad: 2},
		"a delimiter at the end of every line": {
			messages: []string{"1,2,\n3,4,", "5,6,\n7,8,", "9,1,"},
			want:     "1|2|1; 3|4|1; 5|6|1; 7|8|1; 9|1|1",
		},
		"a header in one message": {
			messages: []string{"weight,to,from\n5,2,1", "7,3,1"},
			want:     "1|2|5; 1|3|7", warning: "--columns=3,2,1",
		},
		"a header by itself": {messages: []string{"worker,task,bid", "ann,bob,5", "ann,cy,7"}, want: both},
		"a header that names a cost": {
			messages: []string{"worker,task,cost\nann,bob,5", "ann,cy,7"},
			want:     both, warning: "min_cost",
		},
		"a header with an index": {
			messages: []string{"id,source,target\n0,1,2", "1,3,4"},
			want:     "1|2|1; 3|4|1", warning: "--columns=2,3",
		},
		"a header that --columns names": {
			messages: []string{"n,b,a\n5,bob,ann", "7,cy,ann"},
			columns:  []string{"a", "b", "n"}, want: both,
		},
		"a header that comes late": {
			messages: []string{"1,2,3", "weight,to,from"},
			want:     "1|2|3", warning: "not written like",
		},
		"ids that hold another delimiter": {messages: []string{"a\tb\t1", "c,d\te\t2"}, want: "a|b|1; c,d|e|2"},
		"another delimiter": {
			messages: []string{"ann,bob,5", "ann;cy;7"},
			want:     both, warning: "not written like",
		},
		"a decimal comma that shows late": {
			messages: []string{"a;b;1", "c;d;1,5\ne;f;1,250", "g;h;2,500"},
			want:     "a|b|1; c|d|1.5; e|f|1.25; g|h|2.5",
		},
		"a cell too many": {
			messages: []string{"ann,bob,5", "ann,cy,7,5"},
			want:     both, warning: "not written like",
		},
		"lines and JSON": {
			messages: []string{"ann bob 5", `{"source":"ann","target":"cy","weight":7}`},
			want:     both,
		},
		"networkx without a key":          {messages: []string{"a b {'weight': 3}", "c d {}"}, want: "a|b|3; c|d|1"},
		"an id that looks like a comment": {messages: []string{"1 2 3\n#4 5 6", "#a b 2"}, want: "1|2|3", bad: 1},
		"ids that are spelt in two ways": {
			messages: []string{"1,2,3", "2.0,4.0,5"},
			want:     "1|2|3; 2.0|4.0|5", warning: "ids are text",
		},
		"a weight that is rounded": {
			messages: []string{"a,b,1", "c,d,9007199254740993"},
			want:     "a|b|1; c|d|9.007199254740992e+15", warning: "rounded",
		},
		"a wide table": {
			messages: []string{
				`{"nurse":"n","ward":"w","date":"2026-01-01","score":5}`,
				`{"date":"2026-01-02","score":7,"ward":"x","nurse":"m"}`,
			},
			want: "n|w|5; m|x|7", warning: "--columns=nurse,ward,score",
		},
		"a wide table with plain names": {
			messages: []string{`{"time":"2026-01-01","source":"ann","target":"bob","weight":5,"note":"x"}`},
			want:     "ann|bob|5",
		},
	} {
		t.Run(name, func(t *testing.T) {
			together := stream{options: readtest.With(edgefile.FileOptions{Columns: c.columns})}
			apart := together
			together.give(c.messages...)
			together.check(t, c.want, c.bad, c.warning)
			for _, text := range c.messages {
				apart.give(text)
			}
			apart.check(t, c.want, c.bad, c.warning)
		})
	}
}

func TestAnOddFirstMessageSpoilsNoOther(t *testing.T) {
	var together, apart, unweighted stream
	together.give("hello world", "a,b,2", "c,d,3")
	together.check(t, "a|b|2; c|d|3", 1, "")
	apart.give("hello world")
	apart.give("a,b,2", "New York,Boston,3", "New York,Boston,")
	apart.check(t, "hello|world|1; a|b|2; New York|Boston|3", 1, "the inputs disagree")
	unweighted.give("a b 2", "c d", "e f")
	unweighted.check(t, "c|d|1; e|f|1; a|b|2", 0, "the inputs disagree")
}

func TestALongFirstMessageIsReadAsItsFileIs(t *testing.T) {
	text := "nurse,ward,date,score\n"
	for i := range 1200 {
		text += fmt.Sprintf("n%d,w%d,2026-01-%02d,5\n", i/28, i/280, 1+i%28)
	}
	var s stream
	s.give(text, text, "n,w,2026-02-01,5")
	if got := s.got.String(); !strings.HasPrefix(got, "n0|2026-01-01|5") || !strings.HasSuffix(got, "n|2026-02-01|5") {
		t.Errorf("got %.40s ... %s", got, got[len(got)-40:])
	}
}

func TestOtherFlagsOverrideWhatMessagesHaveShown(t *testing.T) {
	var s stream
	s.give(`{"source":"a","target":"b","weight":1,"n":2}`)
	s.options.Columns = []string{"source", "target", "n"}
	s.give(`{"source":"c","target":"d","weight":1,"n":2}`)
	s.check(t, "a|b|1; c|d|2", 0, "the inputs disagree")
}

// parseMessage reads the first message of a graph.
func parseMessage(name string, data []byte, o edgefile.Options, b *edgeblock.Block) error {
	_, err := edgefile.ReadMessages([]edgefile.Message{{Name: name, Data: data}}, edgefile.MessageLayouts{}, nil, o, b)
	return err
}

func TestParseMessage(t *testing.T) {
	for _, c := range []struct {
		data    string
		options edgefile.Options
		want    string
		// bad is the number of bad records, and fault a part of the first one's reason.
		bad   int
		fault string
	}{
		{data: "a b 1.5", want: "a|b|1.5"},
		{data: "a,b", want: "a|b|1"},
		{data: "3 1\n", want: "3|1|1"},
		{data: "source target 5", want: "source|target|5"},
		{data: "weight,to,from\n1.5,b,a\n2,c,b\n", want: readtest.TwoEdges},
		{
			data:    `{"source":"a","target":"b","weight":-3}`,
			options: readtest.With(edgefile.FileOptions{Weights: format.WeightsAbs}),
			want:    "a|b|3",
		},
		{data: "a b {'weight': 3}", want: "a|b|3"},
		{data: readtest.Encoded("utf-16le", "\ufeffé b 3"), want: "é|b|3"},
		{data: "\n# nothing\n"},
		{data: "a b heavy", bad: 1, fault: `"heavy"`},
		{data: "x y heavy\na b 1.5\nb c 2", want: readtest.TwoEdges, bad: 1, fault: `"heavy"`},
		{data: "nonsense\na b 1.5\nb c 2\nd e NaN", want: readtest.TwoEdges, bad: 2, fault: `"nonsense"`},
		{data: "{\"source\":\n" + `{"source":"a","target":"b"}`, want: "a|b|1", bad: 1, fault: "JSON"},
		{data: "nonsense", bad: 1, fault: "not an edge"},
		{data: "{not json", bad: 1, fault: "JSON"},
		{data: `{"hello":"world"}`, bad: 1, fault: "needs a source and a target"},
		{data: "a,b,1\na,b,1\n\"c,d,2\ne,f,3", bad: 1, fault: "never closed"},
		{data: readtest.Gzipped("a b 1"), bad: 1, fault: "gzip"},
		{data: "\x00\x01 \x02\x03", bad: 1, fault: "zero byte"},
		{data: readtest.Banner("coordinate real general") + "3 4 1\n1 2 3\n", bad: 1, fault: "mtx"},
	} {
		for _, skip := range []bool{true, false} {
			c.options.SkipBad = skip
			var b edgeblock.Block
			readtest.Must(0, parseMessage("earlier", []byte("p q -9"), edgefile.Options{}, &b))
			err := parseMessage("m", []byte(c.data), c.options, &b)
			var got readtest.Collected
			readtest.Must(0, got.Sink(&b))
			edges := strings.TrimPrefix(strings.TrimPrefix(got.String(), "p|q|-9"), "; ")
			switch {
			case c.bad > 0 && !skip:
				if err == nil || !strings.Contains(err.Error(), c.fault) || edges != "" {
					t.Errorf("%q: got %q and %v, want an error with %q", c.data, edges, err, c.fault)
				}
			case err != nil || edges != c.want || len(got.Bad) != c.bad:
				t.Errorf("%q: got %q, %v and %v, want %q and %d bad", c.data, edges, got.Bad, err, c.want, c.bad)
			case c.bad > 0 && (got.Bad[0].Source != "m" || !strings.Contains(got.Bad[0].Reason, c.fault)):
				t.Errorf("%q: got %+v, want %q", c.data, got.Bad[0], c.fault)
			}
		}
	}
}

func BenchmarkHundredMessages(b *testing.B) {
	for name, text := range map[string]string{
		"line":  "123 456 7.5",
		"json":  `{"source":"a","target":"b","weight":3}`,
		"lines": strings.Repeat("123,456,7.5\n", 1000),
	} {
		b.Run(name, func(b *testing.B) {
			var edges edgeblock.Block
			messages := slices.Repeat([]edgefile.Message{{Data: []byte(text)}}, 100)
			info := readtest.Must(edgefile.ReadMessages(messages, edgefile.MessageLayouts{}, nil, edgefile.Options{}, &edges))
			b.ReportAllocs()
			for b.Loop() {
				edges.Reset()
				readtest.Must(edgefile.ReadMessages(messages, info.Layouts, nil, edgefile.Options{}, &edges))
			}
		})
	}
}

func FuzzMessage(f *testing.F) {
	for _, data := range []string{
		"a b 1.5\n\nb c 2",
		"weight,to,from\n1.5,\"b\",a\n",
		"sep=;\r\na;b;1,5\r\n",
		`{"source":"a","target":2}`,
		`["a","b",1]`,
		"a b {'weight': 3}",
	} {
		f.Add(data, uint8(0))
	}
	f.Fuzz(func(t *testing.T, data string, bits uint8) {
		s := stream{options: readtest.FuzzOptions(format.Auto, bits)}
		s.options.GraphColumn = ""
		for _, text := range strings.Split(data, "\n\n") {
			s.give(text, text)
		}
		for _, bad := range s.got.Bad {
			if bad.Source != "m" || bad.Reason == "" {
				t.Errorf("a bad record lacks its place or its cause: %+v", bad)
			}
		}
	})
}
