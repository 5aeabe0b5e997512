package formula

import (
	"math"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// These formulas have no error: each gives the bits of its portable twin.

var infinity, notANumber = math.Inf(1), math.NaN()

// sign returns zeros and NaN as they are.
func sign(x value) value {
	return x.Greater(0).Select(1, x.Less(0).Select(-1, x))
}

func flush(x value) value {
	return x.Abs().Less(x.Format().SmallestNormal()).Select(0, x)
}

// rem is long division, with as many bits of the quotient in each step as a float
// holds. The remainder of each step is representable, so nothing is rounded.
//
//rdcc:needs rem
func rem(x, y value) value {
	f := x.Format()
	divisor := y.Abs()
	isDefined := x.Abs().Less(infinity).And(divisor.Greater(0))
	rest := vector.NewVariable(isDefined.Select(x.Abs(), notANumber))

	oneStep := divisor.Mul(math.Ldexp(1, f.Fraction+1)) // the dividends that a single step finishes
	normal, _ := normalise(divisor)
	significand := normal.Bits().And(f.FractionMask()).Or(f.Encode(1)).FromBits()
	x.Program().WhileAny(func() value {
		r := rest.Get()
		// Of a larger dividend, take away a multiple of the divisor times a power of two.
		leadingBit := r.And(infinity)
		lastBit := leadingBit.Mul(math.Ldexp(1, -f.Fraction)).AtLeast(f.SmallestNormal())
		step := r.Less(oneStep).Select(divisor, significand.Mul(lastBit))

		left := r.SubProduct(r.Div(step).Trunc(), step)
		left = left.Less(0).Select(left.Add(step), left) // the quotient was rounded up
		left = divisor.LessEqual(r).Select(left, r)
		rest.Set(left)
		return divisor.LessEqual(left)
	})
	return rest.Get().TimesSignOf(x)
}

// divideInt32 works in float64, whose quotients of such integers never round to the next whole
// number. A divisor of 0 gives 0.
func divideInt32(op string, result func(x, y, quotient value) value) *Formula {
	f := binary(op, vector.I32, func(m, n value) value {
		x, y := m.ToFloat(), n.ToFloat()
		return n.Equal(0).Select(0, result(x, y, x.Div(y).Trunc()).ToInt())
	})
	f.isWide = true
	return f
}

func cast(to, from vector.Type) *Formula {
	f := unary("to_"+to.String(), from, func(x value) value {
		switch {
		case from == vector.Bool:
			return x.Select(x.Program().Constant(to.Kind(), 1), 0)
		case to == vector.Bool:
			return x.Equal(0).Not()
		case to.Kind() == from.Kind(): // loads widen and stores narrow
			return x
		case to.Kind() == vector.Int:
			return saturate(x, to)
		case to.Size() < from.Size():
			return roundToOdd(x).ToFloat()
		}
		return x.ToFloat()
	})
	f.Result = to
	return f
}

// integerRange returns the bits of a type's least and greatest integers.
func integerRange(t vector.Type) (lowest, highest uint64) {
	highest = 1<<(8*t.Size()-1) - 1
	return ^highest, highest
}

// saturate truncates a float to the nearest integer of a type, and NaN to 0.
func saturate(x value, t vector.Type) value {
	_, highest := integerRange(t)
	limit := float64(highest + 1)
	n := x.AtLeast(-limit).ToInt()
	return x.IsNaN().Select(0, x.Less(limit).Select(n, highest))
}

// roundToOdd prepares an int64 for its way through float64 to float32. The low bits
// that float64 would round off become one sticky bit, so only float32 rounds.
func roundToOdd(n value) value {
	const exact, lowBits = uint64(1) << 53, 1<<11 - 1
	sticky := n.Or(n.And(lowBits).Add(lowBits)).And(^lowBits)
	return n.Abs().Less(exact).Select(n, sticky)
}

// random is SplitMix64's output for a key and a counter: an integer, or a float
// in [0, 1) that is made of so many top bits.
func random(t vector.Type, bits int) *Formula {
	f := binary("random_"+t.String(), vector.I64, func(key, counter value) value {
		z := key.Add(counter.Add(1).Mul(uint64(0x9e3779b97f4a7c15)))
		z = z.Xor(z.ShiftRight(30)).Mul(uint64(0xbf58476d1ce4e5b9))
		z = z.Xor(z.ShiftRight(27)).Mul(uint64(0x94d049bb133111eb))
		z = z.Xor(z.ShiftRight(31))
		if t == vector.I64 {
			return z
		}
		return z.ShiftRight(64 - bits).ToFloat().Mul(math.Ldexp(1, -bits))
	})
	f.Result = t
	return f
}

// pooling lists the kernels of max-pooling. Their last argument is a position within
// a window, and a mark is the position of a window's largest element.
func pooling(t vector.Type) []*Formula {
	update := func(op string, result, second vector.Type, f func(old, x, y, position value) value) *Formula {
		apply := func(x ...value) value { return f(x[0], x[1], x[2], x[3]) }
		return &Formula{Name: Name{op, t}, Result: result, Args: []vector.Type{t, second, vector.I32}, Apply: apply, Updates: true}
	}
	return []*Formula{
		update("mark_larger", vector.I32, t, func(mark, x, best, position value) value {
			// A NaN beats any number, and is never beaten.
			return x.LessEqual(best).Or(best.IsNaN()).Select(mark, position)
		}),
		update("take_marked", t, vector.I32, func(old, x, mark, position value) value {
			return mark.Equal(position).Select(x, old)
		}),
		update("keep_marked", t, vector.I32, func(_, x, mark, position value) value {
			return mark.Equal(position).Select(x, 0)
		}),
		update("add_marked", t, vector.I32, func(old, x, mark, position value) value {
			return old.Add(mark.Equal(position).Select(x, 0))
		}),
	}
}
