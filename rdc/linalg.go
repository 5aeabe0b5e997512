package rdc

// The primitives of linear algebra take square matrices [batch..., n, n]. Their reverse
// rules are those of Giles, "Collected Matrix Derivative Results" (2008), and for
// Cholesky that of Murray, "Differentiation of the Cholesky decomposition" (2016). Each
// is written with solves and products, so it can be differentiated in turn.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	// resultRanks says how many of the matrix's two axes each result keeps.
	factorization := func(reverse func(r reversal) Value, resultRanks ...int) generator {
		return generator{
			arity: 1, infer: inferFactorization(resultRanks), batch: batchAsItIs,
			reverse: func(r reversal) []Value { return values(reverse(r)) },
		}
	}
	signature[prim.Cholesky] = factorization(reverseCholesky, 2)
	signature[prim.Eigh] = factorization(reverseEigh, 1, 2)
	signature[prim.Det] = factorization(func(r reversal) Value { return scaledInverseTranspose(r.x, Mul(r.dz, r.z)) }, 0)
	signature[prim.LogDet] = factorization(func(r reversal) Value {
		if !r.dz.Valid() { // only the sign is used
			return Value{}
		}
		return scaledInverseTranspose(r.x, r.dz)
	}, 0, 0)
	for _, kind := range []prim.Kind{prim.Solve, prim.SolveLower, prim.SolveUpper} {
		signature[kind] = generator{arity: 2, infer: inferSolve, reverse: reverseSolve, batch: batchSolve}
	}
}

func checkSquare(t Type) error {
	if t.Rank() < 2 || t.Shape[t.Rank()-1] != t.Shape[t.Rank()-2] {
		return errors.New("needs square matrices [..., n, n]")
	}
	return floats.check(t)
}

func inferFactorization(resultRanks []int) inferRule {
	return func(_ *Op, in []Type) ([]Type, error) {
		a := in[0]
		if err := checkSquare(a); err != nil {
			return nil, err
		}
		return mapped(resultRanks, func(rank int) Type { return a.DType.Of(a.Shape[:a.Rank()-2+rank]...) }), nil
	}
}

func inferSolve(_ *Op, in []Type) ([]Type, error) {
	a, b := in[0], in[1]
	if err := checkSquare(a); err != nil {
		return nil, err
	}
	if b.Rank() != a.Rank() || !slices.Equal(a.Shape[:a.Rank()-1], b.Shape[:a.Rank()-1]) {
		return nil, errors.New("the shapes must be [batch..., n, n] and [batch..., n, k]")
	}
	return in[1:], floats.check(in...)
}

func transposeMatrices(a Value) Value { return SwapAxes(a, -1, -2) }

// rowsAndColumns numbers the rows and the columns of square matrices.
func rowsAndColumns(a Value) (rows, columns Value) {
	n := a.Dim(-1)
	return a.b.Iota(I32.Of(n, 1)), a.b.Iota(I32.Of(1, n))
}

func symmetricPart(a Value) Value { return Mul(Add(a, transposeMatrices(a)), 0.5) }

// Cholesky returns the lower triangular L for which L·Lᵀ is a, for each matrix on the last
// two axes. It takes the symmetric part (a + aᵀ)/2. Where that is not positive definite, all of L is NaN.
func Cholesky(a Value) Value { return unary(prim.Cholesky, a) }

// reverseCholesky is the symmetric part of L⁻ᵀ·Φ(Lᵀ·dL)·L⁻¹, where Φ keeps the lower
// triangle and half of the diagonal.
func reverseCholesky(r reversal) Value {
	row, column := rowsAndColumns(r.x)
	upper := transposeMatrices(r.z)
	// The zeros above the diagonal are constants, whatever their cotangents.
	p := MatMul(upper, Select(Less(row, column), 0, r.dz))
	p = Select(Less(row, column), 0, Select(Equal(row, column), Mul(p, 0.5), p))
	halfway := SolveTriangular(upper, p, true)
	return symmetricPart(SolveTriangular(upper, transposeMatrices(halfway), true))
}

// Solve returns the x for which MatMul(a, x) is b, by elimination with partial pivoting. b is
// a vector [n] or matrices [..., n, k], and the leading axes broadcast. Where a is singular, all of x is NaN.
func Solve(a, b Value) Value { return solve(prim.Solve, a, b) }

// SolveTriangular is [Solve] with only the lower triangle of a, or only the upper. Where
// the diagonal has a 0, all of x is NaN.
func SolveTriangular(a, b Value, upper bool) Value {
	if upper {
		return solve(prim.SolveUpper, a, b)
	}
	return solve(prim.SolveLower, a, b)
}

func solve(kind prim.Kind, a, b Value) Value {
	err := checkSquare(a.sharedType())
	if err == nil && (b.Rank() == 0 || b.Dim(max(0, b.Rank()-2)) != a.Dim(-1)) {
		err = fmt.Errorf("the right-hand side must be [%d] or [..., %[1]d, k]", a.Dim(-1))
	}
	if err != nil {
		return fail(string(kind), err, a, b)
	}
	n := a.Dim(-1)
	if b.Rank() == 1 {
		return Squeeze(solve(kind, a, Unsqueeze(b, 1)), -1)
	}
	batch, err := commonShape(a.shape()[:a.Rank()-2], b.shape()[:b.Rank()-2])
	if err != nil {
		return fail(string(kind), err, a, b)
	}
	batch = slices.Clip(batch)
	op := &Op{Kind: kind}
	b = Broadcast(b, append(batch, n, b.Dim(-1))...)
	if product(batch) > 1 && product(a.shape()[:a.Rank()-2]) == 1 {
		// One matrix for the whole batch is factorised once, with all the columns side by side.
		columns := MoveAxis(b, -2, 0)
		x := apply(op, Reshape(a, n, n), Reshape(columns, n, product(batch)*b.Dim(-1)))
		return MoveAxis(Reshape(x, columns.shape()...), 0, -2)
	}
	return apply(op, Broadcast(a, append(batch, n, n)...), b)
}

// batchSolve leaves a shared matrix without the axis, so that it is factorised once.
func batchSolve(m *batcher, op *Op, in []batchValue) []batchValue {
	return oneBatch(solve(op.Kind, in[0].Value, m.spread(in[1])))
}

// reverseSolve is dB = A⁻ᵀ·dX and dA = -dB·Xᵀ, in the part of A that is read.
func reverseSolve(r reversal) []Value {
	transposed := map[prim.Kind]prim.Kind{prim.Solve: prim.Solve, prim.SolveLower: prim.SolveUpper, prim.SolveUpper: prim.SolveLower}
	db := apply(&Op{Kind: transposed[r.op.Kind]}, transposeMatrices(r.x), r.dz)
	da := MatMul(Neg(db), transposeMatrices(r.z))
	row, column := rowsAndColumns(r.x)
	switch r.op.Kind {
	case prim.SolveLower:
		da = Select(Less(row, column), 0, da)
	case prim.SolveUpper:
		da = Select(Less(column, row), 0, da)
	}
	return values(da, db)
}

// Det returns the determinant of each matrix on the last two axes. That of a singular
// one is 0, with a gradient of NaN.
func Det(a Value) Value { return unary(prim.Det, a) }

// LogDet returns log |det a|, which stays in range where [Det] does not, and the determinant's
// sign. For a singular matrix they are -Inf and 0.
func LogDet(a Value) (log, sign Value) { return twoResults(prim.LogDet, a) }

func twoResults(kind prim.Kind, a Value) (first, second Value) {
	b := builderOf(values(a))
	results := b.Apply(&Op{Kind: kind}, a)
	if b.Err() != nil {
		return b.first(nil), b.first(nil)
	}
	return results[0], results[1]
}

// scaledInverseTranspose is a⁻ᵀ, the gradient of log |det a|, times a number for each matrix.
func scaledInverseTranspose(a, scale Value) Value {
	identity := Cast(Equal(rowsAndColumns(a)), a.DType())
	return Mul(Solve(transposeMatrices(a), identity), Unsqueeze(Unsqueeze(scale, -1), -1))
}

// Eigh returns the eigenvalues of each symmetric matrix on the last two axes, in ascending
// order, and its eigenvectors as columns of length 1. It takes the symmetric part (a + aᵀ)/2.
// The vectors are computed only if they, or a gradient, are used.
func Eigh(a Value) (eigenvalues, eigenvectors Value) { return twoResults(prim.Eigh, a) }

// reverseEigh is the symmetric part of V·(diag(dw) + F∘(Vᵀ·dV))·Vᵀ, where F[i, j] is
// 1/(w[j] - w[i]) off the diagonal. Without dV there is no such quotient, so the gradient
// of the eigenvalues alone holds where some are equal.
func reverseEigh(r reversal) Value {
	w, v := r.out[0], r.out[1]
	dw, dv := r.cotangents[0], r.cotangents[1]
	if !dv.Valid() {
		return symmetricPart(MatMul(Mul(v, Unsqueeze(dw, -2)), transposeMatrices(v)))
	}
	if !dw.Valid() {
		dw = ZerosLike(w)
	}
	onDiagonal := Equal(rowsAndColumns(v))
	gaps := Select(onDiagonal, 1, Sub(Unsqueeze(w, -2), Unsqueeze(w, -1)))
	middle := Select(onDiagonal, Unsqueeze(dw, -2), Div(MatMul(transposeMatrices(v), dv), gaps))
	return symmetricPart(MatMul(MatMul(v, middle), transposeMatrices(v)))
}
