//go:build unix

package e2e_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/matchbeam/matchbeam/internal/mwm/result"
	"github.com/matchbeam/matchbeam/testing/internal/cluster"
	"github.com/matchbeam/matchbeam/testing/internal/fakes"
)

// expectSaid checks that the process has written each of the parts to standard error.
func (p *process) expectSaid(t testing.TB, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(p.stderr.String(), part) {
			t.Errorf("the command did not say %q:\n%s", part, &p.stderr)
		}
	}
}

// awaitSaid waits until the process has written a text to standard error.
func (p *process) awaitSaid(t testing.TB, text string) {
	t.Helper()
	p.await(t, fmt.Sprintf("the words %q", text), func() bool { return strings.Contains(p.stderr.String(), text) })
}

// expectLike compares a result from a cluster with that of the same input in one process.
func expectLike(t *testing.T, got, local result.Summary, plan string) {
	t.Helper()
	unfiltered := plan == "fanout" && got.EdgesFunneled > got.EdgesRead/3
	if got.Plan != plan || got.EdgesRead != local.EdgesRead || got.Weight < 0.995*local.Weight || unfiltered {
		t.Errorf("on the cluster: %+v\nlocally: %+v", got, local)
	}
}

func TestFlinkBatches(t *testing.T) {
	for _, plan := range []string{"funnel", "fanout"} {
		t.Run(plan, func(t *testing.T) {
			flink := cluster.Flink(t)
			in := shard(t, randomEdges(8, 2000, 400_000), 6, "", false)
			expectLike(t, match(t, in, flink.Flags("--plan="+plan)...), match(t, in), plan)
		})
	}
}

func TestFlinkExact(t *testing.T) {
	edges, optimum := products(150)
	for _, plan := range []string{"funnel", "fanout"} {
		t.Run(plan, func(t *testing.T) {
			flink := cluster.Flink(t)
			flags := flink.Flags("--plan="+plan, "--exact", "--keep=1")
			weight, passes, optimal := proven(t, shard(t, edges, 3, "", false), flags...)
			if weight != optimum || passes < 2 || !optimal {
				t.Errorf("weight %v of %v in %d passes, optimal: %v", weight, optimum, passes, optimal)
			}
			// Each stage would start its own. A pause between two stages may still cost one.
			if workers := flink.WorkersStarted(); workers > 6 {
				t.Errorf("the one task manager started %d workers", workers)
			}
		})
	}
}

// Each refusal is final to the storage client, so it fails a bundle. The
// second one comes after the matcher has taken its graph from the cache.
func TestFlinkRetriedBundles(t *testing.T) {
	flink := cluster.Flink(t)
	cloud := fakes.NewStorage(t)
	text := lines(randomEdges(8, 2000, 400_000), "")
	cloud.Put("gs://b/in.txt", []byte(text))
	var downloads, uploads atomic.Int64
	cloud.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		isResult := r.Method == http.MethodPost && strings.Contains(r.URL.Query().Get("name"), "graph/")
		if fakes.IsDownload(r) && downloads.Add(1) == 150 || isResult && uploads.Add(1) == 1 {
			fakes.Refuse(w, r, http.StatusForbidden)
		} else {
			server.ServeHTTP(w, r)
		}
	})
	retries := []string{"--runner_option=number_of_execution_retries=3", "--runner_option=execution_retry_delay=1000"}
	succeed(t, flink.Flags(append(retries, "gs://b/in.txt", "--output=gs://b/out", "--duals", "--plan=fanout")...)...)
	if downloads.Load() < 150 || uploads.Load() < 2 {
		t.Errorf("after %d downloads and %d uploads, a bundle has not failed", downloads.Load(), uploads.Load())
	}
	in := write(t, text, t.TempDir(), "in.txt")
	expectLike(t, verified(t, in, "gs://b/out/graph"), match(t, in), "fanout")
}

// A worker that the runner keeps for the next stage must not be kept once it is dead.
func TestFlinkBatchOutlivesItsWorker(t *testing.T) {
	flink := cluster.Flink(t)
	cloud := fakes.NewStorage(t)
	text := lines(randomEdges(9, 2000, 400_000), "")
	cloud.Put("gs://b/in.txt", []byte(text))
	var downloads, killed atomic.Int64
	cloud.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if fakes.IsDownload(r) && downloads.Add(1) == 150 {
			killed.Store(int64(flink.KillWorkers()))
		}
		server.ServeHTTP(w, r)
	})
	retries := []string{"--runner_option=number_of_execution_retries=3", "--runner_option=execution_retry_delay=1000"}
	succeed(t, flink.Flags(append(retries, "gs://b/in.txt", "--output=gs://b/out", "--duals", "--plan=fanout")...)...)
	if killed.Load() == 0 {
		t.Error("no worker was killed")
	}
	in := write(t, text, t.TempDir(), "in.txt")
	expectLike(t, verified(t, in, "gs://b/out/graph"), match(t, in), "fanout")
}

func TestFlinkBatchesAddToTheirState(t *testing.T) {
	flink := cluster.Flink(t)
	edges := randomEdges(10, 300, 40_000)
	t.Chdir(t.TempDir())
	for day, plan := range []string{"fanout", "funnel"} {
		in := write(t, lines(edges[day*20_000:(day+1)*20_000], ""), "in", fmt.Sprint(day))
		succeed(t, flink.Flags(in, "--plan="+plan, "--state=state", "--output=out", "--duals")...)
	}
	if s := verified(t, "in", "out/graph"); s.EdgesRead != int64(len(edges)) {
		t.Errorf("the second batch did not go on from the first: %+v", s)
	}
}

func TestFlinkFailureIsOneLine(t *testing.T) {
	flink := cluster.Flink(t)
	in := write(t, "a b 1\nb c 2\nc d heavy\n", t.TempDir(), "edges.txt")
	out := "--output=" + t.TempDir()
	start(t, nil, nil, flink.Flags(in, out, "--quiet")...).oneLine(t, 1, "matchbeam: "+in+":3")
	start(t, nil, nil, flink.Flags(in, out, "--quiet", "--runner_option=misspelt=1")...).oneLine(t, 2, `"misspelt"`)

	noScript := `--environment_config={"command":"` + filepath.Join(t.TempDir(), "absent.sh") + `"}`
	start(t, nil, nil, flink.Flags(in, out, "--quiet", noScript)...).oneLine(t, 1, "No such file")
}

func TestFlinkTakesTheParallelism(t *testing.T) {
	in := write(t, "a b 1\n", t.TempDir(), "edges.txt")
	tasksWith := func(flags ...string) int {
		flink := cluster.Flink(t)
		succeed(t, flink.Flags(append(flags, in, "--output="+t.TempDir())...)...)
		return flink.Jobs()[0].Tasks.Total
	}
	one, three := tasksWith("--parallelism=1"), tasksWith("--parallelism=3")
	overridden := tasksWith("--parallelism=1", "--runner_option=parallelism=3")
	if three <= one || overridden != three {
		t.Errorf("%d tasks with a parallelism of 1, %d with 3, and %d with the option", one, three, overridden)
	}
}

func TestSparkBatch(t *testing.T) {
	spark := cluster.Spark(t)
	edges, optimum := products(150)
	for _, plan := range []string{"funnel", "fanout"} {
		flags := spark.Flags("--plan="+plan, "--exact", "--keep=1", "--waves=2")
		weight, passes, optimal := proven(t, shard(t, edges, 3, "", false), flags...)
		if weight != optimum || passes < 2 || !optimal {
			t.Errorf("%s: weight %v of %v in %d passes, optimal: %v", plan, weight, optimum, passes, optimal)
		}
	}
}

// BenchmarkFlinkExact compares --exact with one pass, both under fan-out, from the command's start to its end.
func BenchmarkFlinkExact(b *testing.B) {
	flink := cluster.Flink(b)
	in := write(b, lines(randomEdges(8, 2000, 400_000), ""), b.TempDir(), "in.txt")
	run := func(flags ...string) time.Duration {
		begun := time.Now()
		succeed(b, flink.Flags(append(flags, in, "--output="+b.TempDir(), "--plan=fanout")...)...)
		return time.Since(begun)
	}
	run("--exact") // warms up the JVM
	var onePass, exact time.Duration
	for b.Loop() {
		onePass += run()
		exact += run("--exact")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(onePass.Seconds()/float64(b.N), "s/one-pass")
	b.ReportMetric(exact.Seconds()/float64(b.N), "s/exact")
	b.ReportMetric(exact.Seconds()/onePass.Seconds(), "exact/one-pass")
}
