package columns

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// Meaning is what the name of a column suggests.
type Meaning int

// The meanings.
const (
	UnknownName Meaning = iota
	sourceName
	targetName
	// WeightName is a word for weight.
	WeightName
	// MeasureName is a word for something that often serves as the weight, such as "score".
	MeasureName
	// MetadataName is a word for something that numbers or dates a record, and is no part of its edge.
	MetadataName
)

// IsEnd reports whether the meaning is that of the source or the target.
func (m Meaning) IsEnd() bool { return m == sourceName || m == targetName }

// MayBeWeight reports whether the meaning is that of a weight, or of something that often serves as one.
func (m Meaning) MayBeWeight() bool { return m == WeightName || m == MeasureName }

// longestName bounds the work on a name, which may be any cell of a row that is tried as a header.
// No name that means something here is longer.
const longestName = 64

// vocabulary holds the usual names, as FoldName spells them. Single letters are left out, since they are common ids.
var vocabulary = func() map[string]Meaning {
	words := map[string]Meaning{}
	for m, list := range map[Meaning]string{
		sourceName: `source src from origin orig sender node1 nodea vertex1 id1
			von quelle origen origem origine desde`,
		targetName: `target tgt trg dst dest destination to receiver recipient
			node2 nodeb vertex2 id2 nach ziel destino cible vers hasta`,
		WeightName: `weight weights wt wgt edgeweight gewicht poids peso waga vikt вес 权重 重み`,
		MeasureName: `value val score combinedscore count cost rating similarity strength affinity capacity distance
			length amount frequency freq probability confidence profit wert valeur valor anzahl`,
		MetadataName: `id index idx key edgeid rowid rownumber unnamed0 indexlevel0 time timestamp ts date datetime year
			createdat updatedat timeset`,
	} {
		for _, word := range strings.Fields(list) {
			words[word] = m
		}
	}
	return words
}()

// looseWords name the ends in some files, and other things in others.
var looseWords = map[string]Meaning{
	"start": sourceName, "left": sourceName, "row": sourceName, "user": sourceName, "ego": sourceName,
	"end": targetName, "right": targetName, "col": targetName, "column": targetName, "item": targetName,
	"alter": targetName,
}

// FoldName keeps the letters and digits of a name, in lower case.
func FoldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// MeaningOf returns what a name suggests, and whether it is exactly one of the usual names. A loose word
// such as "start" is not, nor is a name that is known only after trimming, such as "FromNodeId" or "weight (kg)".
func MeaningOf(name string) (m Meaning, exact bool) {
	if name == "" || len(name) > longestName {
		return UnknownName, false
	}
	word := FoldName(name)
	if m := vocabulary[word]; m != UnknownName {
		return m, true
	}
	if m := looseWords[word]; m != UnknownName {
		return m, false
	}
	if strings.HasPrefix(name, "Unnamed: 0.") { // pandas adds one such index each time that a file is read and saved
		return MetadataName, true
	}
	// A unit or a type may follow, as in "weight (kg)" and "weight:float".
	if i := strings.IndexAny(name, "([:"); i > 0 {
		word = FoldName(name[:i])
		if m := vocabulary[word]; m != UnknownName {
			return m, false
		}
	}
	for _, noun := range [...]string{"id", "name", "node", "vertex"} {
		word = strings.TrimPrefix(strings.TrimSuffix(word, noun), noun)
		if m := cmp.Or(vocabulary[word], looseWords[word]); m.IsEnd() {
			return m, false
		}
	}
	if strings.HasSuffix(word, "weight") {
		return MeasureName, false
	}
	return UnknownName, false
}

// IsSourceName reports whether a name is one of the usual ones for the source.
func IsSourceName(name string) bool { return vocabulary[FoldName(name)] == sourceName }

// IsTargetName reports whether a name is one of the usual ones for the target.
func IsTargetName(name string) bool { return vocabulary[FoldName(name)] == targetName }

// IsNamePair reports whether two names are a usual pair of letters, or differ only
// as "protein1" and "protein2" or "gene_a" and "gene_b" do.
func IsNamePair(first, second string) bool {
	a, b := FoldName(first), FoldName(second)
	if pair := a + " " + b; pair == "u v" || pair == "i j" {
		return true
	}
	// Ids such as "v1" and "v2", or "gene11" and "gene12", are no such pair.
	const shortestStem = 2
	stem := len(a) - 1
	if stem < shortestStem || len(b) != len(a) || a[:stem] != b[:stem] || scan.IsDigit(a[stem-1]) {
		return false
	}
	suffixes := a[stem:] + b[stem:]
	return suffixes == "12" || suffixes == "01" || suffixes == "ab" || suffixes == "xy"
}

// NamesBothEnds reports whether cells hold a usual name of the source and one of the target.
func NamesBothEnds(cells [][]byte) bool {
	var source, target bool
	for _, cell := range cells {
		if len(cell) > 1 && !scan.IsDigit(cell[0]) {
			m, _ := MeaningOf(string(cell))
			source = source || m == sourceName
			target = target || m == targetName
		}
	}
	return source && target
}

// splitNumber cuts a name such as "column_07" into its folded stem and the number at its end, or -1.
func splitNumber(name string) (stem string, n int) {
	folded := FoldName(name)
	stem = strings.TrimRight(folded, "0123456789")
	n, err := strconv.Atoi(folded[len(stem):])
	if err != nil {
		return stem, -1
	}
	return stem, n
}

// IsSeries reports whether names end in 0, 1, 2 or in 1, 2, 3 and so on, as those do that a tool has made up.
func IsSeries(names ...string) bool {
	_, first := splitNumber(names[0])
	for i, name := range names {
		if _, n := splitNumber(name); n != first+i {
			return false
		}
	}
	return first == 0 || first == 1
}

// AreDefaultNames reports whether cells are the names that DuckDB, Spark, Polars, Arrow, R or
// BigQuery give to columns that have none. Two short ones, such as v1 and v2, could as well be ids.
func AreDefaultNames(cells [][]byte) bool {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = string(cell)
		stem, _ := splitNumber(names[i])
		isLetter := len(stem) == 1 && len(cells) > 2
		if !isLetter && !isDefaultStem(stem) && !scan.HasPrefix(cell, "_") {
			return false
		}
	}
	return len(names) > 1 && IsSeries(names...)
}

func isDefaultStem(stem string) bool {
	switch stem {
	case "column", "col", "var", "level", "unnamed":
		return true
	}
	return strings.HasSuffix(stem, "field")
}
