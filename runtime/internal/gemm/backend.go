package gemm

import (
	"cmp"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// backend is the micro-kernels of one instruction set for one element type.
type backend struct {
	size       int // bytes in an element
	lanes      int // elements in a vector
	rows, cols int // of the largest register tile

	one unsafe.Pointer // to the number 1

	// kernel returns the routine for tiles of the given shape.
	kernel func(rows, cols int) func(*tile)
	// copy moves a matrix between any two layouts, an element at a time.
	copy func(to, from view, rows, cols int)

	// The vector packers are optional.
	copiers    []func(*packing) // by the number of vectors in a panel's row, less one
	transposer func(*packing)
	square     int // side of the blocks that transposer takes
}

type backendKey struct {
	set  isa.Set
	size int // bytes in an element
}

// backends holds those in assembly, which an architecture adds at start-up.
var backends = map[backendKey]*backend{}

func addBackend(set isa.Set, k *backend) { backends[backendKey{set, k.size}] = k }

var portable32, portable64 = portable[float32](gonum32), portable[float64](gonum64)

//rdcc:uses product
func backendFor(set isa.Set, float64s bool) *backend {
	fallback := portable32
	if float64s {
		fallback = portable64
	}
	return cmp.Or(backends[backendKey{set, fallback.size}], fallback)
}

// tile is the argument of a micro-kernel, which multiplies count strips of A by
// as many panels of B into tiles of C. Steps are in bytes, and the rows of B and
// C are contiguous. A kernel may move a, and touches nothing outside its operands.
type tile struct {
	a, b, c             unsafe.Pointer
	aStep, bStep, cStep int // from each tile's operands to the next's
	aRowStep, aColStep  int
	bRowStep, cRowStep  int
	rows, cols          int
	depth, count        int      // both at least 1
	accumulate          bool     // add to C instead of replacing it
	more                *Segment // nil, or further terms, up to a segment of depth 0
	// A kernel may prefetch the rest of one range, and then the ranges in the
	// [prefetchList] that toFetch spans. It leaves here how far it came.
	fetching, toFetch addressRange
}

// view is a matrix in memory, with steps in bytes.
type view struct {
	at               unsafe.Pointer
	rowStep, colStep int
}

// from returns the view whose first element is v's at (row, col).
func (v view) from(row, col int) view {
	return view{unsafe.Add(v.at, row*v.rowStep+col*v.colStep), v.rowStep, v.colStep}
}

func (v view) transposed() view { return view{v.at, v.colStep, v.rowStep} }

// panels is a matrix cut into slices as wide, or as high, as a register tile.
type panels struct {
	view     // of the first slice
	step int // bytes from each slice to the next
}

func (p panels) panel(index int) view {
	return view{unsafe.Add(p.at, index*p.step), p.rowStep, p.colStep}
}

// stripRows is the height of the next strip, when A can be cut anywhere. Two
// middling strips hide latency that a very thin one would not.
func (k *backend) stripRows(left int) int {
	if k.rows < left && left < 2*k.rows {
		return (left + 1) / 2
	}
	return min(k.rows, left)
}

// setSteps describes the operands' layouts to a kernel.
func (t *tile) setSteps(s Steps) {
	t.aRowStep, t.aColStep = s.ARow, s.ACol
	t.bRowStep = s.BRow
	t.cRowStep = s.CRow
}

// multiply sets c, or adds to it, the product of strips a and panels b. Each call
// of a kernel covers a row of tiles or, if there is only one panel, a column.
func (k *backend) multiply(t *tile, a, b panels, c view, rows, cols, depth int, accumulate bool) {
	t.setSteps(Steps{ARow: a.rowStep, ACol: a.colStep, BRow: b.rowStep, CRow: c.rowStep})
	t.depth = depth
	t.accumulate = accumulate

	strip := 0
	if cols <= k.cols && rows >= 2*k.rows {
		// The last whole strip is left to share a remainder of rows.
		strip = rows/k.rows - min(rows%k.rows, 1)
		t.a, t.b, t.c = a.at, b.at, c.at
		t.aStep, t.bStep, t.cStep = a.step, 0, k.rows*c.rowStep
		k.run(t, k.rows, cols, strip)
	}

	t.aStep, t.bStep, t.cStep = 0, b.step, k.cols*k.size
	wholePanels, restCols := cols/k.cols, cols%k.cols
	cutsAnywhere := a.step == k.rows*a.rowStep // a packed A has fixed strips
	for row := strip * k.rows; row < rows; strip++ {
		var height int
		if cutsAnywhere {
			t.a = a.from(row, 0).at
			height = k.stripRows(rows - row)
		} else {
			t.a = a.panel(strip).at
			height = min(k.rows, rows-row)
		}
		if wholePanels > 0 {
			t.b, t.c = b.at, c.from(row, 0).at
			k.run(t, height, k.cols, wholePanels)
		}
		if restCols > 0 {
			t.b, t.c = b.panel(wholePanels).at, c.from(row, cols-restCols).at
			k.run(t, height, restCols, 1)
		}
		row += height
	}
}

// run computes count tiles of one shape.
func (k *backend) run(t *tile, rows, cols, count int) {
	t.rows, t.cols, t.count = rows, cols, count
	k.kernel(rows, cols)(t)
}
