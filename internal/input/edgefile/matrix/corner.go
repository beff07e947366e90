package matrix

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// Corner is the first cells of the first rows of a dense matrix, in any format. It shows when a matrix that can be
// read without a fault may yet mean something else.
type Corner struct {
	// RowLabels holds the labels of the first rows, and ColumnLabels those of all the columns. Either may be nil.
	RowLabels, ColumnLabels []string
	// Values holds rows of one length. A forbidden pair is edgeblock.Forbidden.
	Values [][]float64
	// MayBeSquare is false if the whole matrix is known not to be square.
	MayBeSquare bool
}

// WholeRows cuts the first values of a matrix into rows of a length, for a Corner.
// If they do not fill one row, it returns the start of the first.
func WholeRows(values []float64, length int64) [][]float64 {
	width := int(min(length, int64(len(values))))
	if width == 0 {
		return nil
	}
	return slices.Collect(slices.Chunk(values[:len(values)-len(values)%width], width))
}

// Warnings returns the doubts about the matrix that the options do not settle.
func (c Corner) Warnings(o format.Options) (warnings []string) {
	if c.MayBeSquare && !o.Bipartite && !o.NotBipartite {
		switch {
		case c.sharesLabels():
			sign := fmt.Sprintf("the rows and the columns have the same labels, such as %s", scan.Quote(c.RowLabels[0]))
			warnings = append(warnings, usedTwiceWarning(sign))
		case !c.namesBothSides() && c.isHollow() && c.isSymmetric():
			warnings = append(warnings, SymmetryWarning())
		}
	}
	if o.Objective == question.MinCost && c.zerosStandOut() {
		warnings = append(warnings, zerosSign+
			"; if zero means that there is no edge, leave those cells empty or make them NaN")
	}
	return warnings
}

const zerosSign = "many cells are zero, and each was taken for a pair that costs nothing"

// SymmetryWarning is the warning about a matrix that was taken to be bipartite, though it is symmetric and hollow.
func SymmetryWarning() string {
	return usedTwiceWarning("the matrix is symmetric, with nothing on its diagonal")
}

func usedTwiceWarning(sign string) string {
	return sign + ", but each row and its column were taken for two vertices, which can both be matched; " +
		"if they are one, pass --bipartite=false, and if not, --bipartite"
}

// namesBothSides reports whether the rows and the columns both have labels that say more than their positions.
func (c Corner) namesBothSides() bool {
	return !arePositions(c.RowLabels) && !arePositions(c.ColumnLabels)
}

// arePositions reports whether labels are absent, or count from 0 or 1 as those do that pandas and R make up.
func arePositions(labels []string) bool {
	first := 0
	if len(labels) > 0 && labels[0] == "1" {
		first = 1
	}
	for i, label := range labels {
		if label != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// sharesLabels reports whether the label of each row is also that of a column.
func (c Corner) sharesLabels() bool {
	labelsColumn := func(label string) bool { return slices.Contains(c.ColumnLabels, label) }
	return len(c.RowLabels) > 1 && c.namesBothSides() && all(c.RowLabels, labelsColumn)
}

// diagonalLength returns how many cells of the diagonal the corner holds.
func (c Corner) diagonalLength() int {
	if len(c.Values) == 0 {
		return 0
	}
	return min(len(c.Values), len(c.Values[0]))
}

// isHollow reports whether the diagonal holds only zeros and forbidden pairs, as in a table of distances.
func (c Corner) isHollow() bool {
	for i := range c.diagonalLength() {
		if w := c.Values[i][i]; w != 0 && w != edgeblock.Forbidden {
			return false
		}
	}
	return c.MayBeSquare && c.diagonalLength() >= minHint
}

// isSymmetric reports whether the cells mirror each other. Zeros and forbidden pairs alone do not show that,
// since the corner of any sparse matrix may hold nothing else.
func (c Corner) isSymmetric() bool {
	hasWeight := false
	for i := range c.diagonalLength() {
		for j, w := range c.Values[i][:i] {
			if w != c.Values[j][i] {
				return false
			}
			hasWeight = hasWeight || w != 0 && w != edgeblock.Forbidden
		}
	}
	return hasWeight
}

// zerosStandOut reports whether there are more zeros than real costs would have. If other cells forbid their pairs,
// the matrix has its own way to say that there is no edge, and its zeros are meant.
func (c Corner) zerosStandOut() bool {
	const (
		// Zeros are not noticed if fewer than one cell in so many has one.
		rarest = 20
		// Above that, they must be more than so many times as common as any other value, or fill half of the cells.
		excess = 2
	)
	hollow := c.isHollow()
	counts := map[float64]int{}
	cells := 0
	for i, row := range c.Values {
		for j, w := range row {
			if i != j || !hollow {
				counts[w]++
				cells++
			}
		}
	}
	zeros := counts[0]
	commonestOther, hasPositive := 0, false
	for w, n := range counts {
		if w != 0 {
			commonestOther = max(commonestOther, n)
		}
		hasPositive = hasPositive || w > 0
	}
	// Beside negative costs alone, a zero is the worst that a pair can do.
	zeroIsCheap := hasPositive || zeros == cells
	if !zeroIsCheap || counts[edgeblock.Forbidden] > 0 || zeros*rarest < cells {
		return false
	}
	if hollow {
		return zeros > 0 // different things are seldom no distance apart
	}
	return zeros >= minHint && (zeros > excess*commonestOther || 2*zeros >= cells)
}

// LabelWarnings tells of the first label that is repeated, and of a last one that names totals.
// side is "row" or "column".
func LabelWarnings(side string, labels []string) (warnings []string) {
	seen := map[string]bool{}
	for _, label := range labels[:min(len(labels), maxComparedLabels)] {
		if seen[label] {
			warnings = append(warnings, repeatWarning(side, label))
			break
		}
		seen[label] = true
	}
	if n := len(labels); n > 0 && format.IsTotalsLabel(labels[n-1]) {
		warnings = append(warnings, totalsWarning(side, labels[n-1]))
	}
	return warnings
}

// CheckLabels refuses --bipartite=false for a matrix whose first row has a label that no column has.
func (c Corner) CheckLabels(o format.Options) error {
	if !o.NotBipartite || len(c.RowLabels) == 0 || slices.Contains(c.ColumnLabels, c.RowLabels[0]) {
		return nil
	}
	return fmt.Errorf("--bipartite=false makes the rows and the columns the same vertices, "+
		"but no column has the label %s", scan.Quote(c.RowLabels[0]))
}
