package linalg

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// A product is cut into tiles of the result, one for each task, and its terms into runs.
const (
	tileRows     = 96
	tileCols     = 384
	tileColsUnit = 32 // a multiple of every vector
	tileDepth    = 2 * block

	// leastKernelWork is the fewest multiply-adds that repay a call of the kernels, and
	// leastSharedWork the fewest that repay waking the team.
	leastKernelWork = 128
	leastSharedWork = 1 << 16
)

// Solver holds what the routines need for matrices of one size. It works on one matrix
// at a time.
type Solver[T Float] struct {
	kernels gemm.Kernels
	team    *pool.Team
	workers []worker[T]
	work    []T // for a routine's own vectors and matrices
	product product[T]
	batch   batch[T]
}

type worker[T Float] struct {
	left      []T            // a tile's part of alpha·A
	right     unsafe.Pointer // room to pack its part of B
	workspace gemm.Workspace
}

const cacheLine = 64

func leftBytes[T Float]() int { return tileRows * tileDepth * sizeOf[T]() }

func workerBytes[T Float](kernels gemm.Kernels) int {
	return leftBytes[T]() + kernels.BlockBytes(tileDepth, tileCols)
}

// Bytes is the memory of a solver with so many threads and elements of work. It is a multiple of 64.
func Bytes[T Float](kernels gemm.Kernels, threads, work int) int {
	return threads*workerBytes[T](kernels) + ints.RoundUp(work*sizeOf[T](), cacheLine)
}

// NewSolver returns a solver that shares its large products among a team. The memory
// has [Bytes] bytes, and is aligned to 64.
func NewSolver[T Float](kernels gemm.Kernels, team *pool.Team, work int, memory unsafe.Pointer) *Solver[T] {
	s := &Solver[T]{kernels: kernels, team: team, workers: make([]worker[T], team.Size())}
	s.product.solver = s
	if work > 0 {
		s.work = unsafe.Slice((*T)(unsafe.Add(memory, team.Size()*workerBytes[T](kernels))), work)
	}
	for i := range s.workers {
		own := unsafe.Add(memory, i*workerBytes[T](kernels))
		s.workers[i].left = unsafe.Slice((*T)(own), tileRows*tileDepth)
		s.workers[i].right = unsafe.Add(own, leftBytes[T]())
	}
	return s
}

// product is the update C += alpha·A·B. C overlaps neither A nor B.
type product[T Float] struct {
	solver  *Solver[T]
	c, a, b Matrix[T]
	alpha   T
	form    form
	width   int // of a tile
}

// form is a set of options for a product.
type form uint8

const (
	plain       form = 0
	transposedA form = 1 // a holds Aᵀ
	upperOnly   form = 2 // what lies below the diagonal of C need not be updated
)

// addProduct adds alpha·A·B to c.
func (s *Solver[T]) addProduct(c Matrix[T], alpha T, a, b Matrix[T], f form) {
	work := int64(c.Rows) * int64(c.Cols) * int64(b.Rows)
	if work == 0 {
		return
	}
	p := &s.product
	p.c, p.a, p.b = c, a, b
	p.alpha = alpha
	p.form = f
	across := ints.CeilDiv(c.Cols, tileCols)
	isShared := work >= leastSharedWork
	if isShared {
		across = ints.RoundUp(across, 2) // so that one row of tiles divides evenly too
	}
	p.width = ints.RoundUp(ints.CeilDiv(c.Cols, across), tileColsUnit)
	tasks := ints.CeilDiv(c.Rows, tileRows) * ints.CeilDiv(c.Cols, p.width)
	if isShared {
		s.team.For(tasks, p)
	} else {
		for task := range tasks {
			p.Do(task, 0)
		}
	}
	// An idle solver must not keep the caller's tensors alive.
	*p = product[T]{solver: s}
}

// Do computes one tile.
func (p *product[T]) Do(task, worker int) {
	across := ints.CeilDiv(p.c.Cols, p.width)
	top, left := task/across*tileRows, task%across*p.width
	rows, right := min(tileRows, p.c.Rows-top), min(left+p.width, p.c.Cols)
	if p.form&upperOnly != 0 {
		left = max(left, top)
	}
	if left >= right {
		return
	}
	w := &p.solver.workers[worker]
	size := sizeOf[T]()
	for first := 0; first < p.b.Rows; first += tileDepth {
		depth := min(tileDepth, p.b.Rows-first)
		steps := gemm.Steps{BRow: p.b.Stride * size, CRow: p.c.Stride * size}
		if p.form&transposedA != 0 {
			copyScaled(w.left, p.alpha, p.a.part(first, first+depth, top, top+rows))
			steps.ARow, steps.ACol = size, rows*size
		} else {
			copyScaled(w.left, p.alpha, p.a.part(top, top+rows, first, first+depth))
			steps.ARow, steps.ACol = depth*size, size
		}
		c, a, b := unsafe.Pointer(p.c.at(top, left)), unsafe.Pointer(&w.left[0]), unsafe.Pointer(p.b.at(first, left))
		p.solver.kernels.AddBlock(&w.workspace, c, a, b, w.right, steps, rows, right-left, depth)
	}
}

// copyScaled writes the rows of alpha·m end to end. The kernels only add, so this is
// also how a product is subtracted.
func copyScaled[T Float](to []T, alpha T, m Matrix[T]) {
	for i := range m.Rows {
		row := to[i*m.Cols:][:m.Cols]
		for j, x := range m.row(i) {
			row[j] = alpha * x
		}
	}
}

// addRows adds to y a combination of rows: alpha·x[k·xStep] times the row at
// rows[k·stride], for each k below count.
func (s *Solver[T]) addRows(y []T, alpha T, x []T, xStep int, rows []T, stride, count int) {
	switch {
	case len(y) == 1:
		var sum T
		for k := range count {
			sum += x[k*xStep] * rows[k*stride]
		}
		y[0] += alpha * sum
	case len(y)*count < leastKernelWork:
		for k := range count {
			addScaled(y, alpha*x[k*xStep], rows[k*stride:])
		}
	default:
		weights := Matrix[T]{x, 1, count, count}
		f := plain
		if xStep != 1 {
			weights = Matrix[T]{x, count, 1, xStep}
			f = transposedA
		}
		s.addProduct(Dense(y, 1, len(y)), alpha, weights, Matrix[T]{rows, count, len(y), stride}, f)
	}
}
