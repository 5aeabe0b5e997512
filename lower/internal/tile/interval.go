package tile

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// interval bounds some elements, of which none is NaN. False is 0 and true is 1. If
// nothing is known, both bounds are NaN.
type interval struct{ low, high float64 }

var (
	unknown = interval{math.NaN(), math.NaN()}
	never   = interval{0, 0}
	always  = interval{1, 1}
	either  = interval{0, 1}
)

func (x interval) isKnown() bool { return x.low <= x.high }
func (x interval) isZero() bool  { return x.low == 0 && x.high == 0 }
func (x interval) hasZero() bool { return x.low <= 0 && 0 <= x.high }
func (x interval) isFinite() bool {
	return x.isKnown() && !math.IsInf(x.low, 0) && !math.IsInf(x.high, 0)
}

// anyOf bounds any element of a type.
func anyOf(dtype rdc.DType) interval {
	if dtype == rdc.Bool {
		return either
	}
	return unknown
}

// hull is the least interval with these bounds, which is unknown if one is NaN.
func hull(first float64, others ...float64) interval {
	x := interval{first, first}
	for _, bound := range others {
		x.low = min(x.low, bound)
		x.high = max(x.high, bound)
	}
	return x
}

// corners bounds a function that is monotonic in each argument.
func corners(x, y interval, f func(a, b float64) float64) interval {
	return hull(f(x.low, y.low), f(x.low, y.high), f(x.high, y.low), f(x.high, y.high))
}

// rounded brings an exact interval into a type. Rounding is monotonic, so the rounded
// bounds hold for the rounded elements. Integers near to wrapping around are unknown.
func (x interval) rounded(dtype rdc.DType) interval {
	switch {
	case !x.isKnown():
		return anyOf(dtype)
	case dtype == rdc.F32:
		return interval{float64(float32(x.low)), float64(float32(x.high))}
	case dtype.IsInteger() && max(-x.low, x.high) >= math.MaxInt32:
		return unknown
	}
	return x
}

// boundsAfter bounds the result of an elementwise primitive, which has the given type.
func boundsAfter(kind prim.Kind, args []interval, dtype rdc.DType) interval {
	x, y := args[0], args[len(args)-1]
	result := unknown
	switch kind {
	case prim.Select:
		result = selected(args[0], args[1], args[2])
	case prim.Less, prim.LessEqual, prim.Equal:
		result = compared(kind, x, y)
	case prim.Not:
		result = hull(1-x.low, 1-x.high)
	case prim.And, prim.Minimum:
		result = corners(x, y, func(a, b float64) float64 { return min(a, b) })
	case prim.Or, prim.Maximum:
		result = corners(x, y, func(a, b float64) float64 { return max(a, b) })
	case prim.Cast:
		result = cast(x, dtype)
	case prim.Neg:
		result = hull(-x.low, -x.high)
	case prim.Abs:
		result = hull(max(x.low, -x.high, 0), max(-x.low, x.high))
	case prim.Add:
		result = corners(x, y, func(a, b float64) float64 { return a + b })
	case prim.Sub:
		result = corners(x, y, func(a, b float64) float64 { return a - b })
	case prim.Mul:
		result = product(x, y)
	case prim.Div:
		if dtype.IsFloat() && !y.hasZero() {
			result = corners(x, y, func(a, b float64) float64 { return a / b })
		}
	case prim.Exp:
		result = exponential(x)
	case prim.Tanh, prim.Sigmoid, prim.Erf:
		if x.isKnown() {
			result = interval{-2, 2} // with room for the kernels' errors
		}
	}
	return result.rounded(dtype)
}

func selected(condition, x, y interval) interval {
	switch condition {
	case always:
		return x
	case never:
		return y
	}
	return hull(x.low, x.high, y.low, y.high)
}

// compared relies on every comparison with an unknown bound being false.
func compared(kind prim.Kind, x, y interval) interval {
	var holds, fails bool
	switch kind {
	case prim.Less:
		holds, fails = x.high < y.low, x.low >= y.high
	case prim.LessEqual:
		holds, fails = x.high <= y.low, x.low > y.high
	default:
		holds, fails = x.low == x.high && x == y, x.high < y.low || y.high < x.low
	}
	switch {
	case holds:
		return always
	case fails:
		return never
	}
	return either
}

func cast(x interval, to rdc.DType) interval {
	switch {
	case to.IsFloat():
		return x
	case to.IsInteger():
		return hull(math.Trunc(x.low), math.Trunc(x.high))
	}
	differs := compared(prim.Equal, x, never)
	return hull(1-differs.low, 1-differs.high)
}

func product(x, y interval) interval {
	// The corners would miss a 0 inside one interval that meets an infinite end of the other.
	if x.hasZero() && !y.isFinite() || y.hasZero() && !x.isFinite() {
		return unknown
	}
	return corners(x, y, func(a, b float64) float64 { return a * b })
}

func exponential(x interval) interval {
	const underflows = -750 // in float64, and so in float32
	switch {
	case !x.isKnown():
		return unknown
	case x.high < underflows:
		return interval{0, 0}
	}
	return interval{0, 2*math.Exp(x.high) + 1}
}

// dotProduct bounds a sum of so many products, with room for its rounding.
func dotProduct(x, y interval, terms int, dtype rdc.DType) interval {
	term := product(x, y)
	bound := 2 * float64(terms) * max(-term.low, term.high)
	sum := hull(-bound, bound).rounded(dtype)
	if !sum.isFinite() {
		return unknown
	}
	return sum
}
