package linalg

import "math"

// SolveTriangular replaces x with A⁻¹·x, where A is the lower or the upper triangle of
// a. A zero or a NaN on the diagonal makes x NaN.
func (s *Solver[T]) SolveTriangular(x, a *Matrix[T], upper bool) {
	for i := range a.Rows {
		pivot := float64(*a.at(i, i))
		if pivot == 0 || math.IsNaN(pivot) {
			fillNaN(x.Data)
			return
		}
	}
	if upper {
		s.substituteBack(x, a)
	} else {
		s.substituteForward(x, a, false)
	}
}

// substitutionBlock is how many rows are solved together. For one right-hand side it is
// fastest to read each row of the triangle once, from end to end.
func substitutionBlock[T Float](x *Matrix[T]) int {
	if x.Cols == 1 {
		return x.Rows
	}
	return block
}

// substituteForward solves with the lower triangle of l, whose diagonal counts as ones
// if isUnit. It finishes a block of rows, and subtracts those from all the later ones.
func (s *Solver[T]) substituteForward(x, l *Matrix[T], isUnit bool) {
	n, height := l.Rows, substitutionBlock(x)
	for top := 0; top < n; top += height {
		bottom := min(top+height, n)
		for i := top; i < bottom; i++ {
			s.addRows(x.row(i), -1, l.row(i)[top:], 1, x.Data[top*x.Stride:], x.Stride, i-top)
			if !isUnit {
				divide(x.row(i), *l.at(i, i))
			}
		}
		if bottom < n {
			s.addProduct(x.rows(bottom, n), -1, l.part(bottom, n, top, bottom), x.rows(top, bottom), plain)
		}
	}
}

// substituteBack solves with the upper triangle of u, from the last row to the first.
func (s *Solver[T]) substituteBack(x, u *Matrix[T]) {
	height := substitutionBlock(x)
	for bottom := u.Rows; bottom > 0; bottom -= height {
		top := max(bottom-height, 0)
		for i := bottom - 1; i >= top; i-- {
			if solved := bottom - 1 - i; solved > 0 {
				s.addRows(x.row(i), -1, u.row(i)[i+1:], 1, x.Data[(i+1)*x.Stride:], x.Stride, solved)
			}
			divide(x.row(i), *u.at(i, i))
		}
		if top > 0 {
			s.addProduct(x.rows(0, top), -1, u.part(0, top, top, bottom), x.rows(top, bottom), plain)
		}
	}
}
