// Package linalg factorises and solves with dense, square, row-major matrices.
//
// The algorithms are those of Golub and Van Loan's "Matrix Computations", blocked so
// that a large matrix spends its time in the kernels of package gemm. gonum's LAPACK
// does not serve here: it has no float32, its products are several times slower, and
// emitted Go may depend on nothing.
//
// Nothing here allocates. The blocks depend on the sizes alone, so the number of
// threads never changes a bit.
package linalg

import (
	"math"
	"unsafe"
)

// Float is an element type.
type Float interface{ float32 | float64 }

// block is how many rows a factorisation finishes before it updates all the others.
const block = 32

// smallOrder is the largest matrix that is eliminated without the kernels.
const smallOrder = 16

// Matrix is a row-major matrix, or a rectangle within one.
type Matrix[T Float] struct {
	Data               []T
	Rows, Cols, Stride int
}

// Dense returns the matrix at the start of some elements.
func Dense[T Float](data []T, rows, cols int) Matrix[T] {
	return Matrix[T]{data[:rows*cols], rows, cols, cols}
}

func (m *Matrix[T]) row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

func (m *Matrix[T]) at(i, j int) *T { return &m.Data[i*m.Stride+j] }

// part is m[top:bottom, left:right].
func (m *Matrix[T]) part(top, bottom, left, right int) Matrix[T] {
	start := min(top*m.Stride+left, len(m.Data)) // an empty part may lie beyond the end
	return Matrix[T]{m.Data[start:], bottom - top, right - left, m.Stride}
}

// rows is m[top:bottom, :].
func (m *Matrix[T]) rows(top, bottom int) Matrix[T] { return m.part(top, bottom, 0, m.Cols) }

func (m *Matrix[T]) swapRows(i, j int) {
	other := m.row(j)
	for k, x := range m.row(i) {
		m.Data[i*m.Stride+k] = other[k]
		other[k] = x
	}
}

func (m *Matrix[T]) setIdentity() {
	for i := range m.Rows {
		clear(m.row(i))
		*m.at(i, i) = 1
	}
}

// symmetrize sets a square matrix to (a + aᵀ)/2.
func (m *Matrix[T]) symmetrize(a *Matrix[T]) {
	for i := range m.Rows {
		row, column := m.row(i), a.Data[i:]
		for j, x := range a.row(i) {
			row[j] = mean(x, column[j*a.Stride])
		}
	}
}

// setTranspose sets a square matrix to aᵀ, for another matrix a.
func (m *Matrix[T]) setTranspose(a *Matrix[T]) {
	for i := range m.Rows {
		row, column := m.row(i), a.Data[i:]
		for j := range row {
			row[j] = column[j*a.Stride]
		}
	}
}

// mean halves first, because the sum might overflow.
func mean[T Float](x, y T) T { return x/2 + y/2 }

func fillNaN[T Float](x []T) {
	for i := range x {
		x[i] = T(math.NaN())
	}
}

func isFinite[T Float](x T) bool { return x-x == 0 }

func abs[T Float](x T) T { return T(math.Abs(float64(x))) }

func sqrt[T Float](x T) T { return T(math.Sqrt(float64(x))) }

func sizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

// epsilon is the distance from 1 to the next number.
func epsilon[T Float]() T {
	if sizeOf[T]() == 4 {
		return 0x1p-23
	}
	return 0x1p-52
}

// isNegligible reports whether a pivot is no more than the rounding error of the terms
// that were subtracted to make it, given the sum of their magnitudes. Unlike a comparison
// with the largest element, this does not depend on the units of rows and columns.
func isNegligible[T Float](pivot, subtracted T) bool {
	const roundings = 4
	return pivot <= roundings*epsilon[T]()*subtracted
}

// addScaled adds alpha·x to y.
func addScaled[T Float](y []T, alpha T, x []T) {
	x = x[:len(y)]
	for i := range y {
		y[i] += alpha * x[i]
	}
}

func scale[T Float](x []T, by T) {
	for i := range x {
		x[i] *= by
	}
}

func divide[T Float](x []T, by T) {
	for i := range x {
		x[i] /= by
	}
}

func dot[T Float](x, y []T) T {
	var sum T
	y = y[:len(x)]
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
