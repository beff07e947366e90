package binfile

import (
	"errors"
	"math"
	"slices"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
)

var errInterval = errors.New("the weight is a duration, stored as an interval: " +
	"save it as a number of one unit, such as the seconds that epoch(column) gives in DuckDB")

// weightTable holds a list of values as weights.
type weightTable struct {
	// weights holds the weight of each value, and then of null. NaN stands for one that cannot be a weight.
	weights []float64
	// hasBad says that some value cannot be a weight.
	hasBad bool
	// text is scratch space.
	text []byte
}

// convert replaces the table's weights with those of v. It has a loop for each usual type, which gives what
// weightOf would, and leaves the unusual values to that.
func (t *weightTable) convert(v *valueList, notation scan.Notation) {
	n := v.len()
	t.weights = append(slices.Grow(t.weights[:0], n+1)[:n], math.NaN())
	t.hasBad = false
	weights := t.weights[:n]
	convertSlowly := func(i int) {
		w, err := t.weightOf(v, i, notation)
		if err != nil {
			w = math.NaN()
			t.hasBad = true
		}
		weights[i] = w
	}
	switch {
	case v.kind == realKind:
		for i, x := range v.reals {
			weights[i] = x
			if !(math.Abs(x) <= edgeblock.MaxWeight) { // true of NaN too
				convertSlowly(i)
			}
		}
	case v.logical == asDecimal && v.scale >= 0 && v.scale <= maxExactPowerOfTen:
		// Where both numbers are exact, their quotient is rounded as parsing the text would round it.
		unit := math.Pow10(v.scale)
		for i := range weights {
			digits, ok := v.unscaled(i)
			weights[i] = float64(digits) / unit
			if !ok || digits > scan.MaxExactInteger || digits < -scan.MaxExactInteger {
				convertSlowly(i)
			}
		}
	case v.kind == integerKind && v.logical == asUnsigned:
		for i, x := range v.integers {
			weights[i] = float64(uint64(x))
			notation.Rounding.CheckUint(uint64(x))
		}
	case v.kind == integerKind && (v.logical == asStored || v.logical == asTime):
		for i, x := range v.integers {
			weights[i] = float64(x)
			notation.Rounding.CheckInt(x)
		}
	default:
		for i := range weights {
			convertSlowly(i)
		}
	}
}

// weightOf returns the weight of any one value or of null, or says why it has none.
func (t *weightTable) weightOf(v *valueList, i int, notation scan.Notation) (_ float64, err error) {
	switch {
	case i == v.len():
		return notation.ParseWeight(nil)
	case v.kind == realKind:
		return notation.CheckWeight(v.reals[i])
	case v.logical == asInterval:
		return 0, errInterval
	case v.isNumber():
		// --decimal is about text that the user wrote, not about ours.
		notation.Decimal = '.'
		notation.Grouped = false
	}
	t.text, err = v.appendText(t.text[:0], i)
	if err != nil {
		return 0, err
	}
	return notation.ParseWeight(t.text)
}
