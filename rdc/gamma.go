package rdc

// The gamma functions are definitions, so they fuse and vectorise like any formula, and
// every back end has them. Each is computed in float64, in three steps (NIST's Digital
// Library of Mathematical Functions, 5.5 and 5.11):
//   - a negative x is reflected to y = 1 - x;
//   - a recurrence moves y up to z = y + gammaShift;
//   - there an asymptotic series in 1/z² is right to the last digit.

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const gammaShift = 10

// bernoulli holds the Bernoulli numbers B₂, B₄, …, B₁₆.
var bernoulli = []float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510}

var (
	lgamma  = differentiated("lgamma", inFloat64(logGamma), inFloat64(psi), inFloat64(trigamma))
	digamma = differentiated("digamma", inFloat64(psi), inFloat64(trigamma))
)

// Lgamma returns log |Γ(x)|. It is +Inf at 0 and at the negative integers.
func Lgamma(x Value) Value { return callOnFloats(lgamma, x) }

// Digamma returns ψ(x), the derivative of [Lgamma]. It is -Inf at 0, and NaN at the negative integers.
func Digamma(x Value) Value { return callOnFloats(digamma, x) }

func callOnFloats(def *Definition, x Value) Value {
	if err := floats.check(x.sharedType()); err != nil {
		return fail(def.Name, err, x)
	}
	return def.Call(x)
}

func inFloat64(f func(Value) Value) func(Value) Value {
	return func(x Value) Value { return Cast(f(Cast(x, F64)), x.DType()) }
}

// polynomial is Σ coefficient(k)·xᵏ, for k below terms.
func polynomial(x Value, terms int, coefficient func(k int) float64) Value {
	sum := lift(coefficient(terms-1), x)
	for k := terms - 2; k >= 0; k-- {
		sum = Add(Mul(sum, x), coefficient(k))
	}
	return sum
}

// bernoulliSeries is Σ B₂ₖ / (divisor(2k)·z^(2k-2)), from k = 1.
func bernoulliSeries(z Value, divisor func(twoK float64) float64) Value {
	return polynomial(Square(Div(1, z)), len(bernoulli), func(k int) float64 { return bernoulli[k] / divisor(float64(2*k+2)) })
}

// reflection returns 1 - x where x is negative, and x elsewhere. offset is the distance of
// a negative x from the nearest integer, and elsewhere a number that is at no pole.
func reflection(x Value) (isNegative, y, offset Value) {
	isNegative = Less(x, 0)
	return isNegative, Select(isNegative, Sub(1, x), x), Select(isNegative, Sub(x, Round(x)), 0.25)
}

func logGamma(x Value) Value {
	isNegative, y, offset := reflection(x)

	// Γ(y) = Γ(y+n) / (y·(y+1)···(y+n-1)). A large y needs no shift, and its product might overflow.
	isSmall := Less(y, gammaShift)
	rising := y
	for k := 1; k < gammaShift; k++ {
		rising = Mul(rising, Add(y, k))
	}
	z := Select(isSmall, Add(y, gammaShift), y)
	correction := Div(bernoulliSeries(z, func(twoK float64) float64 { return twoK * (twoK - 1) }), z)
	stirling := Add(Mul(Sub(z, 0.5), Sub(Log(z), 1)), Add(correction, (math.Log(2*math.Pi)-1)/2))
	positive := nearZerosOfLogGamma(y, Sub(stirling, Log(Select(isSmall, rising, 1))))

	// Γ(x)·Γ(1-x) = π / sin πx.
	negative := Sub(Neg(Log(Div(Abs(Sin(Mul(offset, math.Pi))), math.Pi))), positive)
	return Select(Equal(x, math.Inf(-1)), math.Inf(1), Select(isNegative, negative, positive))
}

// nearZerosOfLogGamma replaces the values near 1 and 2, where Stirling's series leaves only
// rounding errors, by log Γ(2+t) = (1-γ)·t + Σ (ζ(k)-1)·(-t)ᵏ/k, from k = 2.
func nearZerosOfLogGamma(y, elsewhere Value) Value {
	const eulerGamma, radius, terms = 0.5772156649015329, 0.25, 17
	isNearOne := Less(y, 1.5)
	t := Sub(y, Select(isNearOne, 1, lift(2, y)))
	series := Mul(t, polynomial(Neg(t), terms, func(k int) float64 {
		if k == 0 {
			return 1 - eulerGamma
		}
		return -mathext.Zeta(float64(k+1), 2) / float64(k+1)
	}))
	return Select(Less(Abs(t), radius), Sub(series, Log1p(Select(isNearOne, t, 0))), elsewhere)
}

func psi(x Value) Value {
	isNegative, y, offset := reflection(x)
	z := Add(y, gammaShift)
	series := Div(bernoulliSeries(z, func(twoK float64) float64 { return twoK }), z)
	positive := Sub(Log(z), Div(Add(series, 0.5), z))
	for k := gammaShift - 1; k > 0; k-- { // ψ(y) = ψ(y+1) - 1/y
		positive = Sub(positive, Div(1, Add(y, k)))
	}
	positive = Sub(positive, Div(1, y))

	// ψ(x) = ψ(1-x) - π / tan πx.
	negative := Sub(positive, Div(math.Pi, Tan(Mul(offset, math.Pi))))
	return Select(isNegative, Select(Equal(offset, 0), math.NaN(), negative), positive)
}

func trigamma(x Value) Value {
	isNegative, y, offset := reflection(x)
	z := Add(y, gammaShift)
	series := Div(bernoulliSeries(z, func(float64) float64 { return 1 }), z)
	positive := Div(Add(Div(Add(series, 0.5), z), 1), z)
	for k := gammaShift - 1; k >= 0; k-- { // ψ′(y) = ψ′(y+1) + 1/y²
		positive = Add(positive, Square(Div(1, Add(y, k))))
	}

	// ψ′(x) + ψ′(1-x) = (π / sin πx)².
	negative := Sub(Square(Div(math.Pi, Sin(Mul(offset, math.Pi)))), positive)
	return Select(isNegative, negative, positive)
}
