package formula

import "math"

// reduceByLn2 returns the whole number n and the rest r = x − n·ln 2, so that
// eˣ = 2ⁿ·eʳ with |r| ≤ ½ ln 2.
func reduceByLn2(x value) (n, r value) {
	ln2 := constantsOf(x).ln2
	n = nearestMultiple(x, math.Log2E)
	return n, x.SubProduct(n, ln2[0]).SubProduct(n, ln2[1])
}

// nearestMultiple rounds x·factor to a whole number, which must be far below 2^Fraction.
func nearestMultiple(x value, factor float64) value {
	shifter := x.Format().Shifter()
	return x.MulAdd(factor, shifter).Sub(shifter)
}

// expm1Near0 is eʳ − 1 = r + r²·P(r).
func expm1Near0(r value, p []float64) value { return r.Polynomial(p).MulAdd(r.Mul(r), r) }

// expLimits returns arguments beyond which eˣ rounds to zero and to infinity.
func expLimits(x value) (underflow, overflow float64) {
	f := x.Format()
	return -float64(f.Bias+f.Fraction+1) * math.Ln2, float64(f.Bias+2) * math.Ln2
}

//rdcc:needs exp
func exp(x value) value {
	underflow, overflow := expLimits(x)
	// Underflow is slow on some CPUs and masked logits are common, so lanes that
	// would vanish compute e⁰ instead.
	vanishes := x.Less(underflow)
	n, r := reduceByLn2(vanishes.Select(0, x.AtMost(overflow)))
	return vanishes.Select(0, expm1Near0(r, constantsOf(x).exp).Add(1).Scale(n))
}

// modestExp is exp for arguments whose result is a normal number.
func modestExp(x value) value {
	n, r := reduceByLn2(x)
	return expm1Near0(r, constantsOf(x).exp).Add(1).Mul(n.PowerOfTwo())
}

// expm1 is 2ⁿ·(eʳ − 1) + (2ⁿ − 1).
//
//rdcc:needs expm1
func expm1(x value) value {
	epsilon := math.Ldexp(1, -x.Format().Fraction-2)
	_, overflow := expLimits(x)
	n, r := reduceByLn2(x.AtLeast(math.Log(epsilon / 2)).AtMost(overflow))
	// Working with a quarter of the result keeps the power of two finite.
	quarter := n.Sub(2).PowerOfTwo()
	y := expm1Near0(r, constantsOf(x).expm1).MulAdd(quarter, quarter.Sub(0.25)).Mul(4)
	return x.Abs().Less(epsilon).Select(x, y)
}

// sigmoid takes the exponential of −|x|, which cannot overflow.
//
//rdcc:needs sigmoid
func sigmoid(x value) value {
	e := exp(x.Abs().Neg())
	return x.Less(0).Select(e, 1).Div(e.Add(1))
}

// tanh is 1 − 2/(e²ˣ + 1), or a polynomial near 0, where that difference would cancel.
//
//rdcc:needs tanh
func tanh(x value) value {
	const saturated = 20 // tanh rounds to 1 from here on
	a := x.Abs().AtMost(saturated)
	far := a.Like(-2).Div(modestExp(a.Add(a)).Add(1)).Add(1)
	near := oddSeries(a, constantsOf(x).tanh)
	return a.Less(0.625).Select(near, far).TimesSignOf(x)
}

// oddSeries is x + x³·P(x²).
func oddSeries(x value, p []float64) value {
	square := x.Mul(x)
	return square.Polynomial(p).Mul(square).MulAdd(x, x)
}

// erf is x + x·P(x²) up to 1, and beyond it 1 − erfc x, whose logarithm is nearly a parabola.
//
//rdcc:needs erf
func erf(x value) value {
	c := constantsOf(x)
	a := x.Abs().AtMost(c.erfSaturated)
	far := a.Like(1).Sub(modestExp(a.Sub(1).Polynomial(c.logErfc)))
	near := a.Mul(a).Polynomial(c.erf).MulAdd(a, a)
	return a.Less(1).Select(near, far).TimesSignOf(x)
}
