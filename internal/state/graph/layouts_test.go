package graph

import (
	"os"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
)

// The golden entry is that of a graph whose only message was "weight;to;from\n1,5;b;a".
func TestStoredLayoutsStillReadMessages(t *testing.T) {
	entry, err := os.ReadFile("testdata/layouts.entry")
	if err != nil {
		t.Fatal(err)
	}
	g, err := Restore(t.Context(), [][]byte{entry}, matcher.Options{}, Timing{})
	if err != nil {
		t.Fatal(err)
	}
	var b edgeblock.Block
	_, err = g.ReadMessages([]edgefile.Message{{Data: []byte("2,500;d;c")}}, edgefile.Options{}, &b)
	if err != nil || len(b.Edges) != 1 || b.Name(b.Edges[0].U) != "c" || b.Edges[0].W != 2.5 {
		t.Errorf("got %+v, %v", b, err)
	}
}
