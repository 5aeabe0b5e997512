// Package rowwise follows the rows of a batch through a diagram, to prove that it
// treats each row on its own. Only then may a batch be padded or divided.
//
// The rows of a value are described by one stride: the element at row-major
// position p belongs to row p / stride % rows. A reshape keeps that stride. Any
// other primitive either carries the axis that holds the rows to an axis of its
// result, or works along it and so may mix them. The proof is sound, because
// whatever it does not know counts as mixing.
package rowwise

import (
	"errors"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var errMixesRows = errors.New("the diagram may mix rows")

// layout says where the rows are in a value of the whole batch.
type layout struct {
	shape  []int
	stride int // 0 if the value reads no row
}

func (l layout) hasRows() bool { return l.stride > 0 }

// rowsFirst is the layout of a batch as users pass it.
func rowsFirst(shape []int) layout { return layout{shape, axisStride(shape, 0)} }

func axisStride(shape []int, axis int) int { return rdc.Type{Shape: shape[axis+1:]}.Size() }

// locate finds the axis that holds all of at least two rows. That axis may have
// been merged with others, so run is how many of its positions in turn belong to one row.
func (l layout) locate(rows int) (axis, run int, ok bool) {
	for axis, length := range l.shape {
		stride := axisStride(l.shape, axis)
		if l.stride%stride == 0 && length%(l.stride/stride*rows) == 0 {
			return axis, l.stride / stride, true
		}
	}
	return 0, 0, false
}

// follow returns the layout of an operation's result.
func follow(op *rdc.Op, operands []layout, shape []int, rows int) (layout, error) {
	result := layout{shape: shape}
	if slices.Contains(shape, 0) {
		return result, nil
	}
	if op.Kind == prim.Reshape {
		return layout{shape, operands[0].stride}, nil
	}
	for i, operand := range operands {
		if !operand.hasRows() {
			continue
		}
		from, run, located := operand.locate(rows)
		to, carried := carry(op, i, from, len(operand.shape))
		if !located || !carried {
			return layout{}, errMixesRows
		}
		stride := run * axisStride(shape, to)
		if result.hasRows() && result.stride != stride {
			return layout{}, errMixesRows
		}
		result.stride = stride
	}
	return result, nil
}

// carry maps an axis of an operand to one of the result, if each position of the
// result's axis reads only the same position of the operand's.
func carry(op *rdc.Op, operand, axis, rank int) (int, bool) {
	switch op.Kind {
	case prim.Broadcast:
		return axis, true
	case prim.Transpose:
		return slices.Index(op.Axes, axis), true
	case prim.Slice, prim.Concat, prim.Sum, prim.Max, prim.Min:
		return axis, !slices.Contains(op.Axes, axis)
	case prim.MatMul:
		contracted := rank - 1 - operand
		return axis, axis != contracted
	case prim.Gather:
		if operand == 1 {
			return 1, true
		}
		return axis, axis != 1
	case prim.ScatterAdd, prim.CumSum:
		return axis, operand == 0 && axis != 1
	case prim.Scatter:
		return axis, operand != 2 && axis != 1
	case prim.ArgSort:
		return axis, axis != rank-1
	case prim.Cholesky, prim.Solve, prim.SolveLower, prim.SolveUpper, prim.Det, prim.LogDet, prim.Eigh:
		isColumnOfRightHandSide := operand == 1 && axis == rank-1
		return axis, axis < rank-2 || isColumnOfRightHandSide
	case prim.Conv, prim.ConvInput:
		return axis, operand == 0 && axis == 0
	case prim.Pool, prim.PoolIndex, prim.Unpool:
		return axis, axis == 0 || axis == rank-1
	}
	return axis, elementwise()[op.Kind]
}

var elementwise = sync.OnceValue(func() map[prim.Kind]bool {
	kinds := map[prim.Kind]bool{}
	for _, p := range rdc.Primitives() {
		kinds[p.Kind] = p.Elementwise
	}
	return kinds
})

// isIdentity reports whether an operation's results are its operands.
func isIdentity(op *rdc.Op) bool { return op.Kind == prim.StopGradient || op.Kind == prim.Barrier }
