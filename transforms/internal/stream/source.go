package stream

import (
	"context"
	"math"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/mtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/matchbeam/matchbeam/internal/input/subscriber"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/internal/run/messages"
	"github.com/matchbeam/matchbeam/internal/run/perkey"
	"github.com/matchbeam/matchbeam/internal/state/statedir"
	"github.com/matchbeam/matchbeam/transforms/internal/keyed"
)

func init() {
	beam.RegisterDoFn(&pullFn{})
}

// pullFn is an unbounded splittable DoFn. Each call reads one round of messages, and
// its restriction numbers the rounds.
type pullFn struct {
	Stage  perkey.Stage
	Source subscriber.Config
}

func (fn *pullFn) CreateInitialRestriction([]byte) offsetrange.Restriction {
	return offsetrange.Restriction{End: math.MaxInt64}
}

func (fn *pullFn) SplitRestriction(_ []byte, r offsetrange.Restriction) []offsetrange.Restriction {
	return []offsetrange.Restriction{r}
}

func (fn *pullFn) RestrictionSize([]byte, offsetrange.Restriction) float64 { return 1 }

func (fn *pullFn) CreateTracker(r offsetrange.Restriction) *sdf.LockRTracker {
	return sdf.NewLockRTracker(oneReaderTracker{offsetrange.NewTracker(r)})
}

func (fn *pullFn) InitialWatermarkEstimatorState(beam.EventTime, offsetrange.Restriction, []byte) int64 {
	return time.Time{}.UnixMilli()
}

func (fn *pullFn) CreateWatermarkEstimator(millis int64) *sdf.ManualWatermarkEstimator {
	return &sdf.ManualWatermarkEstimator{State: time.UnixMilli(millis)}
}

func (fn *pullFn) WatermarkEstimatorState(e *sdf.ManualWatermarkEstimator) int64 {
	return e.State.UnixMilli()
}

func (fn *pullFn) ProcessElement(
	ctx context.Context, we *sdf.ManualWatermarkEstimator, rt *sdf.LockRTracker, _ []byte, emit emitInput,
) (sdf.ProcessContinuation, error) {
	restriction, _ := rt.GetRestriction().(offsetrange.Restriction)
	if !rt.TryClaim(restriction.Start) {
		return sdf.StopProcessing(), rt.GetError()
	}
	// Event times travel inside an input. Its own timestamp is the watermark, so
	// it goes before every timer that has not fired, and never waits behind one.
	at := mtime.FromTime(we.State)
	send := func(in perkey.Input, _ int64) { emit(at, in) }
	return sdf.ResumeProcessingIn(0), job.Work(ctx, func(ctx context.Context) error {
		if err := fn.Stage.JoinStateFolder(ctx); err != nil {
			return err
		}
		source := messages.SourceOf(fn.Stage.ID, fn.Source)
		if source.Begin(restriction.Start) {
			// The folder may hold edges whose timers a restart has lost, or that were another job's.
			for _, in := range WakeAll() {
				emit(at, in)
			}
		}
		packer := messages.NewPacker(&fn.Stage, at.Milliseconds())
		watermark, err := source.Round(ctx, packer, send, keyed.Warner(ctx))
		if err == nil && watermark.After(we.State) {
			we.UpdateWatermark(watermark)
		}
		return err
	})
}

// WakeAll returns an empty input for each key group, which makes the DoFn set its timer.
func WakeAll() []perkey.Input {
	all := make([]perkey.Input, statedir.KeyGroups)
	for i := range all {
		all[i].KeyGroup = i
	}
	return all
}

// oneReaderTracker lets the runner pause and resume the reading, but never split it
// between workers. A second reader of the subscription would have a watermark of its own.
type oneReaderTracker struct{ *offsetrange.Tracker }

func (t oneReaderTracker) TrySplit(fraction float64) (primary, residual any, err error) {
	if fraction > 0 {
		return t.GetRestriction(), nil, nil
	}
	return t.Tracker.TrySplit(0)
}

func (t oneReaderTracker) IsBounded() bool { return t.IsDone() }
