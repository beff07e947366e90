// Package e2e_test runs the built command as a user would.
package e2e_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/testing/internal/command"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

// patience only keeps a broken test from hanging.
const patience = 2 * time.Minute

var binary string

func TestMain(m *testing.M) { os.Exit(command.Test(m, &binary)) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// transcript is output that can be read while it is being written.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *transcript) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *transcript) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// process is one run of the command.
type process struct {
	*exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

func start(t testing.TB, stdin io.Reader, env []string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	p := &process{Cmd: exec.CommandContext(ctx, binary, args...), exited: make(chan struct{})}
	p.Stdin = stdin
	p.Stdout = &p.stdout
	p.Stderr = &p.stderr
	p.Env = append(os.Environ(), env...)
	p.WaitDelay = time.Second
	must(t, p.Start())
	go func() {
		_ = p.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		cancel()
		<-p.exited
	})
	return p
}

// wait waits for the process to exit.
func (p *process) wait(t testing.TB) *process {
	t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		t.Fatalf("%v is still running:\n%s", p.Args[1:], &p.stderr)
	}
	return p
}

// expect waits for the process to exit with a status.
func (p *process) expect(t testing.TB, status int) *process {
	t.Helper()
	if got := p.wait(t).ProcessState.ExitCode(); got != status {
		t.Fatalf("%v: exit status %d, want %d:\n%s", p.Args[1:], got, status, &p.stderr)
	}
	return p
}

// await waits until something holds while the process runs.
func (p *process) await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.After(patience); !holds(); {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-p.exited:
			t.Fatalf("the command ended before %s:\n%s", what, &p.stderr)
		case <-deadline:
			t.Fatalf("gave up waiting for %s:\n%s", what, &p.stderr)
		}
	}
}

func succeed(t testing.TB, args ...string) *process {
	t.Helper()
	return start(t, nil, nil, args...).expect(t, 0)
}

// oneLine checks that the process failed with a single line that holds each of the parts.
func (p *process) oneLine(t testing.TB, status int, parts ...string) {
	t.Helper()
	message := p.expect(t, status).stderr.String()
	for _, part := range append(parts, "matchbeam: ") {
		if strings.Count(message, "\n") != 1 || !strings.Contains(message, part) {
			t.Errorf("%v: want one line with %q, got:\n%s", p.Args[1:], part, message)
		}
	}
}

func write(t testing.TB, content string, path ...string) string {
	t.Helper()
	name := filepath.Join(path...)
	must(t, os.MkdirAll(filepath.Dir(name), 0o777))
	must(t, os.WriteFile(name, []byte(content), 0o666))
	return name
}

func read(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

func summary(t testing.TB, dir string, below ...string) result.Summary {
	t.Helper()
	s, err := resultfile.ReadSummary(t.Context(), strings.Join(append([]string{dir}, below...), "/"))
	must(t, err)
	return s
}

// match runs a batch with dual values, has `verify` check the result against the
// input, and returns its summary.
func match(t testing.TB, input string, args ...string) result.Summary {
	t.Helper()
	out := t.TempDir()
	succeed(t, append([]string{"--input=" + input, "--output=" + out, "--duals"}, args...)...)
	return verified(t, input, out+"/graph")
}

// verified checks a result against its input. With dual values that proves the
// bound, and with the bound the guarantee.
func verified(t testing.TB, input, folder string) result.Summary {
	t.Helper()
	succeed(t, "verify", "--input="+input, "--result="+folder)
	s := summary(t, folder)
	if s.UpperBound > (2+s.Epsilon)*s.Weight {
		t.Errorf("%s misses the guarantee: %+v", folder, s)
	}
	return s
}

func randomEdges(seed uint64, vertices, count int) []oracle.Edge {
	r := rand.New(rand.NewPCG(seed, 0))
	edges := make([]oracle.Edge, count)
	for i := range edges {
		u := r.IntN(vertices)
		edges[i] = oracle.Edge{U: u, V: (u + 1 + r.IntN(vertices-1)) % vertices, W: float64(1 + r.IntN(1e6))}
	}
	return edges
}

// lines writes edges in a format such as "v%d,v%d,%v"; the default is an edge list.
func lines(edges []oracle.Edge, format string) string {
	var text strings.Builder
	for _, e := range edges {
		fmt.Fprintf(&text, cmp.Or(format, "%d %d %v")+"\n", e.U, e.V, e.W)
	}
	return text.String()
}

func eachRunner(t *testing.T, test func(t *testing.T, runner string)) {
	for _, runner := range []string{"prism", "direct"} {
		t.Run(runner, func(t *testing.T) { test(t, "--runner="+runner) })
	}
}
