package main

import (
	"math"
	"slices"
)

// The polynomials are minimax fits, lowest power first. Each adds under 0.15
// units in the last place to the error of its function.
var (
	// (eʳ − 1 − r) / r² for |r| ≤ ½ ln 2
	expTerms = []float64{0.49999994, 0.16666521, 0.041668266, 0.008368676, 0.0013820743}
	// (ln(1 + f) − f) / f² for √½ ≤ 1 + f ≤ √2
	logTerms = []float64{-0.49999988, 0.33333325, -0.250016, 0.20002, -0.16608763, 0.14181219, -0.13244689, 0.12908499, -0.07622862}
	// (tanh x − x) / x³ in x², for |x| ≤ ⅝
	tanhTerms = []float64{-0.33333284, 0.13331486, -0.053743172, 0.020649709, -0.005716203}
	// (erf x − x) / x in x², for |x| ≤ 1
	erfTerms = []float64{0.12837917, -0.3761263, 0.11283618, -0.026855126, 0.005190734, -0.00080307614, 7.920368e-05}
	// ln erfc(1 + t) for 0 ≤ t ≤ 3
	erfcTerms = []float64{-1.8496056, -2.638963, -0.8431687, -0.041279294, 0.0094845295, -0.0015061275, 9.6969874e-05}
)

const (
	signBit        = 1 << 31
	mantissaBits   = 23
	smallestNormal = 0x1p-126
	// ln2High has so few bits that its product with any exponent is exact.
	ln2High = 355.0 / 512
	ln2Low  = math.Ln2 - ln2High
)

func (b *block) polynomial(x *vec, terms []float64) *vec {
	sum := b.number(terms[len(terms)-1])
	for _, term := range slices.Backward(terms[:len(terms)-1]) {
		sum = b.mulAdd(sum, x, b.number(term))
	}
	return sum
}

func (b *block) neg(x *vec) *vec { return b.do(vecXor, x, b.bits(signBit)) }

func (b *block) abs(x *vec) *vec { return b.do(vecAnd, x, b.bits(signBit-1)) }

// withSign gives a magnitude the sign of x.
func (b *block) withSign(magnitude, x *vec) *vec {
	return b.do(vecOr, magnitude, b.do(vecAnd, x, b.bits(signBit)))
}

// atMost lets NaN through.
func (b *block) atMost(x *vec, limit float64) *vec { return b.do(vecSmaller, b.number(limit), x) }

func (b *block) sign(x *vec) *vec {
	return b.choose(b.less(b.number(0), b.abs(x)), b.withSign(b.number(1), x), x)
}

func (b *block) flush(x *vec) *vec {
	return b.choose(b.less(b.abs(x), b.number(smallestNormal)), b.number(0), x)
}

func (b *block) max(x, y *vec) *vec { return b.extreme(vecLarger, x, y) }
func (b *block) min(x, y *vec) *vec { return b.extreme(vecSmaller, x, y) }

// extreme takes both orders if it must: one of them keeps a NaN, and a NaN's bits
// survive an or.
func (b *block) extreme(op vecOp, x, y *vec) *vec {
	if b.keepsNaN {
		return b.do(op, x, y)
	}
	return b.do(vecOr, b.do(op, x, y), b.do(op, y, x))
}

// expParts returns p near 1 and the integer n such that eˣ = p·2ⁿ.
func (b *block) expParts(x *vec) (p, n *vec) {
	const rounder = 0x1.8p23 // adding it leaves the nearest integer in the low bits
	shifted := b.mulAdd(x, b.number(math.Log2E), b.number(rounder))
	whole := b.sub(shifted, b.number(rounder))
	r := b.mulAdd(whole, b.number(-ln2Low), b.mulAdd(whole, b.number(-ln2High), x))
	p = b.add(b.mulAdd(b.polynomial(r, expTerms), b.mul(r, r), r), b.number(1))
	return p, b.do(vecSubInt, shifted, b.number(rounder))
}

func (b *block) powerOfTwo(n *vec) *vec {
	return b.do(vecAddInt, b.record(vecShiftLeft, mantissaBits, n), b.number(1))
}

// modestExp is for arguments whose result is a normal number.
func (b *block) modestExp(x *vec) *vec {
	p, n := b.expParts(x)
	return b.mul(p, b.powerOfTwo(n))
}

func (b *block) exp(x *vec) *vec {
	// Underflow is slow on some CPUs and masked logits are common, so lanes that
	// would vanish compute e⁰ instead.
	vanishes := b.less(x, b.number(-104))
	p, n := b.expParts(b.choose(vanishes, b.number(0), b.atMost(x, 89)))
	// Scaling in two halves reaches both subnormals and infinity.
	half := b.record(vecShiftRight, 1, n)
	y := b.mul(b.mul(p, b.powerOfTwo(half)), b.powerOfTwo(b.do(vecSubInt, n, half)))
	return b.choose(vanishes, b.number(0), y)
}

func (b *block) log(x *vec) *vec {
	tiny := b.less(x, b.number(smallestNormal))
	normal := b.choose(tiny, b.mul(x, b.number(1<<mantissaBits)), x)
	n := b.record(vecShiftRight, mantissaBits, b.do(vecSubInt, normal, b.number(math.Sqrt2/2)))
	f := b.sub(b.do(vecSubInt, normal, b.record(vecShiftLeft, mantissaBits, n)), b.number(1))
	exponent := b.sub(b.do(vecFromInt, n), b.choose(tiny, b.number(mantissaBits), b.number(0)))
	small := b.mulAdd(b.polynomial(f, logTerms), b.mul(f, f), b.mul(exponent, b.number(ln2Low)))
	y := b.mulAdd(exponent, b.number(ln2High), b.add(f, small))

	const nan = 0x7fc00000
	y = b.choose(b.less(x, b.number(math.Inf(1))), y, x)
	y = b.choose(b.less(x, b.number(0)), b.bits(nan), y)
	return b.choose(b.do(vecEqual, x, b.number(0)), b.number(math.Inf(-1)), y)
}

func (b *block) tanh(x *vec) *vec {
	a := b.atMost(b.abs(x), 10)
	far := b.sub(b.number(1), b.div(b.number(2), b.add(b.modestExp(b.add(a, a)), b.number(1))))
	square := b.mul(a, a)
	near := b.mulAdd(b.mul(b.polynomial(square, tanhTerms), square), a, a)
	return b.withSign(b.choose(b.less(a, b.number(0.625)), near, far), x)
}

func (b *block) sigmoid(x *vec) *vec {
	e := b.exp(b.do(vecOr, x, b.bits(signBit)))
	return b.div(b.choose(b.less(x, b.number(0)), e, b.number(1)), b.add(e, b.number(1)))
}

func (b *block) erf(x *vec) *vec {
	a := b.atMost(b.abs(x), 4)
	far := b.sub(b.number(1), b.modestExp(b.polynomial(b.sub(a, b.number(1)), erfcTerms)))
	near := b.mulAdd(b.polynomial(b.mul(a, a), erfTerms), a, a)
	return b.withSign(b.choose(b.less(a, b.number(1)), near, far), x)
}
