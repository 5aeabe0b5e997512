package gemm

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

func gonum32(t tile) bool { return viaBLAS(&t, gonum.Implementation{}.Sgemm) }
func gonum64(t tile) bool { return viaBLAS(&t, gonum.Implementation{}.Dgemm) }

type blasGemm[T float] = func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int)

// viaBLAS computes one tile with gonum, which at this size neither allocates nor
// starts goroutines. It declines strides that BLAS cannot express, and a B that
// is not finite, because gonum skips the zeros of A and 0·Inf must be NaN.
func viaBLAS[T float](t *tile, gemm blasGemm[T]) bool {
	size := sizeOf[T]()
	order := blas.NoTrans
	a, lda := blasMatrix[T](view{t.a, t.aRowStep, t.aColStep}, t.rows, t.depth)
	if a == nil {
		order = blas.Trans
		a, lda = blasMatrix[T](view{t.a, t.aColStep, t.aRowStep}, t.depth, t.rows)
	}
	b, ldb := blasMatrix[T](view{t.b, t.bRowStep, size}, t.depth, t.cols)
	c, ldc := blasMatrix[T](view{t.c, t.cRowStep, size}, t.rows, t.cols)
	if a == nil || b == nil || c == nil || !finite(b, t.depth, t.cols, ldb) {
		return false
	}
	var beta T
	if t.accumulate {
		beta = 1
	}
	gemm(order, blas.NoTrans, t.rows, t.cols, t.depth, 1, a, lda, b, ldb, beta, c, ldc)
	return true
}

// blasMatrix returns v's elements and row stride, or nil if v is not row-major.
func blasMatrix[T float](v view, rows, cols int) ([]T, int) {
	stride := v.rowStep / sizeOf[T]()
	if v.colStep != sizeOf[T]() || stride < cols {
		return nil, 0
	}
	return rowOf[T](v.at, 0, (rows-1)*stride+cols), stride
}

func finite[T float](matrix []T, rows, cols, stride int) bool {
	for i := range rows {
		for _, x := range matrix[i*stride:][:cols] {
			if x*0 != 0 {
				return false
			}
		}
	}
	return true
}
