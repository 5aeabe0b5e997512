package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.MatMul] = generator{arity: 2, infer: inferMatMul, batch: batchMatMul, reverse: func(r reversal) []Value {
		return values(MatMul(r.dz, SwapAxes(r.y, -1, -2)), MatMul(SwapAxes(r.x, -1, -2), r.dz))
	}}
}

func inferMatMul(_ *Op, in []Type) ([]Type, error) {
	a, b := in[0].Shape, in[1].Shape
	n := len(a) - 2
	if n < 0 || len(b) != len(a) || !slices.Equal(a[:n], b[:n]) || a[n+1] != b[n] {
		return nil, errors.New("the shapes must be [batch..., m, k] and [batch..., k, n]")
	}
	return []Type{in[0].DType.Of(append(slices.Clone(a[:n+1]), b[n+1])...)}, floats.check(in...)
}

// batchMatMul makes one large product where a matrix is shared. On the left,
// that takes a transpose of the examples, which pays if they are narrow.
func batchMatMul(_ *batcher, _ *Op, in []batchValue) []batchValue {
	x, y := in[0].Value, in[1].Value
	if !in[0].hasAxis && x.Rank() == 2 && y.Dim(-1) < x.Dim(0) {
		return oneBatch(SwapAxes(MatMul(SwapAxes(y, 1, 2), Transpose(x)), 1, 2))
	}
	return oneBatch(MatMul(x, y))
}

// MatMul multiplies matrices as NumPy's matmul does: the last two axes are the
// matrices and the others broadcast, and a vector on either side gives a vector.
func MatMul(x, y Value) Value {
	if x.Rank() == 0 || y.Rank() == 0 {
		return fail("matmul", errors.New("a scalar is not a matrix"), x, y)
	}
	if err := floats.check(x.sharedType(), y.sharedType()); err != nil {
		return fail("matmul", err, x, y)
	}
	k := x.Dim(-1)
	if inner := y.Dim(max(0, y.Rank()-2)); inner != k {
		return fail("matmul", fmt.Errorf("inner sizes %d and %d differ", k, inner), x, y)
	}
	op := &Op{Kind: prim.MatMul}
	if y.Rank() <= 2 {
		// One right operand for the whole batch makes one large product.
		rows, columns := x.Shape()[:x.Rank()-1], y.shape()[1:]
		z := apply(op, Reshape(x, product(rows), k), Reshape(y, k, product(columns)))
		return Reshape(z, append(rows, columns...)...)
	}
	left, right := withRank(x.shape(), 2), y.shape()
	m, n := left[len(left)-2], y.Dim(-1)
	batch, err := commonShape(left[:len(left)-2], right[:len(right)-2])
	if err != nil {
		return fail("matmul", err, x, y)
	}
	batch = slices.Clip(batch)
	z := apply(op, Broadcast(x, append(batch, m, k)...), Broadcast(y, append(batch, k, n)...))
	if x.Rank() == 1 {
		return Reshape(z, append(batch, n)...)
	}
	return z
}
