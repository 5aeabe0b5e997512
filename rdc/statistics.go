package rdc

import (
	"errors"
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.CumSum] = generator{arity: 1, infer: inferCumSum, batch: batchInFirstAxis, reverse: func(r reversal) []Value {
		return values(Reverse(CumSum(Reverse(r.dz, 1), 1), 1))
	}}
}

var errThreeAxes = errors.New("the operand must have 3 axes")

func inferCumSum(op *Op, in []Type) ([]Type, error) {
	if in[0].Rank() != 3 {
		return nil, errThreeAxes
	}
	return alike(numbers)(op, in)
}

// CumSum returns the running totals along an axis.
func CumSum(x Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err != nil {
		return fail("cumsum", err, x)
	}
	shape := x.shape()
	return Reshape(unary(prim.CumSum, Reshape(x, product(shape[:a]), shape[a], product(shape[a+1:]))), shape...)
}

// Prod multiplies x along the given axes and drops them. No axes means all.
func Prod(x Value, axes ...int) Value {
	if err := numbers.check(x.sharedType()); err != nil {
		return fail("prod", err, x)
	}
	// A tree of products needs no division, so its derivatives hold at zeros.
	return reduceBy("prod", x, axes, func(axes []int) Value {
		for _, axis := range axes {
			for x.Valid() && x.Dim(axis) != 1 {
				half := max((x.Dim(axis)+1)/2, 1)
				parts := Split(Pad(x, axis, 0, 2*half-x.Dim(axis), 1), axis, half, half)
				x = Mul(parts[0], parts[1])
			}
		}
		return x
	})
}

// safeScale returns a power of two by which numbers up to the given magnitude can be
// multiplied, so that a sum of their squares neither overflows nor vanishes. It is
// 1 for ordinary magnitudes, and counts as a constant.
func safeScale(magnitude Value) Value {
	bound, factor := 0x1p40, 0x1p90
	if magnitude.DType() == F64 {
		bound, factor = 0x1p400, 0x1p700
	}
	magnitude = StopGradient(magnitude)
	one := magnitude.b.Full(magnitude.sharedType(), 1)
	return Select(Less(bound, magnitude), 1/factor, Select(Less(magnitude, 1/bound), factor, one))
}

func largestMagnitude(x Value, axes []int) Value {
	return reduceKeeping(prim.Max, Abs(StopGradient(x)), axes)
}

// Norm returns the Euclidean length along the given axes and drops them. No
// axes means all. Its gradient at 0 is 0.
func Norm(x Value, axes ...int) Value {
	if err := floats.check(x.sharedType()); err != nil {
		return fail("norm", err, x)
	}
	return reduceBy("norm", x, axes, func(axes []int) Value {
		rescale := func(x Value) (scaled, squares, scale Value) {
			scale = safeScale(largestMagnitude(x, axes))
			scaled = Mul(x, scale)
			return scaled, reduceKeeping(prim.Sum, Square(scaled), axes), scale
		}
		return pointwise("norm",
			func(x Value) Value {
				_, squares, scale := rescale(x)
				return Div(Sqrt(squares), scale)
			},
			func(x, _, dz Value) Value {
				scaled, squares, _ := rescale(x)
				// Every derivative at 0 is then 0.
				length := Sqrt(Select(Equal(squares, 0), math.Inf(1), squares))
				return Mul(dz, Div(scaled, length))
			}).Call(x)
	})
}

// Variance returns the mean squared distance from the mean along the given
// axes, and drops them. No axes means all.
func Variance(x Value, axes ...int) Value {
	if err := floats.check(x.sharedType()); err != nil {
		return fail("variance", err, x)
	}
	return reduceBy("variance", x, axes, func(axes []int) Value { return meanKeeping(Square(centred(x, axes)), axes) })
}

func centred(x Value, axes []int) Value { return Sub(x, meanKeeping(x, axes)) }

// inverseRMS is 1 / √(mean x² + epsilon).
func inverseRMS(x Value, axes []int, epsilon float64) Value {
	scale := safeScale(Maximum(largestMagnitude(x, axes), math.Sqrt(epsilon)))
	meanSquare := meanKeeping(Square(Mul(x, scale)), axes)
	return Div(scale, Sqrt(Add(meanSquare, Mul(Mul(scale, epsilon), scale))))
}

// Standardize gives x a mean of 0 and a variance of 1 along the given axes:
// (x - mean) / √(variance + epsilon). No axes means all.
func Standardize(x Value, epsilon float64, axes ...int) Value {
	return normalize("standardize", centred, x, epsilon, axes)
}

// RMSNormalize returns x / √(mean x² + epsilon), with the mean along the given
// axes. No axes means all.
func RMSNormalize(x Value, epsilon float64, axes ...int) Value {
	return normalize("rms_normalize", func(x Value, _ []int) Value { return x }, x, epsilon, axes)
}

// normalize projects x and scales it to unit size. The reverse rule spells out
// the scale again, and lowering shares it with the forward pass.
func normalize(name string, project func(Value, []int) Value, x Value, epsilon float64, axes []int) Value {
	axes, err := sortedAxes(axes, x.Rank())
	if err == nil {
		err = floats.check(x.sharedType())
	}
	if err == nil && !(epsilon >= 0) {
		err = errors.New("epsilon must be 0 or more")
	}
	if err != nil {
		return fail(name, err, x)
	}
	return pointwise(name,
		func(x Value) Value {
			x = project(x, axes)
			return Mul(x, inverseRMS(x, axes, epsilon))
		},
		func(x, z, dz Value) Value {
			along := Mul(z, meanKeeping(Mul(dz, z), axes))
			return Mul(Sub(project(dz, axes), along), inverseRMS(project(x, axes), axes, epsilon))
		}).Call(x)
}
