package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Layout moves transposes after the work that does not care about them, where
// they meet and cancel. So images keep their channels last from one convolution
// to the next, and what lies between runs on contiguous memory.
//
// It is one forward pass. An operation whose operands mostly come from the same
// transposition is done before it, and its result is transposed instead. A matrix's
// transposition is left alone, since a product reads it for nothing.
func Layout(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Transpose && len(op.Axes) > 2 }) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if v := firstMatch(op, in, layoutRules...); v.Valid() {
			return []rdc.Value{v}
		}
		return b.Apply(op, in...)
	})
}

// layoutRules are tried in this order. The last three need the transposes to be gone.
var layoutRules = []rule{
	reshapeBeforeTranspose, mergeViews, indexBeforeTranspose, beforeTranspose,
	padWithinConv, maskBeforeUnpool, sumBeforeUnpool,
}

// beforeTranspose does an operation in the layout that most of its operands have.
func beforeTranspose(op *rdc.Op, in []rdc.Value) rdc.Value {
	alongAxes := flow.IsReduction(op.Kind) || op.Kind == prim.Slice || op.Kind == prim.Concat
	if !alongAxes && !flow.IsElementwise(op.Kind) {
		return rdc.Value{}
	}
	order := commonOrder(in)
	if order == nil || op.Kind != prim.Add && slices.ContainsFunc(in, isFilterGradient) {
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
	// Without the transposes in between, the rules for pooling may match.
	result := firstMatch(op, operands, maskBeforeUnpool, sumBeforeUnpool)
	if !result.Valid() {
		result = apply(op, operands...)
	}
	return rdc.Transpose(result, order...)
}

// isFilterGradient reports whether v is the gradient of a filter, transposed to the user's
// layout. It goes to an optimiser, whose states have that layout too, so moving the
// transposition would only repeat it for each of the optimiser's terms.
func isFilterGradient(v rdc.Value) bool {
	_, x := madeBy(prim.Transpose, v)
	gradient, _ := madeBy(prim.ConvFilter, x)
	return gradient != nil
}

// commonOrder returns the first transposition among the operands, if more than
// half of them share it. A broadcast suits any layout, and has no vote.
func commonOrder(in []rdc.Value) (order []int) {
	votes := 0
	for _, v := range in {
		op, _ := v.Origin()
		switch {
		case op != nil && op.Kind == prim.Broadcast:
		case op != nil && op.Kind == prim.Transpose && len(op.Axes) > 2 && (order == nil || sameLayout(order, op.Axes, v.Shape())):
			order = op.Axes
			votes++
		default:
			votes--
		}
	}
	if votes <= 0 {
		return nil
	}
	return order
}

// sameLayout reports whether two orders that give a shape come from the same layout
// in memory. They may differ in where they find the axes of length 1.
func sameLayout(a, b, shape []int) bool {
	isOne := func(axis int) bool { return shape[axis] == 1 }
	return slices.Equal(slices.DeleteFunc(flow.Inverse(a), isOne), slices.DeleteFunc(flow.Inverse(b), isOne))
}

// untransposed returns the value that the given order would transpose to v.
func untransposed(v rdc.Value, order []int) rdc.Value {
	if op, x := madeBy(prim.Transpose, v); op != nil && slices.Equal(op.Axes, order) {
		return x
	}
	undo := flow.Inverse(order)
	broadcast, small := madeBy(prim.Broadcast, v)
	if broadcast == nil {
		return rdc.Transpose(v, undo...)
	}
	// The broadcast stays outermost, where the other rules look for it.
	if small.Type().Size() != 1 {
		small = untransposed(small, order)
	}
	return rdc.Broadcast(small, flow.Pick(v.Shape(), undo)...)
}
