package matcher

import (
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

func TestOnlyCostsThatStandOutAreTakenForForbidden(t *testing.T) {
	m := New(Options{Epsilon: DefaultEpsilon, Question: question.Question{Objective: question.MinCost}})
	for _, c := range []struct {
		costs []float64
		says  string
	}{
		{[]float64{3, 0.5, 1e9}, "1 of the matched pairs cost 1e+09 or more"},
		{[]float64{0, 999_999, 999_999}, "2 of the matched pairs cost 999999 or more"},
		{[]float64{70, 1<<31 - 1}, "1 of"},
		{[]float64{70, 12, 1e9 + 55}, "1 of"},
		{[]float64{1e30, 1e30}, "2 of"},
		{[]float64{250_000, 1e6, 830_000}, ""},
		{[]float64{0, 4_250_000, 3_900_000}, ""},
		{[]float64{1, 4_250_000, 3_900_000}, ""},
		{[]float64{1e-9, 5, 1000}, ""},
		{[]float64{2.5e18, 3.1e18}, ""},
		{[]float64{-1e9, 2}, ""},
	} {
		var matching []solver.Edge
		for _, cost := range c.costs {
			matching = append(matching, solver.Edge{W: -cost})
		}
		got := strings.Join(m.standInWarnings(matching), "")
		if !strings.HasPrefix(got, c.says) || (got == "") != (c.says == "") {
			t.Errorf("%v: got %q, want %q", c.costs, got, c.says)
		}
	}
}
