package warning

import (
	"fmt"
	"slices"
	"testing"
)

const serious = `the sum of "cost" is being maximised`

func trivial(i int) string {
	return fmt.Sprintf(`line %03d, "a \" b%c", was taken for a header`, i, 'a'+i%26)
}

func TestKindIgnoresOnlyParticulars(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{trivial(1), trivial(22), true},
		{`not used: "a"; pass --columns=a,b`, `not used: "b c", "d"; pass --columns='x y z,w'`, true},
		{`the id "a" (in mon/x.csv) is padded`, `the id "b" (in y.csv) is padded`, true},
		{`line 1 was taken for a header`, `line 1 was taken for an edge`, false},
	} {
		if same := Kind(c.a) == Kind(c.b); same != c.same {
			t.Errorf("the kinds are %q and %q", Kind(c.a), Kind(c.b))
		}
	}
}

func TestManyOfOneKindHideNoOther(t *testing.T) {
	for n, count := range map[int]string{
		3:   "",
		25:  " (and 22 more like it)",
		300: " (and at least 97 more like it)",
	} {
		rising, falling := []string{serious}, []string(nil)
		for i := range n {
			rising = Merge(rising, []string{trivial(i), trivial(i / 2)})
			falling = Merge(falling, []string{trivial(n - 1 - i), serious})
		}
		want := []string{trivial(0), trivial(1), trivial(2) + count, serious}
		for _, merged := range [][]string{rising, falling} {
			if got := Group(merged); !slices.Equal(got, want) {
				t.Errorf("%d warnings give %q, want %q", n, got, want)
			}
		}
	}
}

func TestCountsAddUpOverGraphs(t *testing.T) {
	var groups Groups
	for _, graph := range []string{"north", "south"} {
		for _, line := range Group([]string{trivial(0), trivial(1), trivial(2), trivial(3), trivial(4)}) {
			groups.Add(graph+": ", line)
		}
	}
	groups.Add("west: ", serious)
	want := []string{"north: " + trivial(2) + " (and 7 more like it)", "west: " + serious}
	if got := groups.Lines(); !slices.Equal(got[2:], want) {
		t.Errorf("got %q, want them to end with %q", got, want)
	}
}
