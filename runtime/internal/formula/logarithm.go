package formula

import "math"

// normalise returns a normal number y and the whole number n such that x = y·2ⁿ, for x > 0.
func normalise(x value) (y, n value) {
	f := x.Format()
	isSubnormal := x.Less(f.SmallestNormal())
	return isSubnormal.Select(x.Mul(math.Ldexp(1, f.Fraction)), x), isSubnormal.Select(-f.Fraction, 0)
}

// splitExponent returns the whole number n and the fraction f such that x = 2ⁿ·(1 + f),
// with √½ ≤ 1 + f < √2, for a normal x > 0.
func splitExponent(x value) (n, f value) {
	format := x.Format()
	rootOfHalf, shifter := format.Encode(math.Sqrt2/2), format.Shifter()
	// Adding the distance from √½ to 1 carries into the exponent at √2 instead of at 2.
	bits := x.Bits().Add(format.Encode(1) - rootOfHalf)
	biased := bits.ShiftRight(format.Fraction).Or(format.Encode(shifter)).FromBits()
	significand := bits.And(format.FractionMask()).Add(rootOfHalf).FromBits()
	return biased.Sub(shifter + float64(format.Bias)), significand.Sub(1)
}

// logOfParts is n·ln 2 + ln(1 + f), where low is the low word of n·ln 2.
//
// With s = f/(2 + f), ln(1 + f) = 2 artanh s = 2s + s³·P(s²). Since 2s = f − s·f,
// the exact f leads the sum, and the error of the division counts for little.
func logOfParts(n, f, low value) value {
	c := constantsOf(f)
	s := f.Div(f.Add(2))
	square := s.Mul(s)
	small := low.SubProduct(s, f.SubProduct(square, square.Polynomial(c.log)))
	return n.MulAdd(c.ln2[0], f.Add(small))
}

// logEdges returns y, the logarithm of a positive and finite x, and mends the other lanes.
func logEdges(x, y value) value {
	y = x.Less(infinity).Select(y, x)
	y = x.Less(0).Select(notANumber, y)
	return x.Equal(0).Select(-infinity, y)
}

//rdcc:needs log
func log(x value) value {
	normal, scale := normalise(x)
	n, f := splitExponent(normal)
	n = n.Add(scale)
	return logEdges(x, logOfParts(n, f, n.Mul(constantsOf(x).ln2[1])))
}

// log1p is ln u + e/u, where e is what was lost in rounding u = 1 + x.
//
//rdcc:needs log1p
func log1p(x value) value {
	u := x.Add(1)
	correction := x.Sub(u.Sub(1)).Div(u)
	n, f := splitExponent(u)
	y := logEdges(u, logOfParts(n, f, n.MulAdd(constantsOf(x).ln2[1], correction)))
	return x.Equal(0).Select(x, y) // keeps the sign of zero
}

// pow is e^(y·ln|x|). The exponential turns an absolute error in its argument into
// a relative one, so the argument is a double word. Its special cases are those of C.
//
//rdcc:needs pow
func pow(x, y value) value {
	base := x.Abs()
	logarithm := preciseLog(base)
	logarithm.hi = logEdges(base, logarithm.hi)
	power := preciseExp(logarithm.times(y))

	isWhole := func(y value) value { return y.Floor().Equal(y) }
	isOdd := isWhole(y).And(isWhole(y.Mul(0.5)).Not())
	power = isOdd.Select(power.TimesSignOf(x), power)
	isComplex := x.Less(0).And(base.Less(infinity)).And(isWhole(y).Not())
	power = isComplex.Select(notANumber, power)
	isOne := y.Equal(0).Or(x.Equal(1)).Or(base.Equal(1).And(y.Abs().Equal(infinity)))
	return isOne.Select(1, power)
}

// preciseLog is ln x = n·ln 2 + s·(2 + s²·(⅔ + s²·P(s²))), as in logOfParts, with
// some twelve bits to spare.
func preciseLog(x value) doubleWord {
	c := constantsOf(x)
	normal, scale := normalise(x)
	n, f := splitExponent(normal)
	n = n.Add(scale)

	divisor := fastTwoSum(f.Like(2), f)
	reciprocal := f.Like(1).Div(divisor.hi)
	quotient := f.Mul(reciprocal)
	remainder := f.SubProduct(quotient, divisor.hi).SubProduct(quotient, divisor.lo)
	s := doubleWord{quotient, remainder.Mul(reciprocal)}

	square := s.mul(s)
	inner := fastTwoSum(f.Like(c.twoThirds[0]), square.hi.Polynomial(c.preciseLog).Mul(square.hi))
	series := square.mul(inner.plus(c.twoThirds[1]))
	fraction := s.mul(fastTwoSum(f.Like(2), series.hi).plus(series.lo))
	sum := fastTwoSum(n.Mul(c.ln2[0]), fraction.hi)
	return sum.plus(n.MulAdd(c.ln2[1], fraction.lo)).normalised()
}

// preciseExp is exp with little error but that of its last rounding, so that pow is
// exact where its result can be.
func preciseExp(x doubleWord) value {
	c := constantsOf(x.hi)
	underflow, overflow := expLimits(x.hi)
	vanishes := x.hi.Less(underflow)
	hi := vanishes.Select(0, x.hi.AtMost(overflow))
	lo := hi.Equal(x.hi).Select(x.lo, 0)

	n := nearestMultiple(hi, math.Log2E)
	r := fastTwoSum(hi.SubProduct(n, c.ln2[0]), lo.SubProduct(n, c.ln2[1]))
	linear := fastTwoSum(hi.Like(1), r.hi)
	rest := r.hi.Polynomial(c.expm1).MulAdd(r.hi.Mul(r.hi), r.lo.MulAdd(linear.hi, linear.lo))
	return vanishes.Select(0, linear.hi.Add(rest).Scale(n))
}
