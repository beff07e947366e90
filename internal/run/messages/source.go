package messages

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// Messages are read in rounds. The messages of a round travel and are saved together,
// so a round costs each key group at most one write to the state folder.
const (
	// shortRound is the length of a round where writes are free, and of one that finds no message.
	shortRound = 200 * time.Millisecond
	// longRound is its length in a bucket. With it, all 32 key groups cost about $70 a month.
	longRound = 20 * time.Second
	// roundsPerResult keeps rounds from delaying results that are due more often.
	roundsPerResult = 3
	// A round ends early with so many messages or bytes. Two such rounds fit in what a receiver may lease.
	roundMessages = 20_000
	RoundBytes    = 24 << 20
)

// RoundTime returns how long a stage's messages should be gathered before they are
// saved, or 0 if that would save nothing.
func RoundTime(s *perkey.Stage) time.Duration {
	if s.Kind != perkey.StreamInFolder || storage.IsLocal(s.State.Dir) {
		return 0
	}
	period := max(s.Timing.Snapshot, s.Timing.Slide)
	if period >= roundsPerResult*longRound.Milliseconds() {
		return longRound
	}
	return max(time.Duration(period/roundsPerResult)*time.Millisecond, shortRound)
}

// sources holds each job's *Source, by the job's ID.
var sources sync.Map

// Source is one process's connection to a job's subscription.
type Source struct {
	id     string
	config subscriber.Config
	// launching says that the job was built in this process, so that all its workers are here or none.
	launching bool
	draining  atomic.Bool

	mu       sync.Mutex
	receiver *subscriber.Receiver
	// nextRound is the number of the round that follows the last one in this process.
	nextRound int64
	// gatherUntil is the time before which that round does not end, unless it is empty or full.
	gatherUntil time.Time
}

// Launch returns the Source of a job that this process builds. The caller must call Close.
func Launch(jobID string, c subscriber.Config) *Source {
	s := &Source{id: jobID, config: c, launching: true}
	sources.Store(jobID, s)
	return s
}

// SourceOf returns the process's Source for a job.
func SourceOf(jobID string, c subscriber.Config) *Source {
	found, ok := sources.Load(jobID)
	if !ok {
		found, _ = sources.LoadOrStore(jobID, &Source{id: jobID, config: c})
	}
	s, _ := found.(*Source)
	return s
}

// connect returns the receiver, which it makes on first use.
func (s *Source) connect(warn func(string)) (_ *subscriber.Receiver, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.receiver == nil {
		c := s.config
		c.Resumed = c.Resumed || !s.launching // a worker before this one may have died
		s.receiver, err = subscriber.NewReceiver(c, s.launching, warn)
	}
	return s.receiver, err
}

// Begin notes that a round begins, and reports whether it is the first since the
// runner has started or restarted the reading. Rounds are numbered from 0.
//
// After a restart, the inputs that were on their way are gone. So their messages are handed back.
func (s *Source) Begin(round int64) (started bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	restarted := s.nextRound > 0 && round != s.nextRound
	started = s.nextRound == 0 || restarted
	s.nextRound = round + 1
	if restarted && s.receiver != nil {
		s.receiver.Close()
		s.receiver = nil
		s.config.Resumed = true
	}
	return started
}

// Round gives out the inputs of one round, and returns the watermark after them.
func (s *Source) Round(ctx context.Context, p *Packer, emit Emit, warn func(string)) (watermark time.Time, err error) {
	r, err := s.connect(warn)
	if err != nil {
		return watermark, err
	}
	count, bytes := 0, 0
	for start := time.Now(); !s.roundEnds(start, count, bytes); {
		batch, err := r.Next(ctx, nextCheck(start))
		if err != nil {
			return watermark, err
		}
		for _, m := range batch {
			p.Add(m, emit)
			count++
			bytes += len(m.GetData())
		}
	}
	if gather := s.config.GatherTime; count > 0 && gather > 0 {
		s.gatherUntil = time.Now().Truncate(gather).Add(gather)
	}
	p.Flush(emit)
	return r.Watermark(), nil
}

// roundEnds reports whether a round that has brought so many messages and bytes is over.
func (s *Source) roundEnds(start time.Time, count, bytes int) bool {
	if time.Since(start) < shortRound {
		return false
	}
	full := count >= roundMessages || bytes >= RoundBytes
	return count == 0 || full || s.draining.Load() || !time.Now().Before(s.gatherUntil)
}

// nextCheck returns when a round should next ask whether it is over.
func nextCheck(start time.Time) time.Time {
	return start.Add(time.Since(start).Truncate(shortRound) + shortRound)
}

// Acknowledge ends the leases of messages, wherever they were pulled.
func (s *Source) Acknowledge(ctx context.Context, ids []string, warn func(string)) error {
	r, err := s.connect(warn)
	if err != nil {
		return err
	}
	return r.Acknowledge(ctx, ids)
}

// Drain stops pulling, and waits until the messages that were pulled are acknowledged or ctx ends.
func (s *Source) Drain(ctx context.Context) {
	s.draining.Store(true)
	s.mu.Lock()
	r := s.receiver
	s.mu.Unlock()
	if r != nil {
		r.Drain(ctx)
	}
}

// Close hands back the messages that are not acknowledged.
func (s *Source) Close() {
	sources.Delete(s.id)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.receiver != nil {
		s.receiver.Close()
	}
	s.receiver = nil
}
