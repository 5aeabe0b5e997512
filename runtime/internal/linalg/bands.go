package linalg

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// Rotation i of sweep k must follow rotation i+1 of its own sweep and rotation i-1 of the
// last, so a batch of sweeps can be cut into slanted bands, by ranges of i-k. A band touches
// few rows: its rotations are multiplied into one small matrix, and that is applied as a
// product (Lang, "Using Level 3 BLAS in Rotation-Based Algorithms", 1998).

const (
	sweepsPerBatch = 16
	bandRows       = 2 * sweepsPerBatch
	// stripCols is how many columns of the eigenvectors one task takes through all the bands.
	stripCols = 128
)

// batch is some recorded sweeps, which are yet to be applied to the rows of vectors.
type batch[T Float] struct {
	solver         *Solver[T]
	vectors        Matrix[T]
	sweeps         [sweepsPerBatch]sweep
	count          int
	cosines, sines Matrix[T] // a row for each sweep
	bands          []T       // room for the matrix of each
}

func bandCount(n int) int { return ints.CeilDiv(n, sweepsPerBatch) + 1 }

func (b *batch[T]) start(s *Solver[T], vectors *Matrix[T], n int, work []T) {
	b.solver = s
	b.vectors = *vectors
	b.count = 0
	b.cosines = Dense(work, sweepsPerBatch, n)
	b.sines = Dense(work[sweepsPerBatch*n:], sweepsPerBatch, n)
	b.bands = work[2*sweepsPerBatch*n:]
}

// add records the sweep whose rotations have been written to the next row.
func (b *batch[T]) add(done sweep) {
	b.sweeps[b.count] = done
	b.count++
	if b.count == sweepsPerBatch {
		b.flush()
	}
}

func (b *batch[T]) flush() {
	if b.count == 0 {
		return
	}
	n := b.vectors.Rows
	b.solver.team.For(bandCount(n), (*bandBuilder[T])(b))
	b.solver.team.For(ints.CeilDiv(n, stripCols), (*bandApplier[T])(b))
	b.count = 0
}

// band locates the band with the given number, which counts in the order of application.
// It has the rotations with top ≤ i-k < top+sweepsPerBatch. Its matrix is for the rows
// from low on, and is empty if it has no rotation.
func (b *batch[T]) band(number int) (matrix Matrix[T], top, low int) {
	n := b.vectors.Rows
	top = n - 1 - (number+1)*sweepsPerBatch
	low = max(top, 0)
	for k := range b.count {
		if first, end := b.share(k, top); first < end {
			rows := min(top+bandRows, n) - low
			return Dense(b.bands[number*bandRows*bandRows:], rows, rows), top, low
		}
	}
	return Matrix[T]{}, top, low
}

// share is the range of a sweep's rotations that lie in a band.
func (b *batch[T]) share(k, top int) (first, end int) {
	return max(top+k, b.sweeps[k].first), min(top+k+sweepsPerBatch, b.sweeps[k].end)
}

// bandBuilder and bandApplier are a batch as the pool sees it.
type (
	bandBuilder[T Float] batch[T]
	bandApplier[T Float] batch[T]
)

// Do multiplies the rotations of one band.
func (job *bandBuilder[T]) Do(number, _ int) {
	b := (*batch[T])(job)
	m, top, low := b.band(number)
	m.setIdentity()
	for k := range b.count {
		first, end := b.share(k, top)
		for i := end - 1; i >= first; i-- {
			// So far these two rows have met only those from i-k to the end of this sweep's share.
			from, to := max(i-k-low, 0), min(top+k+sweepsPerBatch+1-low, m.Cols)
			rotate(m.row(i - low)[from:to], m.row(i + 1 - low)[from:], *b.cosines.at(k, i), *b.sines.at(k, i))
		}
	}
}

// Do takes one strip of columns through every band.
func (job *bandApplier[T]) Do(strip, worker int) {
	b := (*batch[T])(job)
	w, n, size := &b.solver.workers[worker], b.vectors.Rows, sizeOf[T]()
	left := strip * stripCols
	for number := range bandCount(n) {
		m, _, low := b.band(number)
		if m.Rows == 0 {
			continue
		}
		rows := b.vectors.part(low, low+m.Rows, left, min(left+stripCols, n))
		old := Dense(w.left, rows.Rows, rows.Cols)
		for i := range rows.Rows {
			copy(old.row(i), rows.row(i))
			clear(rows.row(i))
		}
		steps := gemm.Steps{ARow: m.Stride * size, ACol: size, BRow: old.Stride * size, CRow: rows.Stride * size}
		c, band, from := unsafe.Pointer(&rows.Data[0]), unsafe.Pointer(&m.Data[0]), unsafe.Pointer(&old.Data[0])
		b.solver.kernels.AddBlock(&w.workspace, c, band, from, w.right, steps, rows.Rows, rows.Cols, m.Rows)
	}
}
