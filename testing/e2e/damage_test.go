//go:build unix

package e2e_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// damages are the ways in which one file of a state folder may come to harm.
var damages = map[string]func(path string, size int64) error{
	"deleted":   func(path string, _ int64) error { return os.Remove(path) },
	"emptied":   func(path string, _ int64) error { return os.Truncate(path, 0) },
	"halved":    func(path string, size int64) error { return os.Truncate(path, size/2) },
	"cut short": func(path string, size int64) error { return os.Truncate(path, size-2) },
}

// contents returns the files in a folder, by their paths from there.
func contents(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			files[path] = read(t, dir, path)
		}
		return err
	}))
	return files
}

func TestNoFileOfAStateFolderIsLostInSilence(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	batches := func(state string) {
		for _, day := range []string{"monday", "tuesday"} {
			write(t, day+" a 1\n", dir, "in/north", day+".txt")
			write(t, day+" b 1\n", dir, "in/south", day+".txt")
		}
		for _, input := range []string{"/in/*/monday.txt", "/in/*/tuesday.txt"} {
			succeed(t, "--input="+dir+input, "--graph_per=dir", "--state="+state, "--output="+t.TempDir())
		}
	}
	batches(dir + "/batch")
	must(t, os.CopyFS(dir+"/stream", os.DirFS(dir+"/batch")))

	// The stream adds to a graph of the batches, and starts one with three records and one with a single record.
	b := newBroker(t).subscribe(t)
	p := b.start(t, "--state="+dir+"/stream", "--emit_every=87600h")
	for i, graph := range []string{"north", "east", "east", "east", "west"} {
		b.send("abcde"[i:i+1]+"1 x 1", "graph", graph)
		p.await(t, "the acknowledgement", b.drained)
	}
	must(t, p.Process.Kill())
	p.expect(t, -1)
	write(t, "wednesday c 1\n", dir, "in/east/wednesday.txt")
	write(t, "wednesday d 1\n", dir, "in/west/wednesday.txt")

	for kind, edges := range map[string]map[string]int64{
		"batch":  {"north": 2, "south": 2, "east": 1, "west": 1},
		"stream": {"north": 3, "south": 2, "east": 4, "west": 2},
	} {
		t.Run(kind+"/whole", func(t *testing.T) {
			goOnAfter(t, dir, kind, edges, "", nil)
		})
		for file := range contents(t, filepath.Join(dir, kind)) {
			for how, damage := range damages {
				t.Run(kind+"/"+file+"/"+how, func(t *testing.T) { goOnAfter(t, dir, kind, edges, file, damage) })
			}
		}
	}
}

// goOnAfter damages a file, if one is named, in a copy of the state folder dir/kind. It then runs a batch on dir/in,
// after which each graph should have had so many edges.
func goOnAfter(t *testing.T, dir, kind string, edges map[string]int64, file string, damage func(string, int64) error) {
	state, out := t.TempDir(), t.TempDir()
	must(t, os.CopyFS(state, os.DirFS(filepath.Join(dir, kind))))
	if file != "" {
		must(t, damage(filepath.Join(state, file), int64(len(read(t, state, file)))))
	}
	before := contents(t, state)
	p := start(t, nil, nil, "--input="+dir+"/in", "--graph_per=dir", "--state="+state, "--output="+out)

	if isList, _ := filepath.Match("jobs/*.json", file); isList || file == "settings.json" {
		p.oneLine(t, 1, file+": the saved state is damaged")
		after := contents(t, state)
		if file != "jobs/claim.json" { // a job that is refused may have taken a number
			after["jobs/claim.json"] = before["jobs/claim.json"]
		}
		if !maps.Equal(before, after) || !strings.Contains(p.stderr.String(), "restore") {
			t.Errorf("the folder has changed, or there is no advice:\n%s", &p.stderr)
		}
		return
	}

	p.expect(t, 0)
	holdsEdges := strings.HasPrefix(file, "graphs/") || strings.HasPrefix(file, "journal/")
	for graph, want := range edges {
		s := summary(t, out, graph)
		warns := strings.Contains(strings.Join(s.Warnings, ""), "Send those edges again")
		if s.EdgesRead != want && !warns || warns && !holdsEdges {
			t.Errorf("%s has %d of %d edges, and warns of %q", graph, s.EdgesRead, want, s.Warnings)
		}
		if left, ok := before[file]; ok && s.EdgesRead != want && read(t, state, "damaged", file) != left {
			t.Errorf("what was left of %s is not kept", file)
		}
	}
}
