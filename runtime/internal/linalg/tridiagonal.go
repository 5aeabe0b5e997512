package linalg

import "math"

// tridiagonal is a symmetric tridiagonal matrix. beside[i] joins rows i and i+1.
type tridiagonal[T Float] struct {
	diagonal, beside []T
	scales           []T // the τ of each reflection I - τ·v·vᵀ that made it
}

// deferred is the matrix M - Σ leftₖ·rightₖᵀ. Each update of rank one would pass over all
// of M, so they are gathered and then subtracted as one product. Only the corner of the
// matrix from some row and column on is in use, and a vector is 0 before its own corner.
type deferred[T Float] struct {
	solver      *Solver[T]
	m           Matrix[T]
	left, right Matrix[T] // a row for each pending update
	weights     []T
	pending     int
}

// leastDeferredOrder is the smallest matrix whose updates are worth gathering.
const leastDeferredOrder = 24

func deferredWork(n int) int { return 2*block*n + block }

func (s *Solver[T]) newDeferred(m *Matrix[T], work []T) deferred[T] {
	n := m.Rows
	return deferred[T]{
		solver: s, m: *m,
		left: Dense(work, block, n), right: Dense(work[block*n:], block, n), weights: work[2*block*n:][:block],
	}
}

// subtract subtracts left·rightᵀ from the corner that has their length.
func (d *deferred[T]) subtract(left, right []T) {
	corner := d.m.Rows - len(left)
	if d.m.Rows < leastDeferredOrder {
		for i, x := range left {
			addScaled(d.m.row(corner + i)[corner:], -x, right)
		}
		return
	}
	clear(d.left.row(d.pending)[:corner])
	clear(d.right.row(d.pending)[:corner])
	copy(d.left.row(d.pending)[corner:], left)
	copy(d.right.row(d.pending)[corner:], right)
	d.pending++
	if d.pending == block {
		d.flush(corner)
	}
}

// flush brings a corner of M up to date.
func (d *deferred[T]) flush(corner int) {
	n := d.m.Rows
	left, right := d.left.part(0, d.pending, corner, n), d.right.part(0, d.pending, corner, n)
	d.solver.addProduct(d.m.part(corner, n, corner, n), -1, left, right, transposedA)
	d.pending = 0
}

// takeRow returns a row from the diagonal on, brought up to date. It is no longer part of the matrix.
func (d *deferred[T]) takeRow(i int) []T {
	n := d.m.Rows
	row := d.m.row(i)[i:]
	d.solver.addRows(row, -1, d.left.Data[i:], n, d.right.Data[i:], n, d.pending)
	return row
}

// combineRows sets y to alpha·vᵀ times the corner that has their length.
func (d *deferred[T]) combineRows(y []T, alpha T, v []T) {
	n := d.m.Rows
	corner := n - len(v)
	clear(y)
	d.solver.addRows(y, alpha, v, 1, d.m.Data[corner*n+corner:], n, len(v))
	for k := range d.pending {
		d.weights[k] = dot(v, d.left.row(k)[corner:])
	}
	d.solver.addRows(y, -alpha, d.weights, 1, d.right.Data[corner:], n, d.pending)
}

// reduce is Householder's reduction of a symmetric matrix to tridiagonal form. It leaves
// the vector of reflection i in row i of m, to the right of the diagonal.
func (s *Solver[T]) reduce(m *Matrix[T], t *tridiagonal[T], spare, work []T) {
	a := s.newDeferred(m, work)
	for i := range m.Rows {
		row := a.takeRow(i)
		v := row[1:]
		t.diagonal[i] = row[0]
		t.beside[i], t.scales[i] = reflection(v)
		tau := t.scales[i]
		if tau == 0 {
			continue
		}
		// H·A·H = A - v·wᵀ - w·vᵀ, where p = τ·A·v and w = p - (τ/2)(pᵀv)·v.
		w := spare[:len(v)]
		a.combineRows(w, tau, v)
		addScaled(w, -tau/2*dot(w, v), v)
		a.subtract(v, w)
		a.subtract(w, v)
	}
}

// reflection replaces x with the v, whose first element is 1, for which I - τ·v·vᵀ
// takes x to (head, 0, …, 0). If x is that already, τ is 0.
func reflection[T Float](x []T) (head, tau T) {
	if len(x) == 0 {
		return 0, 0
	}
	var squares float64
	for _, v := range x[1:] {
		squares += float64(v) * float64(v)
	}
	if squares < float64(tiny[T]())*float64(tiny[T]()) {
		return x[0], 0
	}
	first := float64(x[0])
	length := -math.Copysign(math.Sqrt(first*first+squares), first) // the sign that avoids cancellation
	divide(x[1:], T(first-length))
	x[0] = 1
	return T(length), T((length - first) / length)
}

// tiny is far below the rounding error of a normalised matrix, and its square is still a normal number.
func tiny[T Float]() T { return epsilon[T]() * epsilon[T]() / 1024 }

// formQ sets q to the product of the reflections in m. Multiplying from
// the last to the first keeps all but a growing corner the identity.
func (s *Solver[T]) formQ(q, m *Matrix[T], scales, spare, work []T) {
	q.setIdentity()
	product := s.newDeferred(q, work)
	for i := m.Rows - 2; i >= 0; i-- {
		if scales[i] != 0 {
			v := m.row(i)[i+1:]
			w := spare[:len(v)]
			product.combineRows(w, scales[i], v)
			product.subtract(v, w)
		}
	}
	product.flush(0)
}
