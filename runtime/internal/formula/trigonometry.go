package formula

import (
	"math"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

//rdcc:needs sin
func sin(x value) value { return sineAhead(x.Abs(), 0, x) }

//rdcc:needs cos
func cos(x value) value { return sineAhead(x.Abs(), 1, x.Like(1)) }

// sineAhead is the sine of a ≥ 0 plus so many right angles, times the sign of s.
// With a = q·π/2 + r, that sine is sin r, cos r, −sin r or −cos r, as the last two bits
// of the quadrant say.
func sineAhead(a value, rightAngles int, s value) value {
	c, f := constantsOf(a), a.Format()
	// A gradient needs the sine and the cosine of one angle, and they share all but the choice.
	reduced := a.Shared("quadrant", reduceByRightAngles)
	q, r := reduced[0], doubleWord{reduced[1], reduced[2]}
	square := r.hi.Mul(r.hi)
	sine := square.Polynomial(c.sin).MulAdd(square.Mul(r.hi), r.lo).Add(r.hi)
	cosine := square.Polynomial(c.cos).MulSub(square, r.hi.Mul(r.lo)).Add(1)

	quadrant := q.Add(f.Shifter() + float64(rightAngles)).Bits()
	isEven := quadrant.And(1).Equal(0)
	return isEven.Select(sine, cosine).TimesSignOf(quadrant.ShiftLeft(f.Bits - 2).Xor(s))
}

// reduceByRightAngles returns a whole number q, right modulo 4, and the two words of
// r = a − q·π/2, where |r| is at most a little over π/4.
//
// It follows Cody and Waite: π/2 is the sum of three floats, and the first two
// subtractions are exact. Beyond some size three are too few.
func reduceByRightAngles(a value) []value {
	c := constantsOf(a)
	q := nearestMultiple(a, 2/math.Pi)
	second := twoProduct(q, -c.halfPi[1])
	r := fastTwoSum(a.SubProduct(q, c.halfPi[0]), second.hi).plus(second.lo.SubProduct(q, c.halfPi[2]))

	quadrant, hi, lo := vector.NewVariable(q), vector.NewVariable(r.hi), vector.NewVariable(r.lo)
	isHuge := a.Greater(c.hugeAngle)
	isHuge.IfAny(func() {
		q, r := reduceHugeAngle(a)
		quadrant.Set(isHuge.Select(q, quadrant.Get()))
		hi.Set(isHuge.Select(r.hi, hi.Get()))
		lo.Set(isHuge.Select(r.lo, lo.Get()))
	})
	return []value{quadrant.Get(), hi.Get(), lo.Get()}
}

// reduceHugeAngle follows Payne and Hanek. It multiplies a by the digits of 2/π, each as
// wide as a significand. The leading digits add only multiples of 4 and are skipped, and
// five more give the fraction to full precision for the float that is nearest a multiple of π/2.
func reduceHugeAngle(a value) (value, doubleWord) {
	const digits = 5
	c, f := constantsOf(a), a.Format()
	width := float64(f.Fraction + 1)
	biasedExponent := a.Bits().ShiftRight(f.Fraction).Or(f.Encode(f.Shifter())).FromBits().Sub(f.Shifter())
	lastPlace := biasedExponent.Sub(f.Bias + f.Fraction)
	skipped := lastPlace.Sub(1.5).Mul(1 / width).Floor().AtLeast(0)
	first := skipped.Add(f.Shifter()).Bits().Sub(f.Encode(f.Shifter()))

	index, scaled := vector.NewVariable(first), vector.NewVariable(a.Mul(skipped.Mul(-width).PowerOfTwo()))
	zero := a.Like(0)
	quadrant, hi, lo := vector.NewVariable(zero), vector.NewVariable(zero), vector.NewVariable(zero)
	a.Program().WhileAny(func() value {
		scaled.Set(scaled.Get().Mul(math.Exp2(-width)))
		product := twoProduct(scaled.Get(), index.Get().Lookup(c.digitsOf2OverPi))
		for _, term := range []value{product.hi, product.lo} {
			// Moving the whole part out after every term keeps the sum exact where it cancels.
			modulo4 := term.SubProduct(term.Mul(0.25).Round(), 4)
			sum := twoSum(hi.Get(), modulo4).plus(lo.Get())
			whole := sum.hi.Round()
			fraction := twoSum(sum.hi.Sub(whole), sum.lo)
			quadrant.Set(quadrant.Get().Add(whole))
			hi.Set(fraction.hi)
			lo.Set(fraction.lo)
		}
		index.Set(index.Get().Add(1))
		return index.Get().Less(first.Add(digits))
	})
	halfPi := doubleWord{a.Like(c.halfPi[0]), a.Like(c.halfPi[1])}
	return quadrant.Get(), halfPi.mul(doubleWord{hi.Get(), lo.Get()})
}

// atan2 finds the angle to the nearer axis, which is at most π/4, and then counts
// right angles up to that axis.
//
//rdcc:needs atan2
func atan2(y, x value) value {
	c := constantsOf(x)
	rise, run := y.Abs(), x.Abs()
	isSteep := rise.Greater(run)
	slope := isSteep.Select(run, rise).Div(isSteep.Select(rise, run))
	slope = rise.Equal(run).Select(sign(run), slope) // 0/0 is 0 here, and ∞/∞ is 1
	angle := oddSeries(slope, c.atan)

	isLeft := x.Bits().Less(0) // as −0 is
	rightAngles := isSteep.Select(1, isLeft.Select(2, 0))
	angle = isSteep.Xor(isLeft).Select(angle.Neg(), angle)
	return rightAngles.MulAdd(c.halfPi[0], rightAngles.MulAdd(c.halfPi[1], angle)).TimesSignOf(y)
}
