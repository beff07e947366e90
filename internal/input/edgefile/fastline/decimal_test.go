package fastline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// FuzzDecimal holds the tuned reading of numbers to the standard library.
func FuzzDecimal(f *testing.F) {
	for _, text := range []string{"-1.5e-3", "9007199254740993", "0.00012345678901234567"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { compareDecimal(t, text) })
}

// compareDecimal checks the tuned reading of a number, and reports whether there was one.
func compareDecimal(t testing.TB, text string) bool {
	t.Helper()
	var w window
	copy(w[:], text)
	got, end := w.decimalAt(0, '.')
	if quick, quickEnd := w.numberAt('.'); end > 0 && (quick != got || quickEnd != end) {
		t.Fatalf("%q: numberAt gives %v up to %d, and decimalAt %v up to %d", text, quick, quickEnd, got, end)
	}
	if end == 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text[:end], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v, %v", text[:end], got, want, err)
	}
	return int(end) == len(text)
}

func TestDecimalsAreExactlyRounded(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	const tries = 50_000
	read := 0
	for range tries {
		digits := strconv.FormatUint(r.Uint64()>>(1+r.IntN(16)), 10)
		point := r.IntN(len(digits))
		// Odd numbers above 2^53 lie halfway between two floats, and so do their halves.
		half := strconv.FormatUint(1<<52+r.Uint64N(1<<52), 10) + []string{".5", ".50", ".501", ".499"}[r.IntN(4)]
		for _, text := range []string{
			digits[:point] + "." + digits[point:],
			fmt.Sprint(digits, "e-", r.IntN(28)),
			fmt.Sprint(r.Float64()),
			half,
			fmt.Sprint(r.IntN(1<<r.IntN(30)), ".", r.IntN(1<<r.IntN(30))),
		} {
			if compareDecimal(t, text) {
				read++
			}
		}
	}
	if read < 5*tries*98/100 { // Most of those from 2^53 on are left to the caller.
		t.Errorf("only %d of %d were read", read, 5*tries)
	}
}
