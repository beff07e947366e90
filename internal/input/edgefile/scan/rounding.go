package scan

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
	"sync/atomic"
)

// MaxExactInteger is the number up to which a float64 holds every integer. Beyond it, it holds only some.
const MaxExactInteger = 1 << 53

// Rounding notes whether a whole weight has lost digits in becoming a float64.
// It is safe for concurrent use. A nil *Rounding notes nothing.
type Rounding struct{ happened atomic.Bool }

// Happened reports whether a weight has been rounded.
func (r *Rounding) Happened() bool { return r.happened.Load() }

// CheckUint notes whether a float64 holds an integer, which it does if at most 53 bits precede its last zeros.
func (r *Rounding) CheckUint(n uint64) {
	if n > MaxExactInteger && n>>bits.TrailingZeros64(n) > MaxExactInteger && r.isWatching() {
		r.happened.Store(true)
	}
}

// CheckInt is CheckUint for an integer with a sign.
func (r *Rounding) CheckInt(n int64) { r.CheckUint(uint64(max(n, -n))) }

// CheckText notes whether a number, which text spells and which was read as w, has lost digits before its point.
func (r *Rounding) CheckText(text []byte, w float64) {
	if math.Abs(w) >= MaxExactInteger && r.isWatching() && lostDigits(text, w) {
		r.happened.Store(true)
	}
}

// isWatching reports whether there is still something to note. Cores share a flag cheaply while they only read it.
func (r *Rounding) isWatching() bool { return r != nil && !r.happened.Load() }

// lostDigits reports whether text and w, which is whole, differ before the point.
// A number with an exponent, such as 1e30, never does: that is how a float is written.
func lostDigits(text []byte, w float64) bool {
	if bytes.ContainsAny(text, "eEdD") {
		return false
	}
	var buffer [numberBytes]byte
	held := strconv.AppendFloat(buffer[:0], math.Abs(w), 'f', 0, 64)
	// Signs, leading zeros and separators are passed over, and the digits of a fraction are not reached.
	for _, c := range bytes.TrimLeft(text, "0+-"+minusSign) {
		if c < '0' || c > '9' || len(held) == 0 {
			continue
		}
		if c != held[0] {
			return true
		}
		held = held[1:]
	}
	return false
}
