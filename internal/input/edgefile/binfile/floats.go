package binfile

import (
	"encoding/binary"
	"math"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// A float64 holds every power of ten up to 1e22.
const maxExactPowerOfTen = 22

// isWhole reports whether x is an integer, and so small that it cannot stand for a neighbour that was rounded.
func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= scan.MaxExactInteger }

// float16 returns the value of an IEEE 754 number of 16 bits. Its fields are those of a float64, but shorter:
//
//	         sign    exponent                   fraction
//	float16  bit 15  bits 14 to 10, bias 15     bits 9 to 0
//	float64  bit 63  bits 62 to 52, bias 1023   bits 51 to 0
func float16(bits uint16) float64 {
	const (
		widen         = 52 - 10 // lines the exponent and the fraction up with those of a float64
		leastNormal   = 1 << 10
		infinity      = 0x1f << 10
		wideInfinity  = 0x7ff << 52
		extraBias     = (1023 - 15) << 52
		subnormalUnit = 0x1p-24
	)
	sign := uint64(bits>>15) << 63
	magnitude := uint64(bits & 0x7fff)
	switch {
	case magnitude < leastNormal:
		return math.Float64frombits(sign | math.Float64bits(float64(magnitude)*subnormalUnit))
	case magnitude >= infinity: // or NaN
		return math.Float64frombits(sign | wideInfinity | magnitude<<widen)
	}
	return math.Float64frombits(sign | (magnitude<<widen + extraBias))
}

// float80 returns the value of a long double of x86, and reports whether it is well formed. It is little-endian:
//
//	bytes 0 to 7   the significand, whose top bit stands before the point, and is 1 unless the exponent is 0
//	bytes 8 and 9  the sign in bit 15, and below it the exponent, with a bias of 16383
//	the rest       padding, to 12 or 16 bytes
func float80(data []byte) (x float64, wellFormed bool) {
	const bias, maxExponent, fractionBits = 16383, 0x7fff, 63
	significand := binary.LittleEndian.Uint64(data)
	signAndExponent := binary.LittleEndian.Uint16(data[8:])
	exponent := int(signAndExponent & maxExponent)
	switch {
	case exponent < maxExponent:
		// One that is finite must not become the infinity that forbids a pair.
		x = min(math.Ldexp(float64(significand), exponent-bias-fractionBits), math.MaxFloat64)
	case significand<<1 == 0:
		x = math.Inf(1)
	default:
		x = math.NaN()
	}
	if signAndExponent>>15 == 1 {
		x = -x
	}
	return x, (significand>>fractionBits == 1) == (exponent != 0)
}
