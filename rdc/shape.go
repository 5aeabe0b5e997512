package rdc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Reshape] = generator{arity: 1, infer: inferReshape, batch: batchResultShape, reverse: func(r reversal) []Value {
		return values(Reshape(r.dz, r.x.shape()...))
	}}
	signature[prim.Broadcast] = generator{arity: 1, infer: inferBroadcast, batch: batchResultShape, reverse: func(r reversal) []Value {
		var stretched []int
		for axis, n := range r.x.shape() {
			if n != r.z.shape()[axis] {
				stretched = append(stretched, axis)
			}
		}
		return values(reduceKeeping(prim.Sum, r.dz, stretched))
	}}
	signature[prim.Transpose] = generator{arity: 1, infer: inferTranspose, batch: batchTranspose, reverse: func(r reversal) []Value {
		return values(Transpose(r.dz, inverse(r.op.Axes)...))
	}}
}

func inferReshape(op *Op, in []Type) ([]Type, error) {
	out := in[0].DType.Of(op.Type.Shape...)
	if out.Check() != nil || out.Size() != in[0].Size() {
		return nil, fmt.Errorf("%d elements do not fit the shape %s", in[0].Size(), list(out.Shape))
	}
	return []Type{out}, nil
}

// Reshape returns x's elements in another shape. One size may be -1, which
// stands for whatever makes the elements fit.
func Reshape(x Value, shape ...int) Value {
	shape = slices.Clone(shape)
	if free := slices.Index(shape, -1); free >= 0 {
		if rest, size := -product(shape), product(x.shape()); rest > 0 && size%rest == 0 {
			shape[free] = size / rest
		}
	}
	if slices.Equal(shape, x.shape()) {
		return x
	}
	return apply(&Op{Kind: prim.Reshape, Type: Type{Shape: shape}}, x)
}

// Unsqueeze inserts an axis of length 1; -1 puts it last.
func Unsqueeze(x Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank()+1)
	if err != nil {
		return fail("unsqueeze", err, x)
	}
	return Reshape(x, slices.Insert(x.Shape(), a, 1)...)
}

// Squeeze drops an axis of length 1.
func Squeeze(x Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && x.Dim(a) != 1 {
		err = fmt.Errorf("axis %d has length %d, not 1", axis, x.Dim(a))
	}
	if err != nil {
		return fail("squeeze", err, x)
	}
	return Reshape(x, slices.Delete(x.Shape(), a, a+1)...)
}

func inferBroadcast(op *Op, in []Type) ([]Type, error) {
	stretches := func(from, to int) bool { return from == to || from == 1 }
	if !slices.EqualFunc(in[0].Shape, op.Type.Shape, stretches) {
		return nil, fmt.Errorf("cannot stretch to %s", list(op.Type.Shape))
	}
	return result(in[0].DType, op.Type.Shape...)
}

// Broadcast stretches x to a shape, by NumPy's rule.
func Broadcast(x Value, shape ...int) Value {
	if slices.Equal(shape, x.shape()) {
		return x
	}
	x = Reshape(x, withRank(x.shape(), len(shape))...)
	if slices.Equal(shape, x.shape()) {
		return x
	}
	return apply(&Op{Kind: prim.Broadcast, Type: Type{Shape: slices.Clone(shape)}}, x)
}

func inferTranspose(op *Op, in []Type) ([]Type, error) {
	if !slices.Equal(slices.Sorted(slices.Values(op.Axes)), span(in[0].Rank())) {
		return nil, errors.New("the order must name every axis once")
	}
	return result(in[0].DType, pick(in[0].Shape, op.Axes)...)
}

func batchTranspose(_ *batcher, op *Op, in []batchValue) []batchValue {
	order := append([]int{0}, afterBatchAxis(op.Axes)...)
	return oneBatch(Transpose(in[0].Value, order...))
}

// Transpose reorders x's axes: axis i of the result is axis order[i] of x. No
// order reverses them.
func Transpose(x Value, order ...int) Value {
	if len(order) == 0 {
		order = span(x.Rank())
		slices.Reverse(order)
	}
	order, err := resolveAxes(order, x.Rank())
	if err != nil {
		return fail("transpose", err, x)
	}
	if slices.Equal(order, span(x.Rank())) {
		return x
	}
	return apply(&Op{Kind: prim.Transpose, Axes: order}, x)
}

// SwapAxes exchanges two of x's axes.
func SwapAxes(x Value, a, b int) Value {
	i, errA := resolveAxis(a, x.Rank())
	j, errB := resolveAxis(b, x.Rank())
	if errA != nil || errB != nil {
		return fail("swap_axes", cmp.Or(errA, errB), x)
	}
	order := span(x.Rank())
	order[i], order[j] = j, i
	return Transpose(x, order...)
}

// MoveAxis moves one of x's axes, and keeps the order of the others.
func MoveAxis(x Value, from, to int) Value {
	i, errFrom := resolveAxis(from, x.Rank())
	j, errTo := resolveAxis(to, x.Rank())
	if errFrom != nil || errTo != nil {
		return fail("move_axis", cmp.Or(errFrom, errTo), x)
	}
	return Transpose(x, slices.Insert(otherAxes([]int{i}, x.Rank()), j, i)...)
}

// inverse returns the permutation that undoes order.
func inverse(order []int) []int {
	undo := make([]int, len(order))
	for i, axis := range order {
		undo[axis] = i
	}
	return undo
}
