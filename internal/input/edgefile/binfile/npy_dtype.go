package binfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// dtype is the type of the cells of a NumPy array.
type dtype struct {
	// descr spells the other fields. In "<f8", < is little-endian, f the kind, and 8 the size in bytes.
	descr     string
	bigEndian bool
	kind      dtypeKind
	size      int
}

type dtypeKind byte

const (
	npyBool      dtypeKind = 'b'
	npyInt       dtypeKind = 'i'
	npyUint      dtypeKind = 'u'
	npyFloat     dtypeKind = 'f'
	npyComplex   dtypeKind = 'c'
	npyTimedelta dtypeKind = 'm'
)

var dtypeNames = map[dtypeKind]string{
	npyInt: "int", npyUint: "uint", npyFloat: "float", npyComplex: "complex", npyTimedelta: "timedelta",
}

// numericDescr matches a byte order, a kind with one of its sizes, and the unit of a timedelta, as in "<m8[ns]".
var numericDescr = regexp.MustCompile(`^([<>|=]?)(b1|[iu][1248]|f(?:2|4|8|12|16)|c(?:8|16|24|32)|m8)(?:\[\w+\])?$`)

func parseDtype(descr string) (dtype, error) {
	match := numericDescr.FindStringSubmatch(descr)
	if match == nil {
		return dtype{}, fmt.Errorf("the NumPy array holds text, objects or dates (%s), and a matrix holds numbers: "+
			"convert it with astype(float), or save a table as Parquet", scan.Quote(descr))
	}
	order, kindAndSize := match[1], match[2]
	size, err := strconv.Atoi(kindAndSize[1:])
	return dtype{descr: descr, bigEndian: order == ">", kind: dtypeKind(kindAndSize[0]), size: size}, err
}

// String returns NumPy's name for the type.
func (t dtype) String() string {
	if t.kind == npyBool {
		return "bool"
	}
	return dtypeNames[t.kind] + strconv.Itoa(8*t.size)
}

// part returns the type of each half of a complex number, and any other type itself.
func (t dtype) part() dtype {
	if t.kind == npyComplex {
		t.kind = npyFloat
		t.size /= 2
	}
	return t
}

// toLittleEndian puts the bytes of some cells in the order that the functions below take.
func (t dtype) toLittleEndian(data []byte) {
	if t.bigEndian {
		for number := range slices.Chunk(data, t.part().size) {
			slices.Reverse(number)
		}
	}
}

// decodeReals fills out with the first cells of data. Of a complex number it gives the magnitude.
// Each type has a loop of its own, so that the type is not tested for each cell.
func (t dtype) decodeReals(out []float64, data []byte) {
	le := binary.LittleEndian
	data = data[:len(out)*t.size]
	switch {
	case t.kind == npyFloat && t.size == 8:
		// The usual type takes four cells a step, which share their bounds checks.
		for len(out) >= 4 && len(data) >= 32 {
			out[0] = math.Float64frombits(le.Uint64(data))
			out[1] = math.Float64frombits(le.Uint64(data[8:]))
			out[2] = math.Float64frombits(le.Uint64(data[16:]))
			out[3] = math.Float64frombits(le.Uint64(data[24:]))
			out, data = out[4:], data[32:]
		}
		for i := range out {
			out[i] = math.Float64frombits(le.Uint64(data[8*i:]))
		}
	case t.kind == npyFloat && t.size == 4:
		for i := range out {
			out[i] = float64(math.Float32frombits(le.Uint32(data[4*i : 4*i+4])))
		}
	case t.kind == npyFloat && t.size == 2:
		for i := range out {
			out[i] = float16(le.Uint16(data[2*i : 2*i+2]))
		}
	case t.kind == npyFloat:
		for i := range out {
			out[i], _ = float80(data[i*t.size:])
		}
	case t.kind == npyComplex:
		var parts [2]float64
		for i := range out {
			t.part().decodeReals(parts[:], data[i*t.size:])
			out[i] = math.Hypot(parts[0], parts[1])
		}
	case t.kind == npyTimedelta:
		decodeIntegers(t, out, data)
		for i, x := range out {
			if x == math.MinInt64 { // NumPy's NaT, "not a time"
				out[i] = math.NaN()
			}
		}
	default:
		decodeIntegers(t, out, data)
	}
}

// decodeIntegers is decodeReals for a type of integer. It can also give int64s, which keep every digit of an id.
func decodeIntegers[T int64 | float64](t dtype, out []T, data []byte) {
	le := binary.LittleEndian
	switch signed := t.kind == npyInt || t.kind == npyTimedelta; {
	case t.size == 8 && signed:
		for i := range out {
			out[i] = T(int64(le.Uint64(data[8*i : 8*i+8])))
		}
	case t.size == 8:
		for i := range out {
			out[i] = T(le.Uint64(data[8*i : 8*i+8]))
		}
	case t.size == 4 && signed:
		for i := range out {
			out[i] = T(int32(le.Uint32(data[4*i : 4*i+4])))
		}
	case t.size == 4:
		for i := range out {
			out[i] = T(le.Uint32(data[4*i : 4*i+4]))
		}
	case t.size == 2 && signed:
		for i := range out {
			out[i] = T(int16(le.Uint16(data[2*i : 2*i+2])))
		}
	case t.size == 2:
		for i := range out {
			out[i] = T(le.Uint16(data[2*i : 2*i+2]))
		}
	case signed:
		for i := range out {
			out[i] = T(int8(data[i]))
		}
	default:
		for i := range out {
			out[i] = T(data[i])
		}
	}
}

// checkRounding notes whether decodeReals rounds any integer in data.
func (t dtype) checkRounding(data []byte, rounding *scan.Rounding) {
	switch {
	case t.size < 8:
	case t.kind == npyUint:
		for ; len(data) >= 8; data = data[8:] {
			rounding.CheckUint(binary.LittleEndian.Uint64(data))
		}
	case t.kind == npyInt || t.kind == npyTimedelta:
		for ; len(data) >= 8; data = data[8:] {
			rounding.CheckInt(int64(binary.LittleEndian.Uint64(data)))
		}
	}
}

// isReadable tells the long doubles of x86 from those of other processors, which have the same dtype.
// Read as the former, the latter are ill formed, or all zero. Every shorter type is readable.
func (t dtype) isReadable(firstCells []byte) bool {
	size := t.part().size
	if size <= 8 {
		return true
	}
	allZero := len(firstCells) > 0
	for number := range slices.Chunk(firstCells, size) {
		x, wellFormed := float80(number)
		if !wellFormed {
			return false
		}
		allZero = allZero && x == 0
	}
	return !t.bigEndian && !allZero
}
