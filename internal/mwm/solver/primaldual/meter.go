package primaldual

import (
	"context"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/gauge"
)

// pollEvery is the work between two looks at the context. Less would notice a cancellation sooner, and cost more looks.
const pollEvery = 1 << 16

// A Meter counts work, in units of about one arc read, and watches for cancellation.
// Limits are set in that count and never by the clock, so that results repeat.
//
// The count decides where the algorithms stop. So a change to what any step is charged changes results.
type Meter struct {
	// Spent is the work so far. Inner loops add to it directly, and leave it to their callers to look at the context.
	Spent int64

	ctx       context.Context
	lastPoll  int64 // what Spent was at the last look at ctx
	cancelled bool
}

// NewMeter returns a meter at 0.
func NewMeter(ctx context.Context) *Meter { return &Meter{ctx: ctx} }

// Spend records work. It reports false once the context has been found cancelled.
func (m *Meter) Spend(units int) bool {
	m.Spent += int64(units)
	if m.Spent-m.lastPoll >= pollEvery {
		m.lastPoll = m.Spent
		m.cancelled = m.ctx.Err() != nil
	}
	return !m.cancelled
}

// Gauge returns what takes the progress of the work.
func (m *Meter) Gauge() gauge.Gauge { return gauge.Of(m.ctx) }

// Below reports whether work may go on: Spent is below limit, and the context has not been found cancelled.
func (m *Meter) Below(limit int64) bool { return m.Spend(0) && m.Spent < limit }
