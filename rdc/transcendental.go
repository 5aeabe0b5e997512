package rdc

import (
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	defineUnary(prim.Sqrt, floats, func(_, z, dz Value) Value { return Div(dz, Add(z, z)) })
	defineUnary(prim.Exp, floats, func(_, z, dz Value) Value { return Mul(dz, z) })
	defineUnary(prim.Log, floats, func(x, _, dz Value) Value { return Div(dz, x) })
	defineUnary(prim.Expm1, floats, func(x, _, dz Value) Value { return Mul(dz, Exp(x)) })
	defineUnary(prim.Log1p, floats, func(x, _, dz Value) Value { return Div(dz, Add(x, 1)) })
	defineUnary(prim.Tanh, floats, func(_, z, dz Value) Value { return Mul(dz, Sub(1, Square(z))) })
	defineUnary(prim.Sigmoid, floats, func(_, z, dz Value) Value { return Mul(dz, Mul(z, Sub(1, z))) })
	defineUnary(prim.Erf, floats, func(x, _, dz Value) Value {
		return Mul(dz, Mul(Exp(Neg(Square(x))), 2/math.SqrtPi))
	})
}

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
