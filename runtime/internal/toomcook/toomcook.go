// Package toomcook makes the matrices of Winograd's minimal filtering.
//
// F(m, r) correlates a tile d of m + r − 1 inputs with a filter g of r taps, in one
// multiplication for each input:
//
//	y = Aᵀ·((G·g) ⊙ (Bᵀ·d))
//
// That is the transpose of the Toom–Cook product of two polynomials: A and G evaluate
// them at some points and at infinity, and B interpolates. See Lavin and Gray, "Fast
// Algorithms for Convolutional Neural Networks" (arXiv:1509.09308).
package toomcook

import (
	"math"
	"slices"
)

// Matrix has a row for each point. The first point is 0 and the last is infinity.
// Those between are pairs ±x, whose rows differ only in the signs of the odd columns.
type Matrix [][]float64

// finitePoints are the points of evaluation, by their number with infinity. These
// are exact in binary, and lose fewer bits than the usual 0, ±1 and ±2.
var finitePoints = map[int][]float64{1: {}, 4: {0, 1, -1}, 6: {0, 0.625, -0.625, 1.5, -1.5}}

// Matrices returns the transforms of the outputs, the filter and the inputs, for 4 or
// 6 points and fewer taps, or for one of each.
func Matrices(points, taps int) (a, g, bT Matrix) {
	outputs := points - taps + 1
	finite := finitePoints[points]
	for i, x := range finite {
		// The Lagrange polynomial of x is in Bᵀ, apart from its divisor, which is in G.
		others := slices.Delete(slices.Clone(finite), i, i+1)
		divisor := 1.0
		for _, other := range others {
			divisor *= x - other
		}
		a = append(a, powers(x, outputs, 1))
		g = append(g, powers(x, taps, divisor))
		bT = append(bT, append(withRoots(others), 0))
	}
	// The value at infinity is the leading coefficient.
	return append(a, lastUnitVector(outputs)), append(g, lastUnitVector(taps)), append(bT, withRoots(finite))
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
