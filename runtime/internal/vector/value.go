package vector

import (
	"fmt"
	"slices"
)

// Value is a vector of floats, integers or truth values. Its methods work lane by
// lane, and choose their instructions by its kind.
type Value struct{ *definition }

// definition is behind a pointer so that the code of a formula, which passes many values, stays small.
type definition struct {
	p    *Program
	kind Kind
	ids  instructions
}

// instructions make a value: one for each vector of an unrolled loop.
type instructions [MaxUnroll]int

// Operand is a [Value], or a Go number that stands for a constant of the receiver's kind.
type Operand = any

// Program returns the program that x is part of.
func (x Value) Program() *Program { return x.p }

// Kind says how x is read.
func (x Value) Kind() Kind { return x.kind }

// Format describes the floats that fill a lane.
func (x Value) Format() Format { return x.p.format() }

func (p *Program) format() Format {
	if p.Size == 4 {
		return Single
	}
	return Double
}

// Constant returns n in every lane, as a float or an integer.
func (p *Program) Constant(kind Kind, n Operand) Value {
	var bits uint64
	var number float64
	switch n := n.(type) {
	case Value:
		return n
	case int:
		bits, number = uint64(n), float64(n)
	case uint64:
		bits, number = n, float64(n)
	case float64:
		bits, number = uint64(int64(n)), n
	default:
		panic(fmt.Sprintf("vector: an operand of type %T", n))
	}
	if kind == Float {
		bits = p.format().Encode(number)
	}
	return p.record(Instruction{Op: Constant, Data: p.encode(bits)}, kind)
}

// Like returns a constant of the same kind as x.
func (x Value) Like(n Operand) Value { return x.p.Constant(x.kind, n) }

// do records an instruction on x, and on y and z unless they are nil. For integers it
// takes the instruction's integer form.
func (x Value) do(op Op, result Kind, y, z Operand) Value {
	args := append(make([]Value, 0, 3), x)
	for _, other := range []Operand{y, z} {
		if other != nil {
			args = append(args, x.Like(other))
		}
	}
	if forInts, differs := integerForms[op]; differs && x.kind == Int {
		op = forInts
	}
	if x.p.Target.Lacks(op, x.p.Size) {
		return emulate(op, args)
	}
	return x.p.record(Instruction{Op: op}, result, args...)
}

var integerForms = map[Op]Op{Add: AddInt, Sub: SubInt, Mul: MulInt, Equal: EqualInt, Less: LessInt}

func (x Value) unary(op Op, result Kind) Value { return x.do(op, result, nil, nil) }

func (x Value) binary(op Op, result Kind, y Operand) Value { return x.do(op, result, y, nil) }

func (x Value) as(kind Kind) Value { return Value{&definition{x.p, kind, x.ids}} }

// Bits reads the bits of floats as integers.
func (x Value) Bits() Value { return x.as(Int) }

// FromBits reads the bits of integers as floats.
func (x Value) FromBits() Value { return x.as(Float) }

// ToFloat converts integers to the nearest floats.
func (x Value) ToFloat() Value { return x.unary(IntToFloat, Float) }

// ToInt truncates floats. Those that are out of range give any integer.
func (x Value) ToInt() Value { return x.unary(FloatToInt, Int) }

// Add returns x + y.
func (x Value) Add(y Operand) Value { return x.binary(Add, x.kind, y) }

// Sub returns x − y.
func (x Value) Sub(y Operand) Value { return x.binary(Sub, x.kind, y) }

// Mul returns x·y.
func (x Value) Mul(y Operand) Value { return x.binary(Mul, x.kind, y) }

// Div returns x / y, of floats.
func (x Value) Div(y Operand) Value { return x.binary(Div, Float, y) }

// Sqrt returns √x.
func (x Value) Sqrt() Value { return x.unary(Sqrt, Float) }

// MulAdd returns x·y + z, rounded once.
func (x Value) MulAdd(y, z Operand) Value { return x.do(MulAdd, Float, y, z) }

// MulSub returns x·y − z, rounded once.
func (x Value) MulSub(y, z Operand) Value { return x.do(MulSub, Float, y, z) }

// SubProduct returns x − y·z, rounded once.
func (x Value) SubProduct(y, z Operand) Value { return x.Like(y).do(NegMulAdd, Float, z, x) }

// Scale returns x·2ⁿ, rounded once, for x near 1 and a whole float n that is less
// than twice the largest exponent in size.
func (x Value) Scale(n Value) Value { return x.binary(Scale, Float, n) }

// PowerOfTwo returns 2ˣ, for a whole float x that is the exponent of a normal number.
func (x Value) PowerOfTwo() Value {
	f := x.Format()
	biased := x.Add(f.Shifter() + float64(f.Bias))
	return biased.Bits().ShiftLeft(f.Fraction).FromBits()
}

// Floor rounds down to a whole float.
func (x Value) Floor() Value { return x.unary(Floor, Float) }

// Round rounds to the nearest whole float, and halves to the even one.
func (x Value) Round() Value { return x.unary(Round, Float) }

// Trunc rounds towards zero.
func (x Value) Trunc() Value { return x.unary(Trunc, Float) }

// Neg returns −x.
func (x Value) Neg() Value {
	if x.kind == Int {
		return x.Like(0).Sub(x)
	}
	return x.Bits().Xor(x.Format().SignBit()).FromBits()
}

// Abs returns |x|.
func (x Value) Abs() Value {
	if x.kind == Int {
		return x.Max(x.Neg())
	}
	return x.Bits().And(x.Format().SignBit() - 1).FromBits()
}

// TimesSignOf negates x where the sign bit of y is set.
func (x Value) TimesSignOf(y Value) Value { return x.Xor(y.Bits().And(x.Format().SignBit())) }

// AtMost limits floats from above, and lets NaN through. It is cheaper than Min.
func (x Value) AtMost(limit Operand) Value { return x.Like(limit).binary(Smaller, Float, x) }

// AtLeast limits floats from below, and lets NaN through.
func (x Value) AtLeast(limit Operand) Value { return x.Like(limit).binary(Larger, Float, x) }

// Max returns the larger, or NaN if either is.
func (x Value) Max(y Operand) Value {
	if x.kind == Float {
		return x.binary(Max, Float, y)
	}
	return x.Less(y).Select(y, x)
}

// Min returns the smaller, or NaN if either is.
func (x Value) Min(y Operand) Value {
	if x.kind == Float {
		return x.binary(Min, Float, y)
	}
	return x.Less(y).Select(x, y)
}

// Equal is the mask of x = y. Every comparison with NaN is false.
func (x Value) Equal(y Operand) Value { return x.binary(Equal, Mask, y) }

// Less is the mask of x < y.
func (x Value) Less(y Operand) Value { return x.binary(Less, Mask, y) }

// Greater is the mask of x > y.
func (x Value) Greater(y Operand) Value { return x.Like(y).Less(x) }

// LessEqual is the mask of x ≤ y.
func (x Value) LessEqual(y Operand) Value {
	if x.kind == Float {
		return x.binary(LessEqual, Mask, y)
	}
	return x.Greater(y).Not()
}

// IsNaN is the mask of the lanes that hold NaN.
func (x Value) IsNaN() Value { return x.binary(Unordered, Mask, x) }

// And combines bits or masks.
func (x Value) And(y Operand) Value { return x.binary(And, x.kind, y) }

// Or combines bits or masks.
func (x Value) Or(y Operand) Value { return x.binary(Or, x.kind, y) }

// Xor combines bits or masks.
func (x Value) Xor(y Operand) Value { return x.binary(Xor, x.kind, y) }

// Not negates a mask.
func (x Value) Not() Value { return x.unary(Not, Mask) }

// ShiftLeft shifts integers by n bits.
func (x Value) ShiftLeft(n int) Value { return x.p.record(Instruction{Op: ShiftLeft, N: n}, Int, x) }

// ShiftRight shifts integers by n bits, as if they were unsigned.
func (x Value) ShiftRight(n int) Value { return x.p.record(Instruction{Op: ShiftRight, N: n}, Int, x) }

// Select returns yes where the mask x is true, and otherwise no. Two Go numbers are floats.
func (x Value) Select(yes, no Operand) Value {
	kind := Float
	for _, operand := range []Operand{yes, no} {
		if v, ok := operand.(Value); ok {
			kind = v.kind
		}
	}
	if kind == Mask {
		return x.And(yes).Or(x.Not().And(no))
	}
	return x.do(Select, kind, x.p.Constant(kind, yes), x.p.Constant(kind, no))
}

// Polynomial evaluates the polynomial of these coefficients, the constant first.
//
// Horner's rule is one chain of dependent instructions. For a long polynomial, the even
// and the odd terms after the first are two chains in x², each half as long.
func (x Value) Polynomial(coefficients []float64) Value {
	const longest = 5
	if len(coefficients) <= longest {
		return x.horner(coefficients)
	}
	var halves [2][]float64
	for i, c := range coefficients[1:] {
		halves[i%2] = append(halves[i%2], c)
	}
	square := x.Mul(x)
	rest := square.horner(halves[1]).MulAdd(x, square.horner(halves[0]))
	return rest.MulAdd(x, coefficients[0])
}

func (x Value) horner(coefficients []float64) Value {
	last := len(coefficients) - 1
	sum := x.Like(coefficients[last])
	for _, c := range slices.Backward(coefficients[:last]) {
		sum = sum.MulAdd(x, c)
	}
	return sum
}

// Lookup returns the floats of a table at the integers x, which must lie within it in every lane.
func (x Value) Lookup(table []float64) Value {
	bits := make([]uint64, len(table))
	for i, number := range table {
		bits[i] = x.Format().Encode(number)
	}
	return x.p.record(Instruction{Op: Lookup, Data: x.p.encode(bits...)}, Float, x)
}

// Fold combines all the lanes of x as a balanced tree, and leaves the result in the first.
func (x Value) Fold(combine func(x, y Value) Value) Value {
	for apart := x.p.Target.Bytes / 2; apart >= x.p.Size; apart /= 2 {
		x = combine(x, x.p.record(Instruction{Op: Swap, N: apart}, x.kind, x))
	}
	return x
}
