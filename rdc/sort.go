package rdc

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() { signature[prim.ArgSort] = generator{arity: 1, infer: inferArgSort, batch: batchAsItIs} }

func inferArgSort(op *Op, in []Type) ([]Type, error) {
	x := in[0]
	if x.Rank() == 0 {
		return nil, errors.New("a scalar cannot be sorted")
	}
	if op.Step != 1 && op.Step != -1 {
		return nil, fmt.Errorf("the direction is %d, not 1 or -1", op.Step)
	}
	last := x.Rank() - 1
	if op.Count < 0 || op.Count > x.Shape[last] {
		return nil, fmt.Errorf("cannot take %d of %d elements", op.Count, x.Shape[last])
	}
	return []Type{I32.Of(withLength(x.Shape, last, op.Count)...)}, numbers.check(x)
}

// leading returns the positions of the first count elements along an axis, in sorted order.
func leading(name string, x Value, axis, count int, descending bool) Value {
	if _, err := resolveAxis(axis, x.Rank()); err != nil {
		return fail(name, err, x)
	}
	op := &Op{Kind: prim.ArgSort, Count: count, Step: 1}
	if descending {
		op.Step = -1
	}
	return MoveAxis(apply(op, MoveAxis(x, axis, -1)), -1, axis)
}

// ArgSort returns, as I32, the positions that put x in order along an axis. Equal elements
// keep their order, and a NaN counts as greater than any number.
func ArgSort(x Value, axis int, descending bool) Value {
	return leading("argsort", x, axis, x.Dim(axis), descending)
}

// Sort puts x in order along an axis, as [ArgSort] does. Each element's gradient goes back to where it came from.
func Sort(x Value, axis int, descending bool) Value {
	return TakeAlong(x, leading("sort", x, axis, x.Dim(axis), descending), axis)
}

// TopK returns the k largest elements along an axis, from the largest down, and their
// positions as I32. Ties and NaN are as in [ArgSort].
func TopK(x Value, axis, k int) (largest, indices Value) {
	indices = leading("top_k", x, axis, k, true)
	return TakeAlong(x, indices, axis), indices
}

// CumProd returns the running products along an axis. Its derivatives hold at zeros.
func CumProd(x Value, axis int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil {
		err = numbers.check(x.sharedType())
	}
	if err != nil {
		return fail("cumprod", err, x)
	}
	// Each round doubles the run of elements whose product a position holds (Hillis and
	// Steele's scan). There are only products, so no derivative divides by an element.
	n := x.Dim(a)
	for run := 1; run < n; run *= 2 {
		x = Concat(a, Slice(x, a, 0, run), Mul(Slice(x, a, run, n), Slice(x, a, 0, n-run)))
	}
	return x
}
