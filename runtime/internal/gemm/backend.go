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

	// kernel returns the routine for tiles of the given shape.
	kernel func(rows, cols int) func(*tile)
	// copy moves a matrix between any two layouts, an element at a time.
	copy func(to, from view, rows, cols int)

	// The vector packers are optional.
	copiers    []func(*packing) // by the number of vectors in a panel's row, less one
	transposer func(*packing)
	square     int // side of the blocks that transposer turns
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
	// A kernel may prefetch the rest of one run, and then the runs in the array
	// that wishes spans. It leaves here how far it came.
	fetching, wishes run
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

// multiply sets c, or adds to it, the product of strips a and panels b.
func (k *backend) multiply(t *tile, a, b panels, c view, rows, cols, depth int, accumulate bool) {
	t.aRowStep, t.aColStep, t.bRowStep, t.cRowStep = a.rowStep, a.colStep, b.rowStep, c.rowStep
	t.depth, t.accumulate = depth, accumulate
	row, strip := 0, 0
	if cols <= k.cols && rows >= 2*k.rows {
		// With one panel, a call goes down C instead of across it.
		strip = rows/k.rows - min(rows%k.rows, 1)
		row, t.aStep, t.bStep, t.cStep = strip*k.rows, a.step, 0, k.rows*c.rowStep
		t.a, t.b, t.c, t.rows, t.cols, t.count = a.at, b.at, c.at, k.rows, cols, strip
		k.kernel(k.rows, cols)(t)
	}
	t.aStep, t.bStep, t.cStep = 0, b.step, k.cols*k.size
	whole, rest := cols/k.cols, cols%k.cols
	for inPlace := a.step == k.rows*a.rowStep; row < rows; row, strip = row+t.rows, strip+1 {
		if inPlace {
			t.a, t.rows = unsafe.Add(a.at, row*a.rowStep), k.stripRows(rows-row)
		} else {
			t.a, t.rows = unsafe.Add(a.at, strip*a.step), min(k.rows, rows-row)
		}
		if whole > 0 {
			t.b, t.c, t.cols, t.count = b.at, unsafe.Add(c.at, row*c.rowStep), k.cols, whole
			k.kernel(t.rows, k.cols)(t)
		}
		if rest > 0 {
			t.b, t.c, t.cols, t.count = unsafe.Add(b.at, whole*b.step), unsafe.Add(c.at, row*c.rowStep+whole*t.cStep), rest, 1
			k.kernel(t.rows, rest)(t)
		}
	}
}
