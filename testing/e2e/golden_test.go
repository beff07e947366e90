package e2e_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/matchbeam/matchbeam/testing/internal/fakes"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

// The state folders in testdata were left by jobs that were killed after taking
// the first 300 of these edges. They must open whole in every release.
func goldenEdges() []oracle.Edge {
	edges := make([]oracle.Edge, 400)
	for i := range edges {
		edges[i] = oracle.Edge{U: i * 7 % 43, V: 43 + i*i%41, W: float64(1+i*31%37) / 4}
	}
	return edges
}

func goldenState(t *testing.T, name string) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))))
	return dir
}

// From version 2 on, a batch took the first 100 edges and a stream the rest.
func TestOldStateTakesMoreFiles(t *testing.T) {
	for _, name := range []string{"state-v1", "state-v2", "state-v3"} {
		t.Run(name, func(t *testing.T) { takesMoreFiles(t, goldenState(t, name)) })
	}
}

func takesMoreFiles(t *testing.T, state string) {
	dir := t.TempDir()
	edges := goldenEdges()
	succeed(t, "--input="+write(t, lines(edges[300:], ""), dir, "new.txt"), "--state="+state, "--output="+dir, "--duals")
	s := verified(t, write(t, lines(edges, ""), dir, "all.txt"), dir+"/graph")
	if s.EdgesRead != 400 || len(s.Warnings) > 0 {
		t.Errorf("%+v", s)
	}
}

func TestOldStateRemembersItsFiles(t *testing.T) {
	for _, name := range []string{"state-v1", "state-v2", "state-v3"} {
		state := goldenState(t, name)
		lists, err := filepath.Glob(state + "/*/*[0-9].json")
		must(t, err)
		var listed []struct {
			Size    int
			Version string
		}
		must(t, json.Unmarshal([]byte(read(t, lists[0])), &listed))
		generation, err := strconv.ParseInt(listed[0].Version, 10, 64)
		must(t, err)
		// Only its path, size and generation matter, since the file is not read again.
		sameSize := []byte(strings.Repeat("1 2 3\n", listed[0].Size)[:listed[0].Size])
		fakes.NewStorage(t).PutGeneration("gs://b/first.txt", generation, sameSize)
		out := t.TempDir()
		succeed(t, "--input=gs://b/first.txt", "--state="+state, "--output="+out)
		if s := summary(t, out, "graph"); s.EdgesRead != 300 {
			t.Errorf("%s: %+v", name, s)
		}
		start(t, nil, nil, "--input=gs://b/first.txt", "--state="+state, "--columns=2,3,1").oneLine(t, 1, "--columns=2,3,1")
	}
}

func TestOldWindowsGoOn(t *testing.T) {
	for _, name := range []string{"windows-v1", "windows-v2"} {
		t.Run(name, func(t *testing.T) { windowsGoOn(t, goldenState(t, name)) })
	}
}

func windowsGoOn(t *testing.T, state string) {
	b := newBroker(t).subscribe(t)
	edges := goldenEdges()
	p := b.start(t, "--state="+state, "--window=2h", "--window_every=1h", "--time_attribute=at")
	b.publish(edges[300:], 100, "at", "2500-01-01T00:30:00Z")
	p.await(t, "the acknowledgement", b.drained)
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.expect(t, 0)
	if s := b.verifyLast(t, "graph", edges); s.EdgesRead != 400 || len(b.results("graph")) != 2 {
		t.Errorf("%+v in %v", s, b.results("graph"))
	}
}
