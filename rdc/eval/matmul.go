package eval

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/rdcc/rdcc/rdc"
)

func matMul(a, b rdc.Array, t rdc.Type) rdc.Array {
	out := rdc.NewArray(t)
	last := t.Rank() - 1
	m, k, n := t.Shape[last-1], a.Type.Shape[last], t.Shape[last]
	if k == 0 || t.Size() == 0 {
		return out
	}
	matrix := func(data []float64, i, rows, cols int) blas64.General {
		return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data[i*rows*cols:][:rows*cols]}
	}
	// Gemm skips the zeros of its left operand unless the right one is
	// transposed, and would then miss that 0·Inf is NaN.
	transposed := strided(b, t.DType.Of(t.Size()/(m*n), n, k), 0, []int{k * n, 1, n})
	for i := range t.Size() / (m * n) {
		blas64.Gemm(blas.NoTrans, blas.Trans, 1,
			matrix(a.Floats, i, m, k), matrix(transposed.Floats, i, n, k), 0, matrix(out.Floats, i, m, n))
	}
	return out
}
