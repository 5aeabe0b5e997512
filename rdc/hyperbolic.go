package rdc

import "math"

// eˣ overflows before sinh x and cosh x do, so both are made from e^(x/2).

// sinhByHalves is 2·sinh(x/2)·cosh(x/2).
func sinhByHalves(x Value) Value {
	up, down := Expm1(Mul(x, 0.5)), Expm1(Mul(x, -0.5))
	return Mul(Mul(Sub(up, down), 0.5), Add(Add(up, down), 2))
}

func coshByHalves(x Value) Value {
	up, down := Exp(Mul(x, 0.5)), Exp(Mul(x, -0.5))
	return Add(Mul(Mul(up, 0.5), up), Mul(Mul(down, 0.5), down))
}

var (
	sinh = differentiated("sinh", sinhByHalves, coshByHalves, sinhByHalves)
	cosh = differentiated("cosh", coshByHalves, sinhByHalves, coshByHalves)
)

// Sinh returns the hyperbolic sine of x.
func Sinh(x Value) Value { return sinh.Call(x) }

// Cosh returns the hyperbolic cosine of x.
func Cosh(x Value) Value { return cosh.Call(x) }

// huge is where 1 no longer counts beside x², in either float type, and well
// before x² overflows.
const huge = 1 << 28

// logOfDouble replaces near by log 2x where x is huge.
func logOfDouble(x, near Value) Value { return Select(Less(x, huge), near, Add(Log(x), math.Ln2)) }

// asinhSlope is 1 / √(x² + 1).
func asinhSlope(x Value) Value {
	return Div(1, Select(Less(Abs(x), huge), Sqrt(Add(Square(x), 1)), Abs(x)))
}

var asinh = differentiated("asinh",
	func(x Value) Value {
		a, square := Abs(x), Square(x)
		return Mul(Sign(x), logOfDouble(a, Log1p(Add(a, Div(square, Add(1, Sqrt(Add(1, square))))))))
	},
	asinhSlope,
	func(x Value) Value { return Neg(timesCube(x, asinhSlope(x))) })

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x Value) Value { return asinh.Call(x) }

// rootAboveOne is √(x² - 1), and NaN below 1.
func rootAboveOne(x Value) Value { return Mul(Sqrt(Sub(x, 1)), Sqrt(Add(x, 1))) }

func acoshSlope(x Value) Value { return Div(1, rootAboveOne(x)) }

var acosh = differentiated("acosh",
	func(x Value) Value { return logOfDouble(x, Log1p(Add(Sub(x, 1), rootAboveOne(x)))) },
	acoshSlope,
	func(x Value) Value { return Neg(timesCube(x, acoshSlope(x))) })

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x Value) Value { return acosh.Call(x) }

var atanh = differentiated("atanh",
	func(x Value) Value { return Mul(Sub(Log1p(x), Log1p(Neg(x))), 0.5) },
	func(x Value) Value { return Div(1, oneLessSquare(x)) },
	func(x Value) Value { return Div(Add(x, x), Square(oneLessSquare(x))) })

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x Value) Value { return atanh.Call(x) }
