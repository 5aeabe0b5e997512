package rdc

import (
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	defineFunction(prim.Sqrt, floatFunction{
		summary: "√x",
		reverse: func(_, z, dz Value) Value { return Div(dz, Add(z, z)) },
	})
	defineFunction(prim.Exp, floatFunction{
		summary: "eˣ",
		reverse: func(_, z, dz Value) Value { return Mul(dz, z) },
	})
	defineFunction(prim.Log, floatFunction{
		summary: "the natural logarithm",
		reverse: func(x, _, dz Value) Value { return Div(dz, x) },
	})
	defineFunction(prim.Expm1, floatFunction{
		summary:   "eˣ − 1",
		reverse:   func(x, _, dz Value) Value { return Mul(dz, Exp(x)) },
		decompose: func(x Value) Value { return Mul(Tanh(Mul(x, 0.5)), Add(Exp(x), 1)) },
	})
	defineFunction(prim.Log1p, floatFunction{
		summary:   "log(1 + x)",
		reverse:   func(x, _, dz Value) Value { return Div(dz, Add(x, 1)) },
		decompose: log1pByLog,
	})
	defineFunction(prim.Erf, floatFunction{
		summary: "the error function",
		reverse: func(x, _, dz Value) Value { return Mul(dz, slopeOfErf(x)) },
	})
	defineFunction(prim.Erfc, floatFunction{
		summary:   "1 − erf(x), accurate for large x",
		reverse:   func(x, _, dz Value) Value { return Neg(Mul(dz, slopeOfErf(x))) },
		decompose: func(x Value) Value { return Sub(1, Erf(x)) },
	})
	defineUnary(prim.Tanh, floats, func(_, z, dz Value) Value { return Mul(dz, Sub(1, Square(z))) })
	defineUnary(prim.Sigmoid, floats, func(_, z, dz Value) Value { return Mul(dz, Mul(z, Sub(1, z))) })
}

// log1pByLog is log u for u = 1 + x, times x/(u - 1) to make up for the rounding of u.
func log1pByLog(x Value) Value {
	u := Add(x, 1)
	correction := Select(Equal(u, x), 1, Div(x, Sub(u, 1)))
	// x comes last, where ONNX Runtime keeps the sign of a zero.
	return Select(Less(0, Abs(Sub(u, 1))), Mul(Log(u), correction), x)
}

func slopeOfErf(x Value) Value { return Mul(Exp(Neg(Square(x))), 2/math.SqrtPi) }

// Sqrt returns √x.
func Sqrt(x Value) Value { return unary(prim.Sqrt, x) }

// Exp returns eˣ.
func Exp(x Value) Value { return unary(prim.Exp, x) }

// Log returns the natural logarithm of x.
func Log(x Value) Value { return unary(prim.Log, x) }

// Expm1 returns eˣ - 1, accurately near 0.
func Expm1(x Value) Value { return unary(prim.Expm1, x) }

// Log1p returns log(1 + x), accurately near 0.
func Log1p(x Value) Value { return unary(prim.Log1p, x) }

// Rsqrt returns 1 / √x.
func Rsqrt(x Value) Value { return Div(1, Sqrt(x)) }

// Tanh returns the hyperbolic tangent of x.
func Tanh(x Value) Value { return unary(prim.Tanh, x) }

// Sigmoid returns 1 / (1 + e⁻ˣ).
func Sigmoid(x Value) Value { return unary(prim.Sigmoid, x) }

// Erf returns the error function of x.
func Erf(x Value) Value { return unary(prim.Erf, x) }

// Erfc returns 1 - erf(x), accurately for large x, where that difference rounds to 0.
// The tail of the normal distribution beyond x is Erfc(x/√2)/2.
func Erfc(x Value) Value { return unary(prim.Erfc, x) }
