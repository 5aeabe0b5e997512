package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	defineUnary(prim.InRange, integers, nil)
	signature[prim.Gather] = generator{arity: 2, infer: inferGather, batch: batchGather, reverse: func(r reversal) []Value {
		return values(ScatterAdd(r.dz, r.y, 1, r.x.Dim(1)))
	}}
	signature[prim.ScatterAdd] = generator{arity: 2, infer: inferScatterAdd, batch: batchScatterAdd, reverse: func(r reversal) []Value {
		return values(Gather(r.dz, r.y, 1))
	}}
}

func checkIndexing(in []Type) error {
	if !in[1].DType.IsInteger() {
		return fmt.Errorf("indices must be integers, not %v", in[1].DType)
	}
	if in[0].Rank() != 3 || in[1].Rank() != 1 {
		return errors.New("the operands must have 3 axes and 1")
	}
	return nil
}

func inferGather(_ *Op, in []Type) ([]Type, error) {
	if err := checkIndexing(in); err != nil {
		return nil, err
	}
	return result(in[0].DType, in[0].Shape[0], in[1].Shape[0], in[0].Shape[2])
}

func batchGather(m *batcher, _ *Op, in []batchValue) []batchValue {
	table, indices := in[0].Value, in[1].Value
	if !in[1].hasAxis {
		return oneBatch(Gather(table, indices, 2))
	}
	if in[0].hasAxis {
		outer, length, inner := table.Dim(1), table.Dim(2), table.Dim(3)
		table = Reshape(SwapAxes(table, 0, 1), outer, m.size*length, inner)
		indices = intoJoinedTables(indices, length)
	}
	return oneBatch(SwapAxes(Gather(table, indices, 1), 0, 1))
}

// intoJoinedTables takes each example's indices into a table of its own to indices into all
// those tables, end to end. The range is checked first, so none reaches another example's.
func intoJoinedTables(indices Value, length int) Value {
	starts := Mul(positions(indices, 0), length)
	return Add(Cast(inRange(indices, length), I32), starts)
}

// Gather picks slices of x along an axis, as NumPy's take does: the indices'
// shape replaces the axis. An index that is negative or too large is an error
// when the diagram runs.
func Gather(x, indices Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err != nil {
		return fail("gather", err, x, indices)
	}
	before, after := x.shape()[:a], x.shape()[a+1:]
	table := Reshape(x, product(before), x.Dim(a), product(after))
	picked := apply(&Op{Kind: prim.Gather}, table, Reshape(indices, product(indices.shape())))
	return Reshape(picked, slices.Concat(before, indices.shape(), after)...)
}

func inferScatterAdd(op *Op, in []Type) ([]Type, error) {
	if err := checkIndexing(in); err != nil {
		return nil, err
	}
	if in[0].Shape[1] != in[1].Shape[0] {
		return nil, errors.New("there must be one index for each update")
	}
	return []Type{in[0].DType.Of(in[0].Shape[0], op.Count, in[0].Shape[2])}, numbers.check(in[0])
}

func batchScatterAdd(m *batcher, op *Op, in []batchValue) []batchValue {
	updates, indices := m.spread(in[0]), in[1].Value
	if !in[1].hasAxis {
		return oneBatch(ScatterAdd(updates, indices, 2, op.Count))
	}
	joined := ScatterAdd(SwapAxes(updates, 0, 1), intoJoinedTables(indices, op.Count), 1, m.size*op.Count)
	outer, inner := updates.Dim(1), updates.Dim(3)
	return oneBatch(SwapAxes(Reshape(joined, outer, m.size, op.Count, inner), 0, 1))
}

// ScatterAdd is the transpose of [Gather]. The updates have the indices' shape
// from the given axis on; the result has one axis of the given size there, and
// sums the updates that each position is sent.
func ScatterAdd(updates, indices Value, axis, size int) Value {
	shape, rank := updates.shape(), indices.Rank()
	a, err := resolveAxis(axis, max(0, len(shape)-rank+1))
	if err == nil && !slices.Equal(shape[a:a+rank], indices.shape()) {
		err = fmt.Errorf("the updates do not have the indices' shape at axis %d", a)
	}
	if err != nil {
		return fail("scatter_add", err, updates, indices)
	}
	before, count, after := shape[:a], product(indices.shape()), shape[a+rank:]
	sums := apply(&Op{Kind: prim.ScatterAdd, Count: size},
		Reshape(updates, product(before), count, product(after)), Reshape(indices, count))
	return Reshape(sums, slices.Concat(before, []int{size}, after)...)
}

// OneHot adds a last axis of the given length that is true at each index. An
// index that is negative or too large is an error when the diagram runs.
func OneHot(indices Value, length int) Value {
	if err := integers.check(indices.sharedType()); err != nil {
		return fail("one_hot", err, indices)
	}
	return Equal(Unsqueeze(inRange(indices, length), -1), indices.b.Iota(indices.DType().Of(length)))
}

func inRange(indices Value, length int) Value {
	return apply(&Op{Kind: prim.InRange, Count: length}, indices)
}

// TakeAlong picks single elements along an axis, as PyTorch's gather does. The
// indices have x's rank, are no longer than x on the other axes, and give the
// result its shape.
func TakeAlong(x, indices Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil {
		err = integers.check(indices.sharedType())
	}
	if err == nil && indices.Rank() != x.Rank() {
		err = errors.New("the indices need as many axes as the table")
	}
	if err != nil {
		return fail("take_along", err, x, indices)
	}
	flat := Mul(Cast(inRange(indices, x.Dim(a)), I32), product(x.shape()[a+1:]))
	for _, other := range otherAxes([]int{a}, x.Rank()) {
		if indices.Dim(other) > x.Dim(other) {
			return fail("take_along", fmt.Errorf("the indices are longer than the table on axis %d", other), x, indices)
		}
		flat = Add(flat, Mul(positions(indices, other), product(x.shape()[other+1:])))
	}
	return Gather(Reshape(x, product(x.shape())), flat, 0)
}
