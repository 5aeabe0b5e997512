package eval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// square is one matrix of a batch, which a routine may overwrite.
type square struct {
	blas64.General
	// negligible is the share of the terms that were subtracted from a pivot, at or below
	// which the pivot is only their rounding error.
	negligible float64
}

// A routine computes the results for one matrix, given the right-hand sides if it takes
// any. It returns nil if they are all NaN.
type routine func(a square, b []float64) [][]float64

var routines = map[prim.Kind]routine{
	prim.Cholesky:   cholesky,
	prim.Solve:      solve,
	prim.SolveLower: solveTriangular(blas.Lower),
	prim.SolveUpper: solveTriangular(blas.Upper),
	prim.Det:        determinant,
	prim.LogDet:     logDeterminant,
	prim.Eigh:       eigh,
}

// eachMatrix applies a routine to each matrix of a batch.
func eachMatrix(f routine, in []rdc.Array, types []rdc.Type) []rdc.Array {
	results := make([]rdc.Array, len(types))
	for k, t := range types {
		results[k] = rdc.NewArray(t)
	}
	if types[0].Size() == 0 {
		return results
	}
	shape := in[0].Type.Shape
	n, count := shape[len(shape)-1], rdc.Type{Shape: shape[:len(shape)-2]}.Size()
	const roundings = 4
	negligible := roundings * 0x1p-52
	if types[0].DType == rdc.F32 {
		negligible = roundings * 0x1p-23
	}
	for i := range count {
		part := func(batch rdc.Array) []float64 {
			size := len(batch.Floats) / count
			return batch.Floats[i*size:][:size]
		}
		a := square{blas64.General{Rows: n, Cols: n, Stride: max(n, 1), Data: slices.Clone(part(in[0]))}, negligible}
		computed := f(a, slices.Clone(part(in[len(in)-1])))
		for k, result := range results {
			if computed == nil {
				floats.AddConst(math.NaN(), part(result))
			} else {
				copy(part(result), computed[k])
			}
		}
	}
	return results
}

func (a square) at(i, j int) *float64 { return &a.Data[i*a.Stride+j] }

func (a square) isFinite() bool {
	return !slices.ContainsFunc(a.Data, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

// symmetricPart replaces a with the lower triangle of (a + aᵀ)/2.
func (a square) symmetricPart() blas64.Symmetric {
	for i := range a.Rows {
		for j := range i {
			*a.at(i, j) = *a.at(i, j)/2 + *a.at(j, i)/2
			*a.at(j, i) = 0
		}
	}
	return blas64.Symmetric{Uplo: blas.Lower, N: a.Rows, Stride: a.Stride, Data: a.Data}
}

func (a square) rightHandSides(b []float64) blas64.General {
	cols := len(b) / a.Rows
	return blas64.General{Rows: a.Rows, Cols: cols, Stride: cols, Data: b}
}

func cholesky(a square, _ []float64) [][]float64 {
	if !a.isFinite() {
		return nil
	}
	if _, ok := lapack64.Potrf(a.symmetricPart()); !ok {
		return nil
	}
	for i := range a.Rows {
		row, root := a.Data[i*a.Stride:][:i], *a.at(i, i)
		if root*root <= a.negligible*floats.Dot(row, row) {
			return nil
		}
	}
	return [][]float64{a.Data}
}

func solveTriangular(triangle blas.Uplo) routine {
	return func(a square, b []float64) [][]float64 {
		for i := range a.Rows {
			if *a.at(i, i) == 0 || math.IsNaN(*a.at(i, i)) {
				return nil
			}
		}
		t := blas64.Triangular{Uplo: triangle, Diag: blas.NonUnit, N: a.Rows, Stride: a.Stride, Data: a.Data}
		blas64.Trsm(blas.Left, blas.NoTrans, 1, t, a.rightHandSides(b))
		return [][]float64{b}
	}
}

// factorize replaces a with its LU factors. It returns the rows that were exchanged, and
// the sign of the determinant, which is 0 if a pivot is negligible.
func (a square) factorize() (exchanges []int, sign float64) {
	exchanges = make([]int, a.Rows)
	lapack64.Getrf(a.General, exchanges)
	sign = 1
	for i, exchanged := range exchanges {
		var subtracted float64
		for k := range i {
			subtracted += math.Abs(*a.at(i, k) * *a.at(k, i))
		}
		pivot := *a.at(i, i)
		if math.Abs(pivot) <= a.negligible*subtracted {
			return exchanges, 0
		}
		if (pivot < 0) != (exchanged != i) {
			sign = -sign
		}
	}
	return exchanges, sign
}

func solve(a square, b []float64) [][]float64 {
	if !a.isFinite() {
		return nil
	}
	exchanges, sign := a.factorize()
	if sign == 0 {
		return nil
	}
	lapack64.Getrs(blas.NoTrans, a.General, a.rightHandSides(b), exchanges)
	return [][]float64{b}
}

func determinant(a square, _ []float64) [][]float64 {
	if !a.isFinite() {
		return nil
	}
	_, fraction := a.factorize()
	exponent := 0 // kept apart, so that no partial product is out of range
	for i := range a.Rows {
		pivot, pivotExponent := math.Frexp(math.Abs(*a.at(i, i)))
		product, productExponent := math.Frexp(fraction * pivot)
		fraction = product
		exponent += pivotExponent + productExponent
	}
	return [][]float64{{math.Ldexp(fraction, exponent)}}
}

func logDeterminant(a square, _ []float64) [][]float64 {
	if !a.isFinite() {
		return nil
	}
	_, sign := a.factorize()
	log := math.Log(math.Abs(sign))
	for i := range a.Rows {
		log += math.Log(math.Abs(*a.at(i, i)))
	}
	return [][]float64{{log}, {sign}}
}

func eigh(a square, _ []float64) [][]float64 {
	if !a.isFinite() {
		return nil
	}
	values, work := make([]float64, a.Rows), make([]float64, 3*a.Rows)
	if !lapack64.Syev(lapack.EVCompute, a.symmetricPart(), values, work, len(work)) {
		return nil
	}
	// The first element of a vector that is within a tenth of its largest is positive.
	for j := range a.Cols {
		vector := blas64.Vector{N: a.Rows, Inc: a.Stride, Data: a.Data[j:]}
		large := 0.9 * math.Abs(*a.at(blas64.Iamax(vector), j))
		first := 0
		for math.Abs(*a.at(first, j)) < large {
			first++
		}
		blas64.Scal(math.Copysign(1, *a.at(first, j)), vector)
	}
	return [][]float64{values, a.Data}
}
