package linalg

import "math"

// EighWork is the work that [Solver.Eigh] takes.
func EighWork(n int) int {
	return n*n + 3*n + max(deferredWork(n), rotationWork(n))
}

// Eigh sets values to the eigenvalues of (a + aᵀ)/2 in ascending order and, unless it
// is nil, the columns of vectors to their eigenvectors. All are NaN if a is not finite.
//
// Reflections reduce the matrix to a tridiagonal T = Qᵀ·A·Q (tridiagonal.go). Rotations
// then take T to a diagonal, and are applied to Qᵀ, whose rows become the eigenvectors
// (rotations.go).
func (s *Solver[T]) Eigh(values []T, vectors, a *Matrix[T]) {
	n := a.Rows
	free := s.work
	take := func(count int) []T {
		taken := free[:count]
		free = free[count:]
		return taken
	}
	m := Dense(take(n*n), n, n)
	t := tridiagonal[T]{diagonal: values, beside: take(n), scales: take(n)}
	spare := take(n)
	var rows Matrix[T] // empty unless the vectors are wanted

	m.symmetrize(a)
	exponent, ok := normalize(m.Data)
	if ok {
		s.reduce(&m, &t, spare, free)
		if vectors != nil {
			s.formQ(vectors, &m, t.scales, spare, free)
			rows = m // the reflections are no longer needed
			rows.setTranspose(vectors)
		}
		ok = s.diagonalize(&t, &rows, free)
	}
	if !ok {
		fillNaN(values)
		if vectors != nil {
			fillNaN(vectors.Data)
		}
		return
	}

	sortEigenpairs(values, &rows)
	scaleByPower(values, exponent)
	if vectors != nil {
		for i := range n {
			orient(rows.row(i))
		}
		vectors.setTranspose(&rows)
	}
}

// normalize divides very large or small elements by 2^exponent, so that their squares
// neither overflow nor vanish. It reports whether all are finite.
func normalize[T Float](x []T) (exponent int, ok bool) {
	var most T
	for _, v := range x {
		if !isFinite(v) {
			return 0, false
		}
		if abs(v) > most {
			most = abs(v)
		}
	}
	if 0x1p-10 < most && most < 0x1p20 {
		return 0, true
	}
	_, exponent = math.Frexp(float64(most))
	scaleByPower(x, -exponent)
	return exponent, true
}

func scaleByPower[T Float](x []T, exponent int) {
	if exponent == 0 {
		return
	}
	// 2^exponent itself may be out of range.
	first, second := math.Ldexp(1, exponent/2), math.Ldexp(1, exponent-exponent/2)
	for i := range x {
		x[i] = T(float64(x[i]) * first * second)
	}
}

// sortEigenpairs is a selection sort, which moves each vector once. There may be no vectors.
func sortEigenpairs[T Float](values []T, vectors *Matrix[T]) {
	for i := range values {
		least := i
		for j := i + 1; j < len(values); j++ {
			if values[j] < values[least] {
				least = j
			}
		}
		values[i], values[least] = values[least], values[i]
		if vectors.Rows > 0 && least != i {
			vectors.swapRows(i, least)
		}
	}
}

// orient chooses a vector's sign, so that its first element within a tenth of the largest
// is positive. The largest alone would leave a vector such as (1, -1) to rounding.
func orient[T Float](v []T) {
	large := 0.9 * abs(v[largest(v, 1, len(v))])
	first := 0
	for abs(v[first]) < large {
		first++
	}
	if v[first] < 0 {
		scale(v, -1)
	}
}
