package e2e_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"
	"cloud.google.com/go/pubsub/v2/pstest"
	"google.golang.org/grpc/codes"

	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/testing/internal/fakes"
	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

func TestSnapshotsOfShuffledRepeatedAndBadMessages(t *testing.T) {
	t.Parallel()
	b := newBroker(t).subscribe(t)
	// North is held whole, and south outgrows that.
	graphs := map[string][]oracle.Edge{"north": randomEdges(1, 200, 5000), "south": randomEdges(2, 200, 25_000)}
	var sends []func()
	for name, edges := range graphs {
		for message := range slices.Chunk(slices.Concat(edges, edges[:500]), 50) {
			sends = append(sends, func() { b.publish(message, 50, "graph", name) })
		}
	}
	sends = append(sends, func() { b.send("a b heavy", "graph", "north") })
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sends), func(i, j int) { sends[i], sends[j] = sends[j], sends[i] })
	p := b.start(t, "--emit_every=500ms")
	for _, send := range sends {
		send()
	}
	p.await(t, "north's snapshot", b.reached("north", 5501))
	p.await(t, "south's snapshot", b.reached("south", 25_500))
	p.await(t, "every acknowledgement", b.drained)
	for name, edges := range graphs {
		s := b.verifyLast(t, name, edges)
		isNorth := name == "north"
		if s.CertifiedRatio < 0.95 || isNorth && !s.Optimal || (s.EdgesSkipped.Bad == 1) != isNorth {
			t.Errorf("%+v", s)
		}
	}
	saved, _ := filepath.Glob(b.out + "/_bad_records/messages/*")
	if len(saved) != 1 || !strings.Contains(read(t, saved[0]), "a b heavy") {
		t.Errorf("the bad message is not in %v", saved)
	}

	south := len(b.results("south"))
	b.send(`{"source": "x", "target": "y", "weight": 2}`, "graph", "north")
	p.await(t, "a snapshot with the last edge", b.reached("north", 5502))
	if len(b.results("south")) != south {
		t.Error("a graph that had not changed got a snapshot")
	}
	b.start(t).oneLine(t, 1, "in use by another job")
}

func TestNothingIsLostToAKillOrAnOutage(t *testing.T) {
	t.Parallel()
	b := newBroker(t).subscribe(t)
	edges := randomEdges(3, 20_000, 60_000)
	p := b.start(t, "--emit_every=500ms")
	b.publish(edges[:20_000], 100)
	p.await(t, "some acknowledgements", func() bool { return b.acknowledged() > 0 })
	b.publish(edges[20_000:40_000], 100)
	p.await(t, "messages in flight", func() bool { return b.Messages()[399].Deliveries > 0 })
	must(t, p.Process.Kill())
	p.expect(t, -1)

	p = b.start(t, "--emit_every=500ms")
	b.publish(edges[40_000:50_000], 100)
	p.await(t, "the restart", func() bool { return b.Messages()[499].Deliveries > 0 })
	b.relay.SetAway(true)
	p.await(t, "a warning", func() bool { return strings.Contains(p.stderr.String(), "cannot be reached") })
	b.publish(edges[50_000:], 100)
	b.relay.SetAway(false)
	p.await(t, "every acknowledgement", b.drained)
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.expect(t, 0)
	b.verifyLast(t, "graph", edges)
}

func TestMessagesKeepTheirMeaningOverARestart(t *testing.T) {
	t.Parallel()
	b := newBroker(t).subscribe(t)
	file := write(t, "worker,task,cost\nann,bob,5\n", t.TempDir(), "first.csv")
	runs := [][]string{
		{`{"task":"cy","worker":"ann","cost":7}`},
		{`{"cost":6,"task":"dee","worker":"ann"}`, `{"task":"x","worker":"y"}`, "ann,dee,"},
	}
	for _, messages := range runs {
		p := b.start(t, "--bipartite", "--emit_every=87600h", "--input="+file)
		for _, text := range messages {
			b.send(text)
		}
		p.await(t, "every acknowledgement", b.drained)
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.expect(t, 0)
		if n := strings.Count(p.stderr.String(), "--objective=min_cost"); n != 1 {
			t.Errorf("the warning about costs is shown %d times:\n%s", n, p.stderr.String())
		}
	}
	s, err := resultfile.ReadSummary(t.Context(), b.out+"/_latest/graph")
	if err != nil || s.Weight != 7 || s.EdgesSkipped.Bad != 2 || !strings.Contains(fmt.Sprint(s.Warnings), "min_cost") {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestFilesThenStreamThenStop(t *testing.T) {
	t.Parallel()
	b := newBroker(t)
	edges, _ := products(60)
	edges = edges[:3000]
	oldFile := write(t, lines(edges[:1000], ""), t.TempDir(), "old.txt")
	flags := []string{"--topic=" + topic, "--emit_every=87600h", "--duals", "--input=" + oldFile}
	for run := range 2 {
		p := b.run(t, flags...)
		p.await(t, "a subscription", func() bool { return strings.Contains(p.stderr.String(), "Ctrl-C") })
		if run == 0 {
			b.publish(edges[1000:2000], 100)
		}
		p.await(t, "every acknowledgement", b.drained)
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.expect(t, 0)
		s := b.verifyLast(t, "graph", edges[:2000+1000*run])
		if s.EdgesKept != int64(2000+1000*run) || s.EdgesRead != s.EdgesKept || !s.Optimal ||
			len(b.results("graph")) != run+1 {
			t.Errorf("run %d: %+v in %v", run, s, b.results("graph"))
		}
		b.publish(edges[2000:], 100) // while no job runs
	}
	b.run(t, append(flags, "--epsilon=1")...).oneLine(t, 1, "--epsilon=0.1")
}

func TestBacklogLandsInItsWindows(t *testing.T) {
	t.Parallel()
	const minutes, each = 6, 500 // more messages than one pull holds
	b := newBroker(t).subscribe(t)
	edges := randomEdges(5, 100, minutes*each)
	origin := time.Now().Add(-time.Hour).Truncate(time.Minute)
	at := func(minute int) time.Time { return origin.Add(time.Duration(minute) * time.Minute) }
	for minute := range minutes {
		b.publish(edges[minute*each:(minute+1)*each], 1, "at", at(minute).Add(30*time.Second).Format(time.RFC3339))
	}
	flags := []string{"--window=2m", "--window_every=1m", "--time_attribute=at", "--idle_after=6s"}
	p := b.start(t, flags...)
	p.await(t, "every window", func() bool { return len(b.results("graph")) == minutes+1 })
	p.await(t, "every acknowledgement", b.drained)
	check := func() {
		for end := 1; end <= minutes+1; end++ {
			want := edges[max(end-2, 0)*each : min(end, minutes)*each]
			folder := filepath.Join(b.out, "graph", resultfile.TimeFolderName(at(end)))
			s := verified(t, write(t, lines(want, ""), t.TempDir(), "in"), folder)
			if s.EdgesRead != int64(len(want)) || s.WindowStart != resultfile.FormatTime(at(end-2)) || s.Partial ||
				!s.Optimal {
				t.Errorf("window %d: %+v", end, s)
			}
		}
	}
	check()

	// A restart must remember which windows have closed.
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.expect(t, 0)
	p = b.start(t, flags...)
	b.send("late edge 7", "at", fmt.Sprint(at(2).UnixMilli()))
	b.send("no time 7", "graph", "other")
	p.await(t, "the late message", b.drained)
	b.send("open window 7", "at", at(600).Format(time.RFC3339))
	p.await(t, "the early message", b.drained)
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.expect(t, 0)
	check()
	late, _ := filepath.Glob(b.out + "/_late/graph/*.csv")
	bad, _ := filepath.Glob(b.out + "/_bad_records/messages/*")
	if len(late) != 1 || !strings.Contains(read(t, late[0]), "late,edge,7") || len(bad) != 1 {
		t.Errorf("late edges in %v, bad records in %v", late, bad)
	}
	s := summary(t, b.out, "graph", resultfile.TimeFolderName(at(601)))
	if !s.Partial || s.EdgesLate != 1 || s.Weight != 7 {
		t.Errorf("the window that was open: %+v", s)
	}
}

func TestWindowsByPublishTime(t *testing.T) {
	t.Parallel()
	b := newBroker(t).subscribe(t)
	edges := randomEdges(6, 50, 400)
	flags, _ := workerFlags(t)
	p := b.start(t, append(flags, "--window=1s", "--idle_after=6s")...)
	b.publish(edges, 400)
	p.await(t, "the window of an idle subscription", b.reached("graph", 400))
	p.await(t, "the acknowledgement", b.drained)
	s := b.verifyLast(t, "graph", edges)
	published := b.Messages()[0].PublishTime
	if s.WindowStart != resultfile.FormatTime(published.Truncate(time.Second)) {
		t.Errorf("published at %v, but in %+v", published, s)
	}
}

// stutter answers pulls with nothing while it is on, whatever the backlog.
type stutter struct{ on atomic.Bool }

func (s *stutter) React(any) (handled bool, response any, err error) {
	return s.on.Load(), &pubsubpb.PullResponse{}, nil
}

func TestEmptyPullsOverABacklogCloseNoWindow(t *testing.T) {
	t.Parallel()
	var empty stutter
	b := newBroker(t, pstest.ServerReactorOption{FuncName: "Pull", Reactor: &empty}).subscribe(t)
	edges := randomEdges(7, 100, 300)
	at := fmt.Sprint(time.Now().Add(-time.Hour).UnixMilli())
	p := b.start(t, "--window=1m", "--time_attribute=at")
	b.publish(edges[:30], 1, "at", at)
	p.await(t, "the first messages", b.drained)
	empty.on.Store(true)
	b.publish(edges[30:], 1, "at", at)
	time.Sleep(8 * time.Second)
	empty.on.Store(false)
	p.await(t, "the backlog", b.drained)
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.expect(t, 0)
	if s := b.verifyLast(t, "graph", edges); s.EdgesRead != 300 || s.EdgesLate > 0 {
		t.Errorf("%+v", s)
	}
}

func TestTheSubscriptionStaysAndADeletedTopicIsNoticed(t *testing.T) {
	t.Parallel()
	b := newBroker(t)
	p := b.run(t, "--topic="+topic)
	p.await(t, "a subscription", func() bool { return strings.Contains(p.stderr.String(), "Ctrl-C") })
	made, err := b.GServer.ListSubscriptions(t.Context(), &pubsubpb.ListSubscriptionsRequest{Project: "projects/p"})
	must(t, err)
	if policy := made.Subscriptions[0].ExpirationPolicy; policy == nil || policy.Ttl != nil {
		t.Errorf("the subscription expires: %v", policy)
	}
	_, err = b.GServer.DeleteTopic(t.Context(), &pubsubpb.DeleteTopicRequest{Topic: topic})
	must(t, err)
	p.await(t, "a warning", func() bool { return strings.Contains(p.stderr.String(), "has been deleted") })
}

func TestAStreamAnswersOtherQuestionsInOnePass(t *testing.T) {
	t.Parallel()
	b := newBroker(t).subscribe(t)
	for run, text := range []string{"a x 0\na y -1\nc z 99", "b y 2\nb x inf"} {
		p := b.start(t, "--objective=min_cost", "--cutoff=50", "--bipartite", "--unmatched")
		b.send(text)
		p.await(t, "the acknowledgement", b.drained)
		must(t, p.Process.Signal(syscall.SIGTERM))
		p.expect(t, 0)
		s := summary(t, b.out, "_latest/graph")
		wrongSkips := s.EdgesSkipped.Cutoff != 1 || s.EdgesSkipped.Forbidden != int64(run)
		if s.MatchedEdges != int64(run+1) || s.Weight != float64(3*run-1) || wrongSkips {
			t.Errorf("run %d: %+v", run, s)
		}
	}
	b.start(t, "--bipartite").oneLine(t, 1, "--objective=min_cost --cutoff=50")
	b.start(t, "--exact").oneLine(t, 2, "exact")
}

func TestAJobThatFallsBehindSaysSo(t *testing.T) {
	cloud := fakes.NewStorage(t)
	b := newBroker(t).subscribe(t)
	cloud.MakeBucket("b")
	stalled, release := context.WithCancel(t.Context())
	defer release()
	cloud.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if strings.Contains(r.URL.Query().Get("name"), "/journal/") {
			<-stalled.Done()
		}
		server.ServeHTTP(w, r)
	})
	p := b.start(t, "--state=gs://b/state")
	b.send("a b 1")
	p.await(t, "a warning", func() bool { return strings.Contains(p.stderr.String(), "falling behind") })
	if b.drained() {
		t.Error("a message was acknowledged before it was saved")
	}
	release()
	p.await(t, "the acknowledgement", b.drained)
}

func TestSourceFailsClearly(t *testing.T) {
	t.Parallel()
	newBroker(t).start(t, "--quiet").oneLine(t, 1, subscription+" does not exist")
	newBroker(t).run(t, "--topic=projects/p/topics/none").oneLine(t, 1, "topics/none does not exist")
	denied := newBroker(t, pstest.WithErrorInjection("Pull", codes.PermissionDenied, "no role"))
	denied.subscribe(t).start(t, "--quiet").oneLine(t, 1, subscription, "access denied")

	b := newBroker(t).subscribe(t)
	b.start(t, "--format=parquet").oneLine(t, 2, "--format=parquet")
	b.send("a b 1\nb c 2\nc d heavy")
	b.start(t, "--quiet", "--on_bad_record=fail").oneLine(t, 1, "message m0", "heavy")
	if b.acknowledged() > 0 {
		t.Error("a message that failed the job was acknowledged")
	}
}
