package linalg

// Cholesky sets l to the lower triangular L with L·Lᵀ = (a + aᵀ)/2, or to NaN if that
// is not positive definite. Both matrices are contiguous.
func (s *Solver[T]) Cholesky(l, a *Matrix[T]) {
	var isDefinite bool
	if a.Rows <= 2*smallOrder {
		isDefinite = choleskyByColumns(l.Data, a.Data, a.Rows)
	} else {
		isDefinite = s.choleskyByBlocks(l, a)
	}
	if !isDefinite {
		fillNaN(l.Data)
	}
}

// isPositive reports whether what is left of a diagonal element can be a pivot.
func isPositive[T Float](pivot, diagonal T) bool {
	return isFinite(pivot) && pivot > 0 && !isNegligible(pivot, diagonal-pivot)
}

// choleskyByColumns makes each element from the dot product of two finished parts of rows.
func choleskyByColumns[T Float](l, a []T, n int) bool {
	for j := range n {
		row := l[j*n:][:n]
		finished := row[:j]
		pivot := a[j*n+j] - dot(finished, finished)
		if !isPositive(pivot, a[j*n+j]) {
			return false
		}
		root := sqrt(pivot)
		row[j] = root
		for i := j + 1; i < n; i++ {
			l[i*n+j] = (mean(a[i*n+j], a[j*n+i]) - dot(finished, l[i*n:])) / root
			row[i] = 0
		}
	}
	return true
}

// choleskyByBlocks computes U = Lᵀ, whose rows are contiguous, a block of rows at a time.
// Each row of a block is brought up to date with those above it, and then one product
// subtracts the block from all the rows below.
func (s *Solver[T]) choleskyByBlocks(l, a *Matrix[T]) bool {
	n, u := a.Rows, l
	u.symmetrize(a)
	for top := 0; top < n; top += block {
		bottom := min(top+block, n)
		for i := top; i < bottom; i++ {
			row, above := u.row(i)[i:], u.Data[top*n+i:]
			s.addRows(row, -1, above, n, above, n, i-top)
			if !isPositive(row[0], *a.at(i, i)) {
				return false
			}
			row[0] = sqrt(row[0])
			scale(row[1:], 1/row[0]) // a root is never so small that this overflows
		}
		if bottom < n {
			panel := u.part(top, bottom, bottom, n)
			s.addProduct(u.part(bottom, n, bottom, n), -1, panel, panel, transposedA|upperOnly)
		}
	}
	for i := range n {
		below := l.row(i)[:i]
		for j := range below {
			below[j] = u.Data[j*n+i]
		}
	}
	for i := range n {
		clear(l.row(i)[i+1:])
	}
	return true
}
