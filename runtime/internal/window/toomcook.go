package window

import (
	"math"
	"slices"
	"unsafe"
)

// minimalFilter is Winograd's F(outputs, taps): it correlates a tile of inputs with
// a filter in one multiplication for each input, as
//
//	y = Aᵀ·((G·g) ⊙ (Bᵀ·d))
//
// It is the transpose of the Toom–Cook product of two polynomials: A and G evaluate
// them at some points and at infinity, and B interpolates. See Lavin and Gray, "Fast
// Algorithms for Convolutional Neural Networks" (arXiv:1509.09308).
type minimalFilter struct {
	outputs, taps, points int
	a, g, bT              matrix // each has a row for each point
}

// finitePoints are the points of evaluation, by their number with infinity. These
// are exact in binary, and lose fewer bits than the usual 0, ±1 and ±2.
var finitePoints = map[int][]float64{1: {}, 4: {0, 1, -1}, 6: {0, 0.625, -0.625, 1.5, -1.5}}

// newMinimalFilter needs fewer taps than points, or else one of each.
func newMinimalFilter(points, taps int, float64s bool) minimalFilter {
	f := minimalFilter{outputs: points - taps + 1, taps: taps, points: points}
	finite := finitePoints[points]
	var a, g, bT []float64
	for i, x := range finite {
		// The Lagrange polynomial of x is in Bᵀ, apart from its divisor, which is in G.
		others := slices.Delete(slices.Clone(finite), i, i+1)
		divisor := 1.0
		for _, other := range others {
			divisor *= x - other
		}
		a = append(a, powers(x, f.outputs, 1)...)
		g = append(g, powers(x, taps, divisor)...)
		bT = append(bT, withRoots(others)...)
		bT = append(bT, 0)
	}
	// The value at infinity is the leading coefficient.
	a = append(a, lastUnitVector(f.outputs)...)
	g = append(g, lastUnitVector(taps)...)
	bT = append(bT, withRoots(finite)...)
	f.a, f.g, f.bT = newMatrix(a, points, float64s), newMatrix(g, points, float64s), newMatrix(bT, points, float64s)
	return f
}

func powers(x float64, count int, divisor float64) []float64 {
	list := make([]float64, count)
	for i := range list {
		list[i] = math.Pow(x, float64(i)) / divisor
	}
	return list
}

func lastUnitVector(length int) []float64 { return append(make([]float64, length-1), 1) }

// withRoots returns the coefficients of ∏(x − root), the constant first.
func withRoots(roots []float64) []float64 {
	product := []float64{1}
	for _, root := range roots {
		product = slices.Insert(product, 0, 0)
		for i := range len(product) - 1 {
			product[i] -= root * product[i+1]
		}
	}
	return product
}

// matrix is a small constant, as the left operand of a product.
type matrix struct {
	at               unsafe.Pointer
	rows, cols       int
	rowStep, colStep int
}

func newMatrix(elements []float64, rows int, float64s bool) matrix {
	size, cols := floatType(float64s).Size(), len(elements)/rows
	m := matrix{at: unsafe.Pointer(&elements[0]), rows: rows, cols: cols, rowStep: cols * size, colStep: size}
	if !float64s {
		narrow := make([]float32, len(elements))
		for i, x := range elements {
			narrow[i] = float32(x)
		}
		m.at = unsafe.Pointer(&narrow[0])
	}
	return m
}

func (m matrix) transposed() matrix { return matrix{m.at, m.cols, m.rows, m.colStep, m.rowStep} }
