package rdc

import "github.com/rdcc/rdcc/rdc/prim"

func init() {
	defineUnary(prim.Floor, floats, nil)
	defineUnary(prim.Round, floats, nil)
	defineBinary(prim.Rem, numbers, func(x, y, z, dz Value) (Value, Value) {
		return dz, Neg(Mul(dz, Round(Div(Sub(x, z), y))))
	})
}

// Floor rounds down. Like the other roundings, it has a gradient of 0.
func Floor(x Value) Value { return unary(prim.Floor, x) }

// Ceil rounds up.
func Ceil(x Value) Value { return Neg(Floor(Neg(x))) }

// Round rounds to the nearest whole number, and a half to the even one.
func Round(x Value) Value { return unary(prim.Round, x) }

// Rem returns the remainder of x / y with the sign of x, as Go's % does. For
// integers it is 0 where y is.
func Rem[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Rem, x, y) }

// Mod returns the remainder of x / y with the sign of y, as Python's % does.
func Mod[X, Y Operand](x X, y Y) Value {
	a, b := liftPair(x, y)
	r := Rem(a, b)
	return Select(And(NotEqual(r, 0), NotEqual(Less(r, 0), Less(b, 0))), Add(r, b), r)
}
