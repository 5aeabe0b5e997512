// Package exact computes elementary functions to far more digits than a float64 has,
// by their Taylor series. The formulas' polynomials are fitted to these functions, and
// tests measure the kernels' errors against them. Package math/big has none of them.
package exact

import (
	"math"
	"math/big"
	"sync"
)

const (
	// precision is the bits in a result. Cancellation in Erf leaves over 150 of them.
	precision = 256
	// piPrecision is enough to reduce the largest float64 modulo π.
	piPrecision = 1536
)

// Real is an immutable number. A result has the larger precision of its operands.
type Real struct{ *big.Float }

// Of returns x, which is not NaN.
func Of(x float64) Real { return Real{big.NewFloat(x).SetPrec(precision)} }

// Plus returns x + y.
func (x Real) Plus(y Real) Real { return Real{new(big.Float).Add(x.Float, y.Float)} }

// Minus returns x − y.
func (x Real) Minus(y Real) Real { return Real{new(big.Float).Sub(x.Float, y.Float)} }

// Times returns x·y.
func (x Real) Times(y Real) Real { return Real{new(big.Float).Mul(x.Float, y.Float)} }

// Over returns x / y.
func (x Real) Over(y Real) Real { return Real{new(big.Float).Quo(x.Float, y.Float)} }

// Scaled returns x·2ⁿ.
func (x Real) Scaled(n int) Real { return Real{new(big.Float).SetMantExp(x.Float, n)} }

// Root returns √x.
func (x Real) Root() Real { return Real{new(big.Float).Sqrt(x.Float)} }

// Whole truncates x.
func (x Real) Whole() Real {
	n, _ := x.Int(nil)
	return Real{new(big.Float).SetPrec(x.Prec()).SetInt(n)}
}

// Rounded returns x rounded to so many bits.
func (x Real) Rounded(bits int) Real {
	short := new(big.Float).SetPrec(uint(bits)).Set(x.Float)
	return Real{short.SetPrec(precision)}
}

// Nearest returns the nearest float64.
func (x Real) Nearest() float64 {
	f, _ := x.Float64()
	return f
}

// series sums terms of which the kth, from k = 1, is the one before times x·p/q.
func series(first, x Real, ratio func(k float64) (p, q float64)) Real {
	sum, term := first, first
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(sum.Prec()); k++ {
		p, q := ratio(k)
		term = term.Times(x).Times(Real{big.NewFloat(p)}).Over(Real{big.NewFloat(q)})
		sum = sum.Plus(term)
	}
	return sum
}

func atanNear0(x Real) Real {
	return series(x, x.Times(x), func(k float64) (float64, float64) { return 1 - 2*k, 1 + 2*k })
}

// Artanh is the inverse of tanh, for |x| well below 1.
func Artanh(x Real) Real {
	return series(x, x.Times(x), func(k float64) (float64, float64) { return 2*k - 1, 2*k + 1 })
}

// Pi returns π, by Machin's formula.
var Pi = sync.OnceValue(func() Real {
	one := Real{big.NewFloat(1).SetPrec(piPrecision)}
	return atanNear0(one.Over(Of(5))).Scaled(4).Minus(atanNear0(one.Over(Of(239))).Scaled(2))
})

// Ln2 returns ln 2.
var Ln2 = sync.OnceValue(func() Real { return Artanh(Of(1).Over(Of(3))).Scaled(1) })

// Exp returns eˣ. It stands still where that is far outside the range of float64.
func Exp(x Real) Real {
	const limit = 10_000
	if near := x.Nearest(); math.Abs(near) > limit {
		x = Of(math.Copysign(limit, near))
	}
	n := x.Over(Ln2()).Whole()
	return Expm1(x.Minus(n.Times(Ln2()))).Plus(Of(1)).Scaled(int(n.Nearest()))
}

// Expm1 returns eˣ − 1.
func Expm1(x Real) Real {
	if math.Abs(x.Nearest()) > 1 {
		return Exp(x).Minus(Of(1))
	}
	return series(x, x, func(k float64) (float64, float64) { return 1, k + 1 })
}

// Log returns ln x, for x > 0.
func Log(x Real) Real {
	n := x.Times(Of(math.Sqrt2 / 2)).MantExp(nil)
	return Log1p(x.Scaled(-n).Minus(Of(1))).Plus(Of(float64(n)).Times(Ln2()))
}

// Log1p returns ln(1 + x), for x > −1.
func Log1p(x Real) Real {
	if math.Abs(x.Nearest()) > 0.5 {
		return Log(x.Plus(Of(1)))
	}
	return Artanh(x.Over(x.Plus(Of(2)))).Scaled(1)
}

// Tanh returns tanh x.
func Tanh(x Real) Real {
	e := Expm1(x.Scaled(1))
	return e.Over(e.Plus(Of(2)))
}

// Erf returns erf x, which it takes to be ±1 where it is within 10⁻²⁹ of that.
func Erf(x Real) Real {
	if math.Abs(x.Nearest()) > 8 {
		return Of(float64(x.Sign()))
	}
	sum := series(x, x.Times(x), func(k float64) (float64, float64) { return 1 - 2*k, k * (1 + 2*k) })
	return sum.Scaled(1).Over(Pi().Rounded(precision).Root())
}

// Erfc returns 1 − erf x. Where that would cancel, it uses Laplace's continued fraction.
func Erfc(x Real) Real {
	if x.Nearest() < 5 {
		return Of(1).Minus(Erf(x))
	}
	fraction := x
	for k := 100.0; k > 0; k-- {
		fraction = x.Plus(Of(k / 2).Over(fraction))
	}
	return Of(1).Over(Exp(x.Times(x)).Times(fraction).Times(Pi().Rounded(precision).Root()))
}

// Sin returns sin x.
func Sin(x Real) Real {
	turn := Pi().Scaled(1)
	r := x.Minus(x.Over(turn).Whole().Times(turn)).Rounded(precision)
	return series(r, r.Times(r), func(k float64) (float64, float64) { return -1, 2 * k * (2*k + 1) })
}

// Cos returns cos x.
func Cos(x Real) Real { return Sin(x.Plus(Pi().Scaled(-1))) }

// Atan returns arctan x. Halving the angle three times makes the series converge quickly.
func Atan(x Real) Real {
	const halvings = 3
	for range halvings {
		x = x.Over(x.Times(x).Plus(Of(1)).Root().Plus(Of(1)))
	}
	return atanNear0(x).Scaled(halvings)
}
