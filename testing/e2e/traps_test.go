package e2e_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

// TestTraps runs the command on files that invite a wrong answer. It must find the weight that the table gives.
// Where a row gives words, a warning or a refusal with those is right too, and where its weight is "-", only that is.
func TestTraps(t *testing.T) {
	const dir = "testdata/traps"
	for _, row := range tableRows(t, dir, "expected.tsv") {
		name, flags, weight, words := row[0], strings.Fields(row[1]), row[2], row[3]
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			input := filepath.Join(dir, name)
			p := start(t, nil, nil, append(flags, "--input="+input, "--output="+out)...).wait(t)
			// A file's name may hold the words too.
			said := strings.ReplaceAll(p.stderr.String(), name, "")
			if p.ProcessState.Success() {
				s := summary(t, out, "graph")
				if weight != "-" && math.Abs(s.Weight-number(t, weight)) < 1e-6 {
					return
				}
				said = strings.ReplaceAll(strings.Join(s.Warnings, "\n"), name, "")
			}
			if words == "" || !strings.Contains(said, words) {
				t.Errorf("want the weight %s or the words %q, got:\n%s", weight, words, &p.stderr)
			}
		})
	}
}
