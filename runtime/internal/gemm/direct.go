package gemm

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// Kernels gives direct use of the micro-kernels, for products whose operands
// are too scattered to be a [Problem], such as those of a convolution.
type Kernels struct{ backend *backend }

// NewKernels returns a set's kernels for one element type.
func NewKernels(set isa.Set, float64s bool) Kernels { return Kernels{backendFor(set, float64s)} }

// PanelCols is the width of B that the kernels take at a time.
func (k Kernels) PanelCols() int { return k.backend.cols }

// Lanes is the number of elements in a vector.
func (k Kernels) Lanes() int { return k.backend.lanes }

// Pack copies depth × cols elements into rows of the given width, which is at most
// PanelCols and a multiple of Lanes. The steps of the source are in bytes.
func (k Kernels) Pack(w *Workspace, to, from unsafe.Pointer, rowStep, colStep, depth, cols, width int) {
	k.backend.pack(&w.packing, to, view{from, rowStep, colStep}, depth, cols, width)
}

// Prefetcher is a short list of memory that a worker will need soon. It must be on the heap.
type Prefetcher struct {
	ranges [3]addressRange
	count  int
}

// Add lists some memory, which need not exist, if there is room.
func (p *Prefetcher) Add(base unsafe.Pointer, offset, bytes int) {
	if p.count < len(p.ranges) && bytes > 0 {
		start := uintptr(base) + uintptr(offset)
		p.ranges[p.count] = addressRange{from: start &^ (cacheLine - 1), until: start + uintptr(bytes)}
		p.count++
	}
}

// Start has a workspace's next products ask for the listed memory while they
// compute, in place of any other. It starts a new list.
func (p *Prefetcher) Start(w *Workspace) {
	first := uintptr(unsafe.Pointer(&p.ranges))
	w.tile.fetching = addressRange{}
	w.tile.toFetch = addressRange{first, first + uintptr(p.count*rangeBytes)}
	p.count = 0
}

// Segment is a stretch of a product's terms, which starts so many bytes into A
// and into B.
type Segment struct{ A, B, Depth int }

// next returns the segment after s in its list. It is in bounds because a
// segment of depth 0, which s is not, ends every list.
func (s *Segment) next() *Segment {
	return (*Segment)(unsafe.Add(unsafe.Pointer(s), unsafe.Sizeof(*s)))
}

// continues reports whether s starts, in both operands, where another segment ends.
func (s *Segment) continues(before Segment, steps Steps) bool {
	return s.A == before.A+before.Depth*steps.ACol && s.B == before.B+before.Depth*steps.BRow
}

// Steps are the distances in bytes between an operand's rows or columns. The
// columns of B and C are adjacent.
type Steps struct{ ARow, ACol, BRow, CRow int }

// Terms are the columns of A, and rows of B, that a product sums. The zero value has none.
type Terms struct {
	first Segment
	more  *Segment // nil, or the others, relative to the first, and then one of depth 0
}

// FirstTerms returns the first so many terms.
func FirstTerms(depth int) Terms { return Terms{first: Segment{Depth: depth}} }

// JoinTerms returns the terms of some segments. It joins those that follow on from
// each other, given the steps ACol and BRow.
func JoinTerms(segments []Segment, steps Steps) Terms {
	var joined []Segment
	for _, s := range segments {
		last := len(joined) - 1
		switch {
		case last >= 0 && s.continues(joined[last], steps):
			joined[last].Depth += s.Depth
		case s.Depth > 0:
			joined = append(joined, s)
		}
	}
	if len(joined) == 0 {
		return Terms{}
	}
	first := joined[0]
	var more []Segment
	for _, s := range joined[1:] {
		more = append(more, Segment{s.A - first.A, s.B - first.B, s.Depth})
	}
	more = append(more, Segment{})
	return Terms{first, &more[0]}
}

// Repeat is a number of products, and the bytes from the operands of each to those of the next.
type Repeat struct{ Count, A, B, C int }

// Product is C = A·B, or C += A·B, on Rows × Cols elements.
type Product struct {
	A, B, C unsafe.Pointer
	Steps
	Rows, Cols int
	Terms      Terms
	Accumulate bool
	Each       Repeat // the zero value is one product
}

// Multiply computes a product on the calling thread.
func (k Kernels) Multiply(w *Workspace, p *Product) {
	b, t, first := k.backend, &w.tile, p.Terms.first
	if first.Depth == 0 {
		for i := 0; i < max(p.Each.Count, 1) && !p.Accumulate; i++ {
			b.clear(view{unsafe.Add(p.C, i*p.Each.C), p.CRow, b.size}, p.Rows, p.Cols)
		}
		return
	}
	t.more = p.Terms.more
	left := view{unsafe.Add(p.A, first.A), p.ARow, p.ACol}
	right := view{unsafe.Add(p.B, first.B), p.BRow, b.size}
	out := view{p.C, p.CRow, b.size}
	if p.Each.Count <= 1 {
		b.multiply(t, panels{left, b.rows * p.ARow}, panels{right, b.cols * b.size}, out, p.Rows, p.Cols, first.Depth, p.Accumulate)
		return
	}

	// One call of a kernel computes the same tile of every product.
	t.setSteps(p.Steps)
	t.aStep, t.bStep, t.cStep = p.Each.A, p.Each.B, p.Each.C
	t.depth = first.Depth
	t.accumulate = p.Accumulate
	for col := 0; col < p.Cols; col += b.cols {
		t.b = right.from(0, col).at
		for row := 0; row < p.Rows; {
			height := b.stripRows(p.Rows - row)
			t.a, t.c = left.from(row, 0).at, out.from(row, col).at
			b.run(t, height, min(b.cols, p.Cols-col), p.Each.Count)
			row += height
		}
	}
}

var zero uint64

func (k *backend) clear(c view, rows, cols int) {
	if c.colStep != k.size {
		k.copy(c, view{at: unsafe.Pointer(&zero)}, rows, cols)
		return
	}
	for row := range rows {
		clear(unsafe.Slice((*byte)(c.from(row, 0).at), cols*k.size))
	}
}
