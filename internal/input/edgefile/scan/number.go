package scan

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strconv"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

const (
	// minusSign is the minus of typography, which spreadsheets write in some languages.
	minusSign = "\u2212"
	// groupDigits is the number of digits between two separators of thousands.
	groupDigits = 3
	// numberBytes is the size of a buffer that keeps any usual number off the heap.
	numberBytes = 40
)

// ParseDecimal reads a number whose decimal separator is decimal, '.' or ','. Spaces and apostrophes may always
// separate thousands, and the other of those two characters may if grouped is set. A number that is too large for a
// float64 gives an infinity.
func ParseDecimal(text []byte, decimal byte, grouped bool) (float64, bool) {
	// The number is copied to plain as strconv wants it.
	var buffer [numberBytes]byte
	plain := buffer[:0]
	switch {
	case HasPrefix(text, "-"):
		plain = append(plain, '-')
		text = text[1:]
	case HasPrefix(text, minusSign):
		plain = append(plain, '-')
		text = text[len(minusSign):]
	case HasPrefix(text, "+"):
		text = text[1:]
	}

	digits := DigitRun(text)
	mayGroup := digits >= 1 && digits <= groupDigits && text[0] != '0'
	plain = append(plain, text[:digits]...)
	text = text[digits:]
	separator := groupSeparator(text, decimal, grouped)
	if mayGroup && separator != "" {
		for HasPrefix(text, separator) && DigitRun(text[len(separator):]) == groupDigits {
			text = text[len(separator):]
			plain = append(plain, text[:groupDigits]...)
			text = text[groupDigits:]
		}
	}

	if len(text) > 0 && text[0] == decimal {
		places := DigitRun(text[1:])
		digits += places
		plain = append(plain, '.')
		plain = append(plain, text[1:1+places]...)
		text = text[1+places:]
	}
	if digits == 0 {
		return 0, false
	}

	if len(text) > 0 {
		if !isExponent(text) {
			return 0, false
		}
		plain = append(plain, 'e')
		plain = append(plain, text[1:]...)
	}
	w, err := strconv.ParseFloat(string(plain), 64)
	return w, err == nil || errors.Is(err, strconv.ErrRange)
}

// groupSeparator returns the separator of thousands that text starts with, if any.
func groupSeparator(text []byte, decimal byte, grouped bool) string {
	if len(text) <= groupDigits {
		return ""
	}
	for _, s := range [...]string{" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019", ",", "."} {
		if HasPrefix(text, s) && s[0] != decimal && (grouped || s != "," && s != ".") {
			return s
		}
	}
	return ""
}

// isExponent reports whether text, which is not empty, is like e5 or E-05, or like D+05, as Fortran writes.
func isExponent(text []byte) bool {
	digits := text[1:]
	signed := HasPrefix(digits, "+") || HasPrefix(digits, "-")
	if signed {
		digits = digits[1:]
	}
	if len(digits) == 0 || DigitRun(digits) < len(digits) {
		return false
	}
	letter := text[0]
	return letter == 'e' || letter == 'E' || signed && (letter == 'd' || letter == 'D')
}

// IsNumber reports whether text is a number in some notation.
func IsNumber(text []byte) bool {
	if DigitRun(text) == len(text) {
		return len(text) > 0
	}
	text = bytes.TrimSpace(text)
	if _, ok := ParseDecimal(text, '.', true); ok {
		return true
	}
	_, ok := ParseDecimal(text, ',', true)
	return ok
}

// IsQuantity reports whether text is a number, perhaps with a currency or a unit, as in $3 or 12 km.
func IsQuantity(text []byte) bool {
	if IsNumber(text) {
		return true
	}
	if !bytes.ContainsAny(text, "0123456789") {
		return false
	}
	withoutSymbols := bytes.Trim(text, "$€£¥%() \u00a0'")
	withoutUnit := bytes.TrimRight(withoutSymbols, "abcdefghijklmnopqrstuvwxyzEURSDGBP \u00a0")
	return IsNumber(withoutUnit)
}

// durationPattern matches the ways in which programs write a length of time.
var durationPattern = regexp.MustCompile(`^[-+]?(` +
	`(\d+ days?,? \+?)?\d+:\d\d(:\d\d)?(\.\d+)?|` + // pandas, Python, SQL and spreadsheets: 0 days 00:05:00
	`\d+ days?|` +
	`P(\d+D)?T([\d.]+[HMS])+|P\d+D|` + // ISO 8601: PT5M
	`([\d.]+ ?(d|h|min|m|s|ms) ?){2,}` + // Go and Polars: 5m0s
	`)$`)

// IsDuration reports whether text is a length of time that is not just a number, such as 0 days 00:05:00.
func IsDuration(text []byte) bool { return durationPattern.Match(text) }

// ParseCount reads a size or an index. Unlike an integer id, it may start with zeros.
func ParseCount(text []byte) (uint64, bool) {
	for len(text) > 1 && text[0] == '0' {
		text = text[1:]
	}
	n, ok := edgeblock.ParseInt(text)
	return uint64(n), ok
}

// ParseCounts reads a line of a few counts and nothing else, such as the line of sizes in a file's header.
func ParseCounts(text []byte) ([]uint64, bool) {
	const maxCounts = 4 // as in the header of METIS
	var counts []uint64
	for word, rest := NextWord(text); len(word) > 0; word, rest = NextWord(rest) {
		n, ok := ParseCount(word)
		if !ok || len(counts) == maxCounts {
			return nil, false
		}
		counts = append(counts, n)
	}
	return counts, true
}

// IsMissing reports whether text is one of the ways in which programs write that there is no value.
func IsMissing(text []byte) bool {
	switch string(text) {
	case "", "NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", `\N`, "-", "?":
		return true
	}
	return false
}

// IsNonFinite reports whether text spells an infinity or a NaN.
func IsNonFinite(text []byte) bool {
	_, ok := parseNonFinite(text)
	return ok
}

func parseNonFinite(text []byte) (float64, bool) {
	word := bytes.TrimLeft(text, "+-"+minusSign)
	switch {
	case bytes.EqualFold(word, []byte("nan")):
		return math.NaN(), true
	case !bytes.EqualFold(word, []byte("inf")) && !bytes.EqualFold(word, []byte("infinity")) && string(word) != "∞":
		return 0, false
	case len(word) < len(text) && text[0] != '+':
		return math.Inf(-1), true
	}
	return math.Inf(1), true
}
