package vector

import (
	"fmt"
	"math"
)

// emulate builds an instruction that the target lacks from others, with the same result.
func emulate(op Op, args []Value) Value {
	x, y := args[0], args[min(1, len(args)-1)]
	switch op {
	case Min:
		// One of the two orders keeps a NaN or a negative zero, and an or preserves both.
		return x.AtMost(y).Or(y.AtMost(x))
	case Max:
		// Here the positive zero must win, which takes an and, and that may lose a NaN.
		larger := x.AtLeast(y).And(y.AtLeast(x))
		return x.binary(Unordered, Mask, y).Select(math.NaN(), larger)
	case Unordered:
		return x.Equal(x).And(y.Equal(y)).Not()
	case MulSub:
		return x.MulAdd(y, args[2].Neg())
	case Scale:
		// Two factors reach both the subnormals and infinity. The first is exact.
		half := y.Mul(0.5).Floor()
		return x.Mul(half.PowerOfTwo()).Mul(y.Sub(half).PowerOfTwo())
	case MulInt:
		return multiplyInt64(x, y)
	case IntToFloat:
		return int64ToFloat(x)
	case FloatToInt:
		return floatToInt64(x)
	}
	panic(fmt.Sprint("vector: no emulation of instruction ", op))
}

// multiplyInt64 is long multiplication with digits of 32 bits.
func multiplyInt64(x, y Value) Value {
	product := func(x, y Value) Value { return x.binary(MulHalves, Int, y) }
	cross := product(x.ShiftRight(32), y).Add(product(x, y.ShiftRight(32)))
	return product(x, y).Add(cross.ShiftLeft(32))
}

// int64ToFloat makes each half the fraction of a float, and so rounds only in their sum.
func int64ToFloat(x Value) Value {
	low := x.And(uint64(math.MaxUint32)).Or(Double.Encode(0x1p52))
	// Flipping the sign bit adds 2⁶³, which makes the high half unsigned.
	high := x.ShiftRight(32).Xor(Double.Encode(0x1p84) | 1<<31)
	return high.FromBits().Sub(0x1p84 + 0x1p63 + 0x1p52).Add(low.FromBits())
}

// floatToInt64 splits x into two whole numbers that are small enough for the shifter.
func floatToInt64(x Value) Value {
	toInt := func(x Value) Value { return x.Add(Double.Shifter()).Bits().Sub(Double.Encode(Double.Shifter())) }
	whole := x.Trunc()
	high := whole.Mul(0x1p-32).Floor()
	low := whole.SubProduct(high, 0x1p32)
	return toInt(high).ShiftLeft(32).Add(toInt(low))
}
