package fastline

import (
	"math"
	"math/bits"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// These functions read numbers with a fraction or an exponent. Each gives exactly what strconv.ParseFloat would,
// or else gives up. The parameter point is the decimal separator, or 0 if there is to be none.

// maxMantissaDigits is the most digits that always fit a uint64.
const maxMantissaDigits = 19

var powersOfTen = [maxMantissaDigits + 1]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// lastWord is the last offset whose word lies within the first half of a window.
const lastWord = offsetMask - 8

// isE reports whether c is the letter of an exponent, in either case.
func isE(c byte) bool { return c|0x20 == 'e' }

// shortDecimal reads a cell, as cellAt returns it, of digits and exactly one decimal separator.
func shortDecimal(cell uint64, point byte) (float64, bool) {
	others := nonDigits(cell)
	at := uint(bits.TrailingZeros64(others|topBit)) & 56 // the lowest bit of the first byte that is no digit
	if others&(others-1) != 0 || byte(cell>>at) != point^'0' {
		return 0, false
	}
	// The digits before the separator move up by one byte, into its place.
	before := uint64(1)<<at - 1
	digits := (cell&before)<<8 | cell&(^before<<8)
	return toFloat(cellValue(digits)) / toFloat(powersOfTen[7-at/8]), true
}

// numberAt is decimalAt for the start of a window. It is faster where there are at most seven digits on either side
// of the separator, and no sign or exponent.
func (w *window) numberAt(point byte) (value float64, end uint) {
	word, n := w.digitsAt(0)
	if n-1 >= 7 {
		return w.decimalAt(0, point)
	}
	whole, next := digitsValue(word, n), w.at(n)
	if next != point && !isE(next) {
		return toFloat(whole), n
	}
	word, places := w.digitsAt(n + 1)
	end = n + 1 + places
	if next != point || point == 0 || places-1 >= 7 || isE(w.at(end)) {
		return w.decimalAt(0, point)
	}
	return toFloat(whole*powersOfTen[places]+digitsValue(word, places)) / toFloat(powersOfTen[places]), end
}

// decimalAt reads as much of a number at i, such as -1.5e3, as it can round exactly. It returns where it stopped,
// which is i if it read nothing. The caller must check that the cell ends there.
func (w *window) decimalAt(i uint, point byte) (value float64, end uint) {
	start := i
	negative := w.at(i) == '-'
	if negative {
		i++
	}
	mantissa, end := w.appendDigits(0, i)
	digits := end - i
	exponent := 0
	if w.at(end) == point && point != 0 {
		i = end + 1
		mantissa, end = w.appendDigits(mantissa, i)
		digits += end - i
		exponent = -int(end - i)
	}
	if digits == 0 || end > lastWord {
		return 0, start
	}
	if isE(w.at(end)) {
		const maxExponentDigits = 3
		i = end + 1
		sign := w.at(i)
		if sign == '-' || sign == '+' {
			i++
		}
		word, n := w.digitsAt(i)
		if n == 0 || n > maxExponentDigits {
			return 0, start
		}
		end = i + n
		if sign == '-' {
			exponent -= int(digitsValue(word, n))
		} else {
			exponent += int(digitsValue(word, n))
		}
	}
	value, ok := scale(mantissa, exponent)
	if !ok {
		return 0, start
	}
	if negative {
		value = -value
	}
	return value, end
}

// appendDigits appends the digits at i to a number, and returns where it stopped.
// It stops among them rather than pass maxMantissaDigits, or the first half of the window.
func (w *window) appendDigits(number uint64, i uint) (_ uint64, end uint) {
	for i <= lastWord {
		word, n := w.digitsAt(i)
		if n == 0 || number >= powersOfTen[maxMantissaDigits-n] {
			break
		}
		number = number*powersOfTen[n] + digitsValue(word, n)
		i += n
		if n < 8 {
			break
		}
	}
	return number, i
}

// powersOfFive holds all that fit a word.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// scale returns mantissa·10^exponent, exactly rounded, where one multiplication or division can give that.
// It gives up where a float64 may lose digits before the point, since that calls for a warning.
func scale(mantissa uint64, exponent int) (float64, bool) {
	const (
		// A float64 has so many bits of fraction, after an implied 1, and this bias in its exponent.
		fractionBits = 52
		exponentBias = 1023
		// maxPower is the highest power of ten that toFloat takes. It converts all of those exactly.
		maxPower = 18
	)
	// If both operands are exact, only the result is rounded.
	isExact := mantissa < 1<<(fractionBits+1)
	switch {
	case isExact && -maxPower <= exponent && exponent <= 0:
		return toFloat(mantissa) / toFloat(powersOfTen[-exponent]), true
	case isExact && 0 < exponent && exponent <= maxPower:
		return toFloat(mantissa) * toFloat(powersOfTen[exponent]), true
	case mantissa == 0:
		return 0, true
	case exponent > 0 || -exponent >= len(powersOfFive):
		return 0, false
	}
	// 10^-k is 5^-k · 2^-k, and the second factor is exact. So divide by the power of five as integers, to 62 or 63
	// bits. A remainder sets the lowest of them, so that the conversion rounds as the true quotient would.
	const quotientBits = 62
	divisor := powersOfFive[-exponent]
	mantissaShift, divisorShift := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	mantissa <<= mantissaShift
	quotient, remainder := bits.Div64(mantissa>>(64-quotientBits), mantissa<<quotientBits, divisor<<divisorShift)
	if remainder != 0 {
		quotient |= 1
	}
	powerOfTwo := exponent + divisorShift - mantissaShift - quotientBits
	value := toFloat(quotient) * math.Float64frombits(uint64(exponentBias+powerOfTwo)<<fractionBits)
	if value < scan.MaxExactInteger {
		return value, true
	}
	return value, quotient>>bits.TrailingZeros64(quotient) < scan.MaxExactInteger // whether every bit is kept
}
