package statedir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/state/graph"
)

// restart lets the next job be a new process, which knows only what the folder says.
func (fx *fixture) restart() Ref {
	fx.Helper()
	fx.warnings = ""
	return fx.stream()
}

func (fx *fixture) expectWarning(g *graph.Graph, want bool) {
	fx.Helper()
	r, err := g.Result(fx.Context())
	must(fx.T, err)
	if strings.Contains(fmt.Sprint(r.Summary.Warnings), "may be missing") != want {
		fx.Errorf("the summary of %q warns of %q", g.Name(), r.Summary.Warnings)
	}
}

func TestAStreamNoticesThatItsLastRecordIsGone(t *testing.T) {
	for _, acknowledged := range []bool{true, false} {
		fx := newFixture(t)
		r := fx.stream()
		j := fx.journal(r)
		must(t, fx.append(j, "g", 1))
		must(t, r.WriteReceipt(t.Context()))
		must(t, fx.append(j, "g", 2))
		if acknowledged {
			must(t, r.WriteReceipt(t.Context()))
		}
		must(t, os.Remove(j.path(1)))

		j = fx.journal(fx.restart())
		fx.expect(j.Graphs.Get("g"), 1)
		must(t, fx.append(j, "g", 3))
		g := fx.journal(fx.restart()).Graphs.Get("g")
		fx.expect(g, 1, 3)
		fx.expectWarning(g, acknowledged)
	}
}

// Such a record's messages come again, and are acknowledged without another write to the journal.
func TestARecordThatAKilledJobLeftGetsItsReceiptFromTheNext(t *testing.T) {
	fx := newFixture(t)
	must(t, fx.append(fx.journal(fx.stream()), "g", 1))
	r := fx.restart()
	j := fx.journal(r)
	fx.expectWarning(j.Graphs.Get("g"), false)
	for range 2 {
		must(t, r.WriteReceipt(t.Context()))
	}
	if receipts := fx.files("receipts/*/*"); len(receipts) != 1 {
		t.Errorf("the receipts are %v", receipts)
	}

	// The graph's very name is lost with its only record.
	must(t, os.Remove(j.path(0)))
	r = fx.batch()
	fx.expectWarning(fx.load(r, "g"), true)
	fx.expectWarning(fx.load(r, "h"), false)
}

func TestRecordsThatALaterJobRemovedAreNoDamage(t *testing.T) {
	fx := newFixture(t)
	stale := fx.stream()
	must(t, fx.append(fx.journal(stale), "g", 1))
	must(t, stale.WriteReceipt(t.Context()))
	fx.batch()
	_, err := stale.OpenJournal(t.Context(), KeyGroupOf("g"), fx.options)
	if left := append(fx.files("damaged"), fx.files("receipts/*")...); !errors.Is(err, ErrSuperseded) || len(left) > 0 {
		t.Errorf("got %v, and %v are left", err, left)
	}
}

func TestAGraphWhoseFileIsGoneKeepsItsNameAndItsSettings(t *testing.T) {
	fx := newFixture(t)
	name := strings.Repeat("long", 100)
	r := fx.batch()
	must(t, r.Save(t.Context(), fx.add(fx.load(r, name), 1)))
	must(t, r.Commit(t.Context()))
	must(t, os.RemoveAll(filepath.Join(fx.dir, graphsFolder)))

	fx.options.Matcher.Keep++
	fx.expectRefusal("--keep=8")
	fx.options.Matcher.Keep--
	j, err := fx.restart().OpenJournal(t.Context(), KeyGroupOf(name), fx.options)
	must(t, err)
	fx.expectWarning(j.Graphs.Get(name), true)
}

func TestAnOutdatedClaimIsRefused(t *testing.T) {
	fx := newFixture(t)
	old, err := os.ReadFile(fx.batch().claimPath())
	must(t, err)
	r := fx.batch()
	must(t, r.Save(t.Context(), fx.add(fx.load(r, "g"), 1)))
	must(t, r.Commit(t.Context()))
	fx.close()
	must(t, os.WriteFile(r.claimPath(), old, 0o666))
	fx.expectRefusal("older than the graphs")
}
