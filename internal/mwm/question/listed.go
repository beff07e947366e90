package question

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// ListedIDs holds the ids that a table names on one side. It finds them by any spelling, so that
// a warning can point out one that was meant for a vertex and misses it.
type ListedIDs struct {
	// Sorted has no repeats.
	Sorted          []string
	byPlainSpelling map[string][]string
}

func newListedIDs(ids []string) ListedIDs {
	slices.Sort(ids)
	l := ListedIDs{Sorted: slices.Compact(ids), byPlainSpelling: map[string][]string{}}
	for _, id := range l.Sorted {
		plain := plainSpelling(id)
		l.byPlainSpelling[plain] = append(l.byPlainSpelling[plain], id)
	}
	return l
}

// Like returns the listed ids that differ from id at most in spelling.
func (l ListedIDs) Like(id string) []string {
	if len(l.Sorted) == 0 {
		return nil
	}
	return l.byPlainSpelling[plainSpelling(id)]
}

// plainSpelling leaves out what tools and typists change in an id: its case, its spaces and
// invisible characters, and the way in which a number is written, as in 007, 7.0 and 7e+00.
func plainSpelling(id string) string {
	id = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, id)
	if strings.Trim(id, "0123456789.e+-") != "" {
		return id
	}
	// Digits are kept as text, since a float would make two long ids equal.
	whole, fraction, _ := strings.Cut(id, ".")
	if strings.ContainsAny(whole, "e+-") || strings.Trim(fraction, "0") != "" {
		x, err := strconv.ParseFloat(id, 64)
		if err != nil {
			return id
		}
		whole = strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.TrimLeft(whole, "0")
}
