package linalg

import "math"

// This file is the QL algorithm with implicit shifts. Each sweep chases a bulge up a part
// of the tridiagonal matrix by rotations of neighbouring rows, until the element beside
// the part's first diagonal one vanishes.
//
// The eigenvectors need every rotation too, which is most of the work. For a large matrix
// a batch of sweeps is recorded first. Rotation i of sweep k must follow rotation i+1 of
// its own sweep and rotation i-1 of the last, so the batch can be cut into slanted bands
// of constant i-k. A band touches few rows: its rotations are multiplied into one small
// matrix, and that is applied as a product (Lang, "Using Level 3 BLAS in Rotation-Based
// Algorithms", 1998).

const (
	sweepsPerBatch = 16
	bandRows       = 2 * sweepsPerBatch
	// leastBatchedOrder is the smallest matrix for which bands are faster than single rotations.
	leastBatchedOrder = 64
	// An eigenvalue usually takes two sweeps. One that is far smaller than the others may
	// never be resolved to its own precision, so after carefulSweeps theirs will do.
	carefulSweeps = 8
	mostSweeps    = 60
)

// sweep says that a sweep rotated the rows i and i+1, for each i from end-1 down to first.
type sweep struct{ first, end int }

func rotationWork(n int) int { return 2*sweepsPerBatch*n + bandRows*bandRows + bandRows*n }

// diagonalize leaves the eigenvalues on t's diagonal, and rotates the rows of vectors, if
// it has any. It reports whether it converged.
func (s *Solver[T]) diagonalize(t *tridiagonal[T], vectors *Matrix[T], work []T) bool {
	n := len(t.diagonal)
	cosines, sines := Dense(work, sweepsPerBatch, n), Dense(work[sweepsPerBatch*n:], sweepsPerBatch, n)
	work = work[2*sweepsPerBatch*n:]
	norm := abs(t.diagonal[largest(t.diagonal, 1, n)]) + abs(t.beside[largest(t.beside, 1, n)])
	recorded := 0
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
			c, sine := cosines.row(recorded), sines.row(recorded)
			done := t.sweep(first, end, c, sine)
			if vectors.Rows >= leastBatchedOrder {
				s.sweeps[recorded] = done
				recorded++
			} else if vectors.Rows > 0 {
				for i := done.end - 1; i >= done.first; i-- {
					rotate(vectors.row(i), vectors.row(i+1), c[i], sine[i])
				}
			}
			if recorded == sweepsPerBatch {
				s.applyBatch(vectors, s.sweeps[:], &cosines, &sines, work)
				recorded = 0
			}
		}
	}
	if recorded > 0 {
		s.applyBatch(vectors, s.sweeps[:recorded], &cosines, &sines, work)
	}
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

// applyBatch rotates the rows of vectors by some recorded sweeps, a band at a time.
func (s *Solver[T]) applyBatch(vectors *Matrix[T], sweeps []sweep, cosines, sines *Matrix[T], work []T) {
	n := vectors.Rows
	// The band at top has the rotations with top ≤ i-k < top+sweepsPerBatch.
	for top := n - 1 - sweepsPerBatch; top > -bandRows; top -= sweepsPerBatch {
		low, high := max(top, 0), min(top+bandRows, n)
		band := Dense(work, high-low, high-low)
		isEmpty := true
		for k, sweep := range sweeps {
			first, end := max(top+k, sweep.first), min(top+k+sweepsPerBatch, sweep.end)
			if first < end && isEmpty {
				band.setIdentity()
				isEmpty = false
			}
			for i := end - 1; i >= first; i-- {
				// So far these two rows have met only the rows from i-k to the end of this sweep's share.
				from, to := max(i-k-low, 0), min(top+k+sweepsPerBatch+1, high)-low
				rotate(band.row(i - low)[from:to], band.row(i + 1 - low)[from:], *cosines.at(k, i), *sines.at(k, i))
			}
		}
		if isEmpty {
			continue
		}
		rows, old := vectors.rows(low, high), Dense(work[bandRows*bandRows:], high-low, n)
		copy(old.Data, rows.Data)
		clear(rows.Data[:len(old.Data)])
		s.addProduct(rows, 1, band, old, plain)
	}
}
