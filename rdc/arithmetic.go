package rdc

import "github.com/rdcc/rdcc/rdc/prim"

func init() {
	defineUnary(prim.Neg, numbers, func(_, _, dz Value) Value { return Neg(dz) })
	defineUnary(prim.Abs, numbers, func(x, _, dz Value) Value { return Mul(dz, Sign(x)) })
	defineUnary(prim.Sign, numbers, nil)
	defineUnary(prim.Flush, floats, func(_, _, dz Value) Value { return dz })

	defineBinary(prim.Add, numbers, func(_, _, _, dz Value) (Value, Value) { return dz, dz })
	defineBinary(prim.Sub, numbers, func(_, _, _, dz Value) (Value, Value) { return dz, Neg(dz) })
	defineBinary(prim.Mul, numbers, func(x, y, _, dz Value) (Value, Value) { return Mul(dz, y), Mul(dz, x) })
	defineBinary(prim.Div, numbers, func(_, y, z, dz Value) (Value, Value) {
		dx := Div(dz, y)
		return dx, Neg(Mul(dx, z))
	})
	defineBinary(prim.Pow, floats, func(x, y, z, dz Value) (Value, Value) {
		// x⁰ is constant in x, and 0ʸ in y, though the formulas give 0·∞ there.
		// Changing the operands, not the results, keeps higher derivatives finite.
		zeroX, zeroY := Equal(x, 0), Equal(y, 0)
		slopeX := Mul(y, Pow(Select(And(zeroX, zeroY), 1, x), Sub(y, 1)))
		slopeY := Mul(z, Log(Select(And(zeroX, LessEqual(0, y)), 1, x)))
		return Mul(dz, slopeX), Mul(dz, slopeY)
	})
	defineBinary(prim.Maximum, numbers, func(x, y, _, dz Value) (Value, Value) { return toLarger(x, y, dz) })
	defineBinary(prim.Minimum, numbers, func(x, y, _, dz Value) (Value, Value) { return toLarger(y, x, dz) })
}

// toLarger sends a cotangent to the larger of x and y, half to each at a tie, and
// NaN to both if either is NaN.
func toLarger(x, y, dz Value) (dx, dy Value) {
	ordered := Or(Less(x, y), LessEqual(y, x))
	share := Select(ordered, Select(Equal(x, y), Mul(dz, 0.5), dz), StopGradient(Add(x, y)))
	return Select(Less(x, y), 0, share), Select(Less(y, x), 0, share)
}

// Neg returns -x.
func Neg(x Value) Value { return unary(prim.Neg, x) }

// Abs returns |x|. Its derivative at 0 is 0.
func Abs(x Value) Value { return unary(prim.Abs, x) }

// Sign returns -1, 0 or 1, and NaN for NaN.
func Sign(x Value) Value { return unary(prim.Sign, x) }

// FlushSubnormal returns x with zeros for its subnormal elements, on which many
// CPUs are very slow. It suits state that decays from step to step.
func FlushSubnormal(x Value) Value { return unary(prim.Flush, x) }

// Add returns x + y.
func Add[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Add, x, y) }

// Sub returns x - y.
func Sub[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Sub, x, y) }

// Mul returns x · y, element by element.
func Mul[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Mul, x, y) }

// Div returns x / y. Integers are truncated, and give 0 where y is 0.
func Div[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Div, x, y) }

// Pow returns x to the power y.
func Pow[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Pow, x, y) }

// Square returns x².
func Square(x Value) Value { return Mul(x, x) }

// Maximum returns the larger of x and y, or NaN if either is NaN.
func Maximum[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Maximum, x, y) }

// Minimum returns the smaller of x and y, or NaN if either is NaN.
func Minimum[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Minimum, x, y) }
