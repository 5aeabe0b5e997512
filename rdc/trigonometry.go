package rdc

import (
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	defineUnary(prim.Sin, floats, func(x, _, dz Value) Value { return Mul(dz, Cos(x)) })
	defineUnary(prim.Cos, floats, func(x, _, dz Value) Value { return Neg(Mul(dz, Sin(x))) })
	defineBinary(prim.Atan2, floats, func(y, x, _, dz Value) (Value, Value) {
		radius2 := Add(Square(x), Square(y))
		share := Div(dz, Select(Equal(radius2, 0), 1, radius2))
		return Mul(share, x), Neg(Mul(share, y))
	})
}

// Sin returns the sine of x.
func Sin(x Value) Value { return unary(prim.Sin, x) }

// Cos returns the cosine of x.
func Cos(x Value) Value { return unary(prim.Cos, x) }

// Tan returns the tangent of x.
func Tan(x Value) Value { return Div(Sin(x), Cos(x)) }

// Atan2 returns the angle of the point (x, y). Its gradient at the origin is 0.
func Atan2[Y, X Operand](y Y, x X) Value { return binaryOp(prim.Atan2, y, x) }

// Atan returns the inverse tangent of x.
func Atan(x Value) Value { return Atan2(x, 1) }

// otherLeg is √(1 - x²), accurate near ±1.
func otherLeg(x Value) Value { return Sqrt(Mul(Sub(1, x), Add(1, x))) }

// Asin returns the inverse sine of x.
func Asin(x Value) Value { return Atan2(x, otherLeg(x)) }

// Acos returns the inverse cosine of x.
func Acos(x Value) Value { return Atan2(otherLeg(x), x) }

// Sinh returns the hyperbolic sine of x.
func Sinh(x Value) Value { return Mul(Sub(Expm1(x), Expm1(Neg(x))), 0.5) }

// Cosh returns the hyperbolic cosine of x.
func Cosh(x Value) Value { return Mul(Add(Exp(x), Exp(Neg(x))), 0.5) }

// huge is where 1 no longer counts beside x², in either float type, and well
// before x² overflows.
const huge = 1 << 28

// logOfDouble replaces near by log 2x where x is huge.
func logOfDouble(x, near Value) Value { return Select(Less(x, huge), near, Add(Log(x), math.Ln2)) }

var asinh = pointwise("asinh",
	func(x Value) Value {
		a, square := Abs(x), Square(x)
		return Mul(Sign(x), logOfDouble(a, Log1p(Add(a, Div(square, Add(1, Sqrt(Add(1, square))))))))
	},
	func(x, _, dz Value) Value { return Div(dz, Sqrt(Add(Square(x), 1))) })

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x Value) Value { return asinh.Call(x) }

// rootAboveOne is √(x² - 1), and NaN below 1.
func rootAboveOne(x Value) Value { return Mul(Sqrt(Sub(x, 1)), Sqrt(Add(x, 1))) }

var acosh = pointwise("acosh",
	func(x Value) Value { return logOfDouble(x, Log1p(Add(Sub(x, 1), rootAboveOne(x)))) },
	func(x, _, dz Value) Value { return Div(dz, rootAboveOne(x)) })

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x Value) Value { return acosh.Call(x) }

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x Value) Value { return Mul(Sub(Log1p(x), Log1p(Neg(x))), 0.5) }
