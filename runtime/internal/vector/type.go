package vector

import "math"

// Type is a type of element in memory.
type Type uint8

// The element types.
const (
	F32 Type = iota
	F64
	I32
	I64
	Bool
)

// Size is the number of bytes in an element.
func (t Type) Size() int { return [...]int{4, 8, 4, 8, 1}[t] }

func (t Type) String() string { return [...]string{"f32", "f64", "i32", "i64", "bool"}[t] }

// Kind is what an element of the type becomes in a lane.
func (t Type) Kind() Kind { return [...]Kind{Float, Float, Int, Int, Mask}[t] }

// Kind says how the lanes of a [Value] are read.
type Kind uint8

// The kinds.
const (
	Float Kind = iota
	Int
	Mask
)

// Format describes a binary floating-point type.
type Format struct {
	Bits     int
	Fraction int // the bits of the significand after its leading 1
	Bias     int // of the exponent; also the largest exponent
}

// The formats of float32 and float64.
var (
	Single = Format{Bits: 32, Fraction: 23, Bias: 127}
	Double = Format{Bits: 64, Fraction: 52, Bias: 1023}
)

// SignBit is the top bit of a lane.
func (f Format) SignBit() uint64 { return 1 << (f.Bits - 1) }

// FractionMask selects the fraction of a float.
func (f Format) FractionMask() uint64 { return 1<<f.Fraction - 1 }

// SmallestNormal is the least positive number that has full precision.
func (f Format) SmallestNormal() float64 { return math.Ldexp(1, 1-f.Bias) }

// Shifter is a number so large that its neighbours are 1 apart. Adding it to a much
// smaller number rounds that to an integer, and leaves the integer in the low bits.
func (f Format) Shifter() float64 { return math.Ldexp(1.5, f.Fraction) }

// Encode returns the bits of the float that is nearest to x.
func (f Format) Encode(x float64) uint64 {
	if f == Single {
		return uint64(math.Float32bits(float32(x)))
	}
	return math.Float64bits(x)
}
