package format

import (
	"fmt"
	"strings"
)

// Warnings says what looks wrong with the input, and names a file for each.
func (s Shape) Warnings() []string {
	var warnings []string
	for _, group := range ruleGroups {
		for _, r := range group {
			if warning := r.apply(s); warning != "" {
				warnings = append(warnings, warning)
				break
			}
		}
	}
	return warnings
}

// rule warns of two observations that conflict, or of a single one if second is empty.
type rule struct {
	first, second kind
	conflict      func(first, second observation) bool
	// message is a format that takes the Text and the File of the first observation, and then those of the second.
	message string
}

// apply returns the rule's warning about a shape, or "".
func (r rule) apply(s Shape) string {
	for _, a := range s {
		if a.Kind != r.first {
			continue
		}
		if r.second == "" {
			return fmt.Sprintf(r.message, a.Text, a.File)
		}
		for _, b := range s {
			if b.Kind == r.second && r.conflict(a, b) {
				message := r.message
				if a.File == MessageName || b.File == MessageName {
					message = strings.Replace(message, "the files", "the inputs", 1)
				}
				return fmt.Sprintf(message, a.Text, a.File, b.Text, b.File)
			}
		}
	}
	return ""
}

// ruleGroups holds all the rules. Those of a group are signs of one mistake, so only the first that applies warns.
var ruleGroups = [][]rule{
	{
		{unweighted, weighted, always, columnsDiffer},
		{namedColumns, namedColumns, otherClass, columnsDiffer},
		{namedPositions, unnamedPositions, otherClass, columnsDiffer},
		{loneHeader, namedColumns, namesOtherEnds, headerDiffers},
		{loneHeader, unnamedPositions, always, headerDiffers},
		{loneRow, namedColumns, sameClass, rowIsHeader},
	},
	{{weightUnit, weightUnit, otherClass, unitsDiffer}},
	{{numberedRows, numberedRows, otherClass, rowNumbersRepeat}},
	{{first: roundedID, message: idsAreRounded}},
	{{floatID, integerID, sameClass, spellingsDiffer}},
	{{zeroLedID, integerID, lostZeros, spellingsDiffer}},
	{{upperCaseUUID, lowerCaseUUID, sameClass, spellingsDiffer}},
	{
		{first: paddedID, message: idIsPadded},
		{noBreakID, spacedID, sameClass, spacesDiffer},
	},
	{{first: sharedID, message: endsShareIDs}},
	{{first: totalsRow, message: rowIsTotals}},
}

func always(_, _ observation) bool     { return true }
func sameClass(a, b observation) bool  { return a.Class == b.Class }
func otherClass(a, b observation) bool { return a.Class != b.Class }

// namesOtherEnds ignores the name of the weight, which comes last in a class, and which a lone header's lacks.
func namesOtherEnds(header, names observation) bool {
	return !strings.HasPrefix(names.Class, header.Class)
}

// lostZeros reports whether an integer could be a zero-led id that has lost its zeros in another file. Within one
// file, 007 and 7 are probably meant to differ. Codes of one width, such as 02134 and 10001, always are.
func lostZeros(zeroLed, integer observation) bool {
	isShorter := integer.Rank < -zeroLed.Rank
	return sameClass(zeroLed, integer) && zeroLed.File != integer.File && isShorter
}

const (
	columnsDiffer = "the files disagree on their columns: %[2]s has %[1]s, and %[4]s has %[3]s; " +
		"if they are one table, check them, or pass --columns"
	headerDiffers = "the files disagree on their columns: %[2]s has only %[1]s, which was taken for a header, " +
		"and %[4]s has %[3]s"
	rowIsHeader = "%s, the only row of %s, was taken for an edge, though it names the columns (%s) of %s; " +
		"pass --header=yes"
	unitsDiffer = "the weights are counts of %s in %s, but of %s in %s, and were compared as they are; " +
		"save them in one unit"
	rowNumbersRepeat = "%[2]s and %[4]s each number their rows from 0, so rows at one position were taken for one " +
		"vertex; if they are parts of a matrix, label the rows or join the files"
	idsAreRounded   = "a spreadsheet may have rounded ids such as %s (in %s), and so merged vertices; save them as text"
	spellingsDiffer = "ids are text, so one written like %s (in %s) never equals one written like %s (in %s); " +
		"check how the input was saved"
	idIsPadded = "the id %s (in %s) starts or ends with a space, such as a no-break space, " +
		"and so differs from the same id without it; check how the input was saved"
	spacesDiffer = "ids are text, so one with a no-break space, like %s (in %s), " +
		"never equals one with a plain space, like %s (in %s); check how the input was saved"
	endsShareIDs = "%s (in %s), and were taken for one vertex; " +
		"if they are different things, pass --bipartite, and if not, --bipartite=false"
	rowIsTotals = "the last row, %s, of %s was taken for an edge, but it looks like a row of totals; if it is, remove it"
)
