package linalg

import "math"

// LUWork is the work that [Solver.Solve] and [Solver.Det] take.
func LUWork(n int) int { return n*n + block*n }

// Solve replaces x with a⁻¹·x, or with NaN if a is singular or not finite.
func (s *Solver[T]) Solve(x, a *Matrix[T]) {
	lu, sign := s.factorize(a, x)
	if sign != 1 && sign != -1 {
		fillNaN(x.Data)
		return
	}
	s.substituteForward(x, &lu, true)
	s.substituteBack(x, &lu)
}

// Det returns the determinant as fraction·2^exponent, which can neither overflow nor
// vanish. The fraction is 0 if a is singular, and NaN if it is not finite.
func (s *Solver[T]) Det(a *Matrix[T]) (fraction float64, exponent int) {
	lu, sign := s.factorize(a, nil)
	fraction = float64(sign)
	if sign != 1 && sign != -1 {
		return fraction, 0
	}
	// moderate moves a power of two to the exponent, if a product with x might be out of range.
	moderate := func(x float64) float64 {
		if 0x1p-500 < math.Abs(x) && math.Abs(x) < 0x1p500 {
			return x
		}
		x, power := math.Frexp(x)
		exponent += power
		return x
	}
	for i := range lu.Rows {
		fraction = moderate(fraction * moderate(float64(*lu.at(i, i))))
	}
	return fraction, exponent
}

// factorize is Gaussian elimination with partial pivoting: P·a = L·U, where L has a
// unit diagonal. It exchanges the rows of x too, if there is one. The sign is that of
// P, or 0 if a is singular, or NaN if it is not finite.
//
// A block of columns is eliminated alone. Then the rows of U to its right are solved
// for, and one product updates what is left.
func (s *Solver[T]) factorize(a, x *Matrix[T]) (lu Matrix[T], sign T) {
	n := a.Rows
	lu = Dense(s.work, n, n)
	copy(lu.Data, a.Data)
	sign = 1
	for left := 0; left < n; left += block {
		right := min(left+block, n)
		if n-left <= smallOrder {
			right = n
			sign *= eliminate(&lu, x, left)
		} else {
			sign *= s.eliminatePanel(&lu, x, left, right)
		}
		if right < n {
			l, u := lu.part(left, right, left, right), lu.part(left, right, right, n)
			s.substituteForward(&u, &l, true)
			s.addProduct(lu.part(right, n, right, n), -1, lu.part(right, n, left, right), u, plain)
		}
	}
	return lu, sign * regularity(&lu)
}

// exchange brings the row of a pivot into place, and returns the sign of that permutation.
func exchange[T Float](lu, x *Matrix[T], row, pivot int) (sign T) {
	if row == pivot {
		return 1
	}
	lu.swapRows(row, pivot)
	if x != nil {
		x.swapRows(row, pivot)
	}
	return -1
}

// largest finds the first element of the greatest magnitude among x[k·step], for k below count.
func largest[T Float](x []T, step, count int) int {
	best, most := 0, abs(x[0])
	for k := 1; k < count; k++ {
		if size := abs(x[k*step]); size > most {
			best, most = k, size
		}
	}
	return best
}

// eliminate finishes the factorisation from a column on, a row operation at a time.
func eliminate[T Float](lu, x *Matrix[T], first int) (sign T) {
	n := lu.Rows
	sign = 1
	for j := first; j < n-1; j++ {
		sign *= exchange(lu, x, j, j+largest(lu.Data[j*n+j:], n, n-j))
		pivotRow := lu.row(j)[j:]
		if pivotRow[0] == 0 {
			continue
		}
		for i := j + 1; i < n; i++ {
			row := lu.row(i)[j:]
			row[0] /= pivotRow[0]
			addScaled(row[1:], -row[0], pivotRow[1:])
		}
	}
	return sign
}

// eliminatePanel factorises the columns from left to right. It works on their transpose,
// where each is contiguous, and brings a column up to date only when its turn comes.
func (s *Solver[T]) eliminatePanel(lu, x *Matrix[T], left, right int) (sign T) {
	n := lu.Rows
	height := n - left
	columns := Dense(s.work[n*n:], right-left, height)
	for i := range height {
		for j, v := range lu.row(left + i)[left:right] {
			*columns.at(j, i) = v
		}
	}
	sign = 1
	for j := range columns.Rows {
		column := columns.row(j)
		for k := range j { // the part that belongs to U
			addScaled(column[k+1:j], -column[k], columns.row(k)[k+1:])
		}
		s.addRows(column[j:], -1, column, 1, columns.Data[j:], height, j)

		pivot := j + largest(column[j:], 1, height-j)
		sign *= exchange(lu, x, left+j, left+pivot)
		for k := range columns.Rows {
			other := columns.row(k)
			other[j], other[pivot] = other[pivot], other[j]
		}
		if column[j] != 0 {
			divide(column[j+1:], column[j])
		}
	}
	for i := range height {
		row := lu.row(left + i)[left:right]
		for j := range row {
			row[j] = *columns.at(j, i)
		}
	}
	return sign
}

// regularity is 1 for the factors of a regular matrix, 0 if a pivot is negligible, and
// NaN if they are not finite. Every element of the factors is a term of some pivot.
func regularity[T Float](lu *Matrix[T]) T {
	var verdict T = 1
	for i := range lu.Rows {
		row := lu.row(i)
		var subtracted T
		for k, l := range row[:i] {
			subtracted += abs(l * *lu.at(k, i))
		}
		if !isFinite(subtracted) || !isFinite(row[i]) {
			return T(math.NaN())
		}
		if isNegligible(abs(row[i]), subtracted) {
			verdict = 0
		}
	}
	return verdict
}
