package mwm_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/mwm"
)

func forbidding(isBipartite bool, ids ...string) mwm.Options {
	o := mwm.DefaultOptions()
	o.Bipartite = isBipartite
	o.Forbidden = &mwm.ForbiddenPairs{}
	for i := 0; i < len(ids); i += 2 {
		o.Forbidden.Add(ids[i], ids[i+1])
	}
	return o
}

func TestForbiddenPairsAreSkippedOrWarnedOf(t *testing.T) {
	edges := []mwm.Edge{edge("7", "x", 9), edge("7", "y", 2), edge("b", "x", 3), edge("7", "x", 8)}
	const swapped = "swapped"
	for _, c := range []struct {
		name      string
		options   mwm.Options
		weight    float64
		forbidden int64
		warning   string
	}{
		{"in order", forbidding(true, "7", "x", "no", "one"), 5, 2, ""},
		{"without sides", forbidding(false, "x", "7"), 5, 2, ""},
		{"empty", forbidding(true), 9, 0, ""},
		{"swapped", forbidding(true, "x", "7"), 9, 0, swapped},
		{"misspelt", forbidding(true, "7.0", "x"), 9, 0, `has "7.0" where the input has "7"`},
		{"one misspelt", forbidding(false, "7", "x", "y", "007"), 5, 2, `has "007" where`},
		{"no such edge", forbidding(false, "b", "y"), 9, 0, `"b" with "y"`},
	} {
		var travelled mwm.Options
		text, err := json.Marshal(c.options)
		must(t, err)
		must(t, json.Unmarshal(text, &travelled))
		r := result(t, matcher(t, travelled, edges...))
		warnings := strings.Join(r.Warnings, "\n")
		rightWarning := strings.Contains(warnings, c.warning) && (warnings == "") == (c.warning == "")
		if r.Weight != c.weight || r.UpperBound != c.weight || r.Forbidden != c.forbidden || !rightWarning {
			t.Errorf("%s: %+v", c.name, r)
		}
	}
}

func TestStateRemembersTheForbiddenPairs(t *testing.T) {
	state, err := matcher(t, forbidding(true, "a", "x", "b", "y")).Save()
	must(t, err)
	_, err = mwm.Restore(state, forbidding(true, "b", "y", "a", "x", "b", "y"))
	must(t, err)
	// Stored results and states hold the digest, so it must not change.
	const want = "--forbid=(table 7cbe8f7a775f5220)"
	if _, err := mwm.Restore(state, forbidding(true)); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("without the pairs: %v", err)
	}
}

func TestUnfilledPlacesCountSkippedVerticesToo(t *testing.T) {
	for isBipartite, want := range map[bool][2]int64{true: {4, 2}, false: {6, 0}} {
		o := forbidding(isBipartite, "c", "x")
		var err error
		o.Capacities, err = mwm.NewCapacities(2, 2)
		must(t, err)
		r := result(t, matcher(t, o, edge("a", "x", 1), edge("b", "y", 1), edge("c", "x", 1)))
		if got := [2]int64{r.UnfilledSourcePlaces, r.UnfilledTargetPlaces}; got != want {
			t.Errorf("bipartite=%t: got %v, want %v", isBipartite, got, want)
		}
	}
}
