package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Scatter] = generator{arity: 3, infer: inferScatter, batch: batchScatter, reverse: func(r reversal) []Value {
		updates, indices := r.in[1], r.in[2]
		// The rows are read before they are cleared, so that they can be cleared in place.
		dUpdates := Gather(r.dz, indices, 1)
		return values(apply(r.op, r.dz, ZerosLike(updates), indices), dUpdates)
	}}
}

func inferScatter(_ *Op, in []Type) ([]Type, error) {
	table, updates, indices := in[0], in[1], in[2]
	rows, err := inferGather(nil, []Type{table, indices})
	if err != nil {
		return nil, err
	}
	if !updates.Equal(rows[0]) {
		return nil, fmt.Errorf("the update is %v, not %v", updates, rows[0])
	}
	return in[:1], nil
}

func batchScatter(m *batcher, op *Op, in []batchValue) []batchValue {
	table, updates, indices := m.joinFirstAxis(in[0]), m.joinFirstAxis(in[1]), in[2].Value
	if !in[2].hasAxis {
		return []batchValue{m.splitFirstAxis(apply(op, table, updates, indices))}
	}
	// Each example has indices of its own, so the tables become one list of rows. No
	// element moves, and so the update can still be in place.
	blocks, length, inner := table.Dim(0), table.Dim(1), table.Dim(2)
	firstRows := Mul(indices.b.Iota(I32.Of(m.size, blocks/m.size, 1)), length)
	rows := Add(firstRows, Unsqueeze(Cast(inRange(indices, length), I32), 1))
	count := product(rows.shape())
	all := apply(op, Reshape(table, 1, blocks*length, inner), Reshape(updates, 1, count, inner), Reshape(rows, count))
	return []batchValue{m.splitFirstAxis(Reshape(all, table.shape()...))}
}

// positionsAt returns length consecutive positions of an axis of x, and that axis resolved.
func positionsAt(x Value, axis int, start Value, length int) (indices Value, resolved int, err error) {
	resolved, err = resolveAxis(axis, x.Rank())
	switch {
	case err != nil:
		return Value{}, 0, err
	case start.Rank() != 0 || !start.DType().IsInteger():
		return Value{}, 0, errors.New("the start must be an integer scalar")
	case length < 0 || length > x.Dim(resolved):
		return Value{}, 0, fmt.Errorf("%d elements do not fit within %d", length, x.Dim(resolved))
	}
	return Add(start, builderOf(values(x, start)).Iota(start.DType().Of(length))), resolved, nil
}

// DynamicSlice returns x[start:start+length] along an axis, where start is an integer scalar
// that is known only when the diagram runs. A slice that does not lie within x is then an error.
func DynamicSlice(x Value, axis int, start Value, length int) Value {
	indices, a, err := positionsAt(x, axis, start, length)
	if err != nil {
		return fail("dynamic_slice", err, x, start)
	}
	return Gather(x, indices, a)
}

// UpdateSlice returns x with the elements that [DynamicSlice] takes replaced by update, which has
// x's shape on the other axes. If nothing reads the old x afterwards, only the slice is written.
func UpdateSlice(x Value, axis int, start, update Value) Value {
	indices, a, err := positionsAt(x, axis, start, update.Dim(axis))
	if err == nil && !slices.Equal(update.shape(), withLength(x.shape(), a, update.Dim(a))) {
		err = fmt.Errorf("the update must have the same shape on every axis but %d", a)
	}
	if err == nil {
		err = anything.check(x.sharedType(), update.sharedType())
	}
	if err != nil {
		return fail("update_slice", err, x, start, update)
	}
	outer, inner := product(x.shape()[:a]), product(x.shape()[a+1:])
	table, rows := Reshape(x, outer, x.Dim(a), inner), Reshape(update, outer, update.Dim(a), inner)
	return Reshape(apply(&Op{Kind: prim.Scatter}, table, rows, indices), x.shape()...)
}
