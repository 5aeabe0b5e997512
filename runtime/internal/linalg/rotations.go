package linalg

import "math"

// This file is the QL algorithm with implicit shifts. Each sweep chases a bulge up a part
// of the tridiagonal matrix by rotations of neighbouring rows, until the element beside
// the part's first diagonal one vanishes.
//
// The eigenvectors need every rotation too, which is most of the work. For a large matrix
// a batch of sweeps is recorded first, and applied by products (bands.go).

const (
	// leastBatchedOrder is the smallest matrix for which bands are faster than single rotations.
	leastBatchedOrder = 64
	// An eigenvalue usually takes two sweeps. One that is far smaller than the others may
	// never be resolved to its own precision, so after carefulSweeps theirs will do.
	carefulSweeps = 8
	mostSweeps    = 60
)

// sweep says that a sweep rotated the rows i and i+1, for each i from end-1 down to first.
type sweep struct{ first, end int }

func rotationWork(n int) int { return 2*sweepsPerBatch*n + bandCount(n)*bandRows*bandRows }

// diagonalize leaves the eigenvalues on t's diagonal, and rotates the rows of vectors, if
// it has any. It reports whether it converged.
func (s *Solver[T]) diagonalize(t *tridiagonal[T], vectors *Matrix[T], work []T) bool {
	n := len(t.diagonal)
	b := &s.batch
	b.start(s, vectors, n, work)
	norm := abs(t.diagonal[largest(t.diagonal, 1, n)]) + abs(t.beside[largest(t.beside, 1, n)])
	for first := range n {
		negligible := tiny[T]()
		for sweeps := 0; ; sweeps++ {
			if sweeps == carefulSweeps {
				negligible = epsilon[T]() * norm
			}
			end := t.endOfPart(first, negligible)
			if end == first {
				break
			}
			if sweeps == mostSweeps {
				return false
			}
			cosines, sines := b.cosines.row(b.count), b.sines.row(b.count)
			done := t.sweep(first, end, cosines, sines)
			if vectors.Rows >= leastBatchedOrder {
				b.add(done)
			} else if vectors.Rows > 0 {
				for i := done.end - 1; i >= done.first; i-- {
					rotate(vectors.row(i), vectors.row(i+1), cosines[i], sines[i])
				}
			}
		}
	}
	b.flush()
	return true
}

// endOfPart returns the first row, from the given one on, that is not joined to the next.
func (t *tridiagonal[T]) endOfPart(first int, negligible T) int {
	last := len(t.diagonal) - 1
	for i := first; i < last; i++ {
		rounding := epsilon[T]() / 2 * (abs(t.diagonal[i]) + abs(t.diagonal[i+1]))
		if abs(t.beside[i]) <= rounding+negligible {
			return i
		}
	}
	return last
}

// sweep does one step of QL on the rows from first to end, and records its rotations.
// It computes in float64, where no square of a normalised element is out of range.
func (t *tridiagonal[T]) sweep(first, end int, cosines, sines []T) sweep {
	d, e := t.diagonal, t.beside
	// Wilkinson's shift is the eigenvalue of the leading 2 × 2 block that is nearer to d[first].
	ratio := float64(d[first+1]-d[first]) / (2 * float64(e[first]))
	shift := float64(d[first]) - float64(e[first])/(ratio+math.Copysign(math.Sqrt(ratio*ratio+1), ratio))

	target := float64(d[end]) - shift // the element into which the next rotation turns the bulge
	cosine, sine := 1.0, 1.0
	moved := 0.0 // what the last rotation took from the next diagonal element
	for i := end - 1; i >= first; i-- {
		bulge, beside := sine*float64(e[i]), cosine*float64(e[i])
		length := math.Sqrt(bulge*bulge + target*target)
		e[i+1] = T(length)
		lower := float64(d[i+1]) - moved
		if length < 0x1p-500 { // the bulge has vanished, and the matrix splits here
			d[i+1] = T(lower)
			e[end] = 0
			return sweep{i + 1, end}
		}
		sine, cosine = bulge/length, target/length
		mixed := (float64(d[i])-lower)*sine + 2*cosine*beside
		moved = sine * mixed
		d[i+1] = T(lower + moved)
		target = cosine*mixed - beside
		cosines[i], sines[i] = T(cosine), T(sine)
	}
	d[first] -= T(moved)
	e[first] = T(target)
	e[end] = 0
	return sweep{first, end}
}

func rotate[T Float](upper, lower []T, cosine, sine T) {
	lower = lower[:len(upper)]
	for j, x := range upper {
		y := lower[j]
		upper[j] = cosine*x - sine*y
		lower[j] = sine*x + cosine*y
	}
}
