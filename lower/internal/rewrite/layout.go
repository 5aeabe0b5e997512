package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/fuse"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Layout moves transposes after the work that does not care about them, where
// they meet and cancel. So images keep their channels last from one convolution
// to the next, and what lies between runs on contiguous memory.
func Layout(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Transpose && len(op.Axes) > 2 }) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		return firstOf(b, op, in, mergeViews, beforeTranspose, maskBeforeUnpool, sumBeforeUnpool)
	})
}

// beforeTranspose does an operation in the layout that most of its operands have.
func beforeTranspose(op *rdc.Op, in []rdc.Value) rdc.Value {
	alongAxes := slices.Contains([]prim.Kind{prim.Sum, prim.Max, prim.Min, prim.Slice, prim.Concat}, op.Kind)
	if !alongAxes && !fuse.IsElementwise(op.Kind) {
		return rdc.Value{}
	}
	order := commonOrder(in)
	if order == nil {
		return rdc.Value{}
	}
	if alongAxes {
		moved := *op
		moved.Axes = nil
		for _, axis := range op.Axes {
			moved.Axes = append(moved.Axes, order[axis])
		}
		slices.Sort(moved.Axes)
		op = &moved
	}
	operands := make([]rdc.Value, len(in))
	for i, v := range in {
		operands[i] = untransposed(v, order)
	}
	if results := firstOf(in[0].Builder(), op, operands, maskBeforeUnpool, sumBeforeUnpool); len(results) == 1 {
		return rdc.Transpose(results[0], order...)
	}
	return rdc.Value{}
}

// commonOrder returns the first transposition among the operands, if more than
// half of them share it. A broadcast suits any layout, and has no vote.
func commonOrder(in []rdc.Value) (order []int) {
	votes := 0
	for _, v := range in {
		switch op, _ := v.Origin(); {
		case op != nil && op.Kind == prim.Broadcast:
		case op != nil && op.Kind == prim.Transpose && len(op.Axes) > 2 && (order == nil || slices.Equal(order, op.Axes)):
			order, votes = op.Axes, votes+1
		default:
			votes--
		}
	}
	if votes <= 0 {
		return nil
	}
	return order
}

// untransposed returns the value that the given order would transpose to v.
func untransposed(v rdc.Value, order []int) rdc.Value {
	if op, x := madeBy(prim.Transpose, v); op != nil && slices.Equal(op.Axes, order) {
		return x
	}
	undo, shape := make([]int, len(order)), make([]int, len(order))
	for i, axis := range order {
		undo[axis], shape[axis] = i, v.Dim(i)
	}
	switch op, small := madeBy(prim.Broadcast, v); {
	case op == nil:
		return rdc.Transpose(v, undo...)
	case small.Type().Size() == 1:
		return rdc.Broadcast(small, shape...)
	default:
		return rdc.Broadcast(untransposed(small, order), shape...)
	}
}
