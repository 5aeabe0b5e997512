package rdc

import (
	"errors"
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Sum] = generator{arity: 1, infer: inferReduction, batch: batchShiftingAxes, reverse: func(r reversal) []Value {
		return values(Broadcast(r.dz, r.x.shape()...))
	}}
	signature[prim.Max] = generator{arity: 1, infer: inferReduction, batch: batchShiftingAxes, reverse: reverseExtremum}
	signature[prim.Min] = generator{arity: 1, infer: inferReduction, batch: batchShiftingAxes, reverse: reverseExtremum}
}

func inferReduction(op *Op, in []Type) ([]Type, error) {
	axes, err := resolveAxes(op.Axes, in[0].Rank())
	if err != nil {
		return nil, err
	}
	if !slices.Equal(axes, op.Axes) || !slices.IsSorted(axes) {
		return nil, errors.New("the axes must be in ascending order, from 0")
	}
	out := in[0].DType.Of(in[0].Shape...)
	for _, axis := range axes {
		out.Shape[axis] = 1
	}
	return []Type{out}, numbers.check(in...)
}

// reverseExtremum shares the cotangent equally among the elements that tie. If
// the extreme is NaN, so is the gradient of every element that it was taken from.
func reverseExtremum(r reversal) []Value {
	if r.x.sharedType().Size() == 0 {
		return nil // dividing among no elements would put 0/0 in higher derivatives
	}
	wins := Equal(r.x, r.z)
	ties := reduceKeeping(prim.Sum, Cast(wins, r.x.DType()), r.op.Axes)
	losing := Select(Equal(ties, 0), StopGradient(r.z), 0)
	return values(Select(wins, Div(r.dz, ties), losing))
}

// reduceKeeping reduces the given axes, in ascending order, to length 1.
func reduceKeeping(kind prim.Kind, x Value, axes []int) Value {
	if len(axes) == 0 {
		return x
	}
	return apply(&Op{Kind: kind, Axes: axes}, x)
}

// reduce drops the axes that it reduces; none means all.
func reduce(kind prim.Kind, x Value, axes []int) Value {
	return reduceBy(string(kind), x, axes, func(axes []int) Value { return reduceKeeping(kind, x, axes) })
}

// reduceBy resolves and sorts the axes for f, and drops them from its result.
func reduceBy(name string, x Value, axes []int, f func(axes []int) Value) Value {
	axes, err := sortedAxes(axes, x.Rank())
	if err != nil {
		return fail(name, err, x)
	}
	return Reshape(f(axes), pick(x.shape(), otherAxes(axes, x.Rank()))...)
}

// sortedAxes resolves axes and puts them in ascending order; none means all.
func sortedAxes(axes []int, rank int) ([]int, error) {
	if len(axes) == 0 {
		return span(rank), nil
	}
	axes, err := resolveAxes(axes, rank)
	slices.Sort(axes)
	return axes, err
}

// meanKeeping averages the given axes, in ascending order, to length 1.
func meanKeeping(x Value, axes []int) Value {
	sum, count := reduceKeeping(prim.Sum, x, axes), product(pick(x.shape(), axes))
	if count == 0 {
		return Add(sum, math.NaN()) // which is 0/0, but has finite derivatives
	}
	return Div(sum, count)
}

// otherAxes returns the axes of a rank that are not among those given.
func otherAxes(axes []int, rank int) []int {
	return slices.DeleteFunc(span(rank), func(a int) bool { return slices.Contains(axes, a) })
}

// alongLast reduces the last axis to length 1.
func alongLast(kind prim.Kind, x Value) Value { return reduceKeeping(kind, x, []int{x.Rank() - 1}) }

// Sum adds up x along the given axes and drops them. No axes means all.
func Sum(x Value, axes ...int) Value { return reduce(prim.Sum, x, axes) }

// Mean averages x along the given axes and drops them. No axes means all.
func Mean(x Value, axes ...int) Value {
	if err := floats.check(x.sharedType()); err != nil {
		return fail("mean", err, x)
	}
	return reduceBy("mean", x, axes, func(axes []int) Value { return meanKeeping(x, axes) })
}

// Max returns the largest element along the given axes and drops them. No axes
// means all. Elements that tie share the gradient equally.
func Max(x Value, axes ...int) Value { return reduce(prim.Max, x, axes) }

// Min is [Max] for the smallest element.
func Min(x Value, axes ...int) Value { return reduce(prim.Min, x, axes) }

// ArgMax returns, as I32, the position of the first largest element along an
// axis, and drops the axis. A NaN counts as largest.
func ArgMax(x Value, axis int) Value { return argExtremum("argmax", prim.Max, x, axis) }

// ArgMin is [ArgMax] for the smallest element.
func ArgMin(x Value, axis int) Value { return argExtremum("argmin", prim.Min, x, axis) }

func argExtremum(name string, kind prim.Kind, x Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && x.Dim(a) == 0 {
		err = errors.New("the axis is empty")
	}
	if err != nil {
		return fail(name, err, x)
	}
	wins := Or(Equal(x, reduceKeeping(kind, x, []int{a})), NotEqual(x, x))
	return Min(Select(wins, positions(x, a), x.Dim(a)), a)
}

// positions counts along one axis of x, in a shape that broadcasts against x.
func positions(x Value, axis int) Value {
	shape := withRank(nil, x.Rank())
	shape[axis] = x.Dim(axis)
	return x.b.Iota(I32.Of(shape...))
}
