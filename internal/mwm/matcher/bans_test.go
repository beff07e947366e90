package matcher

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

var defaults = Options{Epsilon: DefaultEpsilon, Keep: DefaultKeep}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// blockOf returns the edges of a text such as "a b 1, a c -inf".
func blockOf(t *testing.T, text string, bipartite bool) *edgeblock.Block {
	t.Helper()
	b := &edgeblock.Block{Bipartite: bipartite}
	for edge := range strings.SplitSeq(text, ",") {
		cells := strings.Fields(edge)
		weight, err := strconv.ParseFloat(cells[2], 64)
		must(t, err)
		must(t, b.Add(cells[0], cells[1], weight))
	}
	return b
}

func warningsOf(t *testing.T, m *Matcher) string {
	t.Helper()
	r, err := m.Solve(t.Context())
	must(t, err)
	return strings.Join(r.Summary.Warnings, "\n")
}

func TestAMatchedPairThatIsBannedIsNamed(t *testing.T) {
	const named = `another row forbids 1 of the matched pairs, such as "a" with "b": ` + banAdvice
	for _, c := range []struct {
		edges     string
		bipartite bool
		want      string
	}{
		{"a b 5, a b -inf", true, named},
		{"a b -inf, a b -inf, c d 1, a b 5", true, named},
		{"a b 0, a b 5, a b -inf", true, named},
		{"a b 5, b a -inf", false, named},
		{"a b 5, b a -inf", true, ""},
		{"a b 0, a b 5", true, ""},
		{"a b -inf, a c 1, d b 1", true, ""},
		{"a b 1, a b -inf, a c 5", true, ""},
		{"a a 0, a b 5, b a -inf, b b 0", false, ""}, // a triangular matrix
	} {
		direct, replayed := New(defaults), New(defaults)
		var recorded, unpacked Delta
		must(t, direct.AddAndRecord(t.Context(), blockOf(t, c.edges, c.bipartite), &recorded))
		must(t, unpacked.Unpack(recorded.Pack()))
		must(t, replayed.Replay(t.Context(), &unpacked))
		restored, err := Restore(direct.Save(), defaults)
		must(t, err)
		for way, m := range map[string]*Matcher{"direct": direct, "replayed": replayed, "restored": restored} {
			if got := warningsOf(t, m); got != c.want {
				t.Errorf("%s, %s: got %q, want %q", c.edges, way, got, c.want)
			}
		}
	}
}

func TestAFilterLetsBansThrough(t *testing.T) {
	m := New(defaults)
	must(t, m.Add(t.Context(), blockOf(t, "a b 5", true)))
	filter := NewFilter("", nil)
	for _, part := range m.Thresholds(partBytes) {
		_, err := filter.Load(part, partBytes)
		must(t, err)
	}
	b := blockOf(t, "a b 0, a b -inf", true)
	filter.Apply(b)
	must(t, m.Add(t.Context(), b))
	if got := warningsOf(t, m); len(b.Skipped) != 1 || !strings.Contains(got, banAdvice) {
		t.Errorf("the filter let through %v, and the warnings are %q", b.Skipped, got)
	}
}

func TestTooManyBansAreOwnedUpToExceptInAMatrix(t *testing.T) {
	const side = 600
	m := New(defaults)
	b := &edgeblock.Block{Bipartite: true}
	for cell := range edgeblock.ID(side * side) {
		e := edgeblock.Edge{U: cell / side, V: cell % side, W: edgeblock.Forbidden}
		if e.U == e.V {
			e.W = 1
		}
		b.Edges = append(b.Edges, e)
	}
	must(t, m.Add(t.Context(), b))
	if got := warningsOf(t, m); got != "" {
		t.Errorf("a matrix: %q", got)
	}
	must(t, m.Add(t.Context(), blockOf(t, "0 0 -inf", true)))
	if got := warningsOf(t, m); !strings.Contains(got, fmt.Sprint("only the first ", maxBans)) {
		t.Errorf("with a further row: %q", got)
	}
}

// Each golden delta holds a skipped edge from a to b, and then one of weight 5. In version 1 the first weighed 0.
func TestStoredDeltasOpen(t *testing.T) {
	for golden, isBanned := range map[string]bool{
		"4d42444c0101284d4245440201000000000002000200016100016201000000000000f0ff0001610001620a30526e6c52c42e5b": false,
		"4d42444c0201284d4245440201000000000002000200016100016201000000000000f0ff0001610001620a30526e6c10ce2fe8": true,
	} {
		data, err := hex.DecodeString(golden)
		must(t, err)
		var d Delta
		must(t, d.Unpack(data))
		m := New(defaults)
		must(t, m.Replay(t.Context(), &d))
		if records, _ := m.Counts(); records != 2 || strings.Contains(warningsOf(t, m), banAdvice) != isBanned {
			t.Errorf("%s: %d records, and the warnings %q", golden, records, warningsOf(t, m))
		}
	}
}
