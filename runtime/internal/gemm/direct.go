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

// Scattered is a product whose terms lie in segments.
type Scattered struct {
	backend  *backend
	steps    Steps
	first    Segment
	segments []Segment // the others, relative to the first, and then one of depth 0
}

// Scattered prepares a product. It joins segments that follow on from each other.
func (k Kernels) Scattered(steps Steps, segments []Segment) *Scattered {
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
	p := &Scattered{backend: k.backend, steps: steps}
	for i, s := range joined {
		if i == 0 {
			p.first = s
		} else {
			p.segments = append(p.segments, Segment{s.A - p.first.A, s.B - p.first.B, s.Depth})
		}
	}
	p.segments = append(p.segments, Segment{})
	return p
}

// Run sets rows × cols elements of C to the product, or adds it to them.
func (p *Scattered) Run(w *Workspace, a, b, c unsafe.Pointer, rows, cols int, accumulate bool) {
	k := p.backend
	out := view{c, p.steps.CRow, k.size}
	if p.first.Depth == 0 {
		if !accumulate {
			k.clear(out, rows, cols)
		}
		return
	}
	w.tile.more = &p.segments[0]
	strips := panels{view{unsafe.Add(a, p.first.A), p.steps.ARow, p.steps.ACol}, k.rows * p.steps.ARow}
	right := panels{view{unsafe.Add(b, p.first.B), p.steps.BRow, k.size}, k.cols * k.size}
	k.multiply(&w.tile, strips, right, out, rows, cols, p.first.Depth, accumulate)
}

// Repeat is a number of products that share B, and the bytes between their As and their Cs.
type Repeat struct{ Count, A, C int }

// RunEach is Run for several products, which set C and are at most a panel wide.
func (p *Scattered) RunEach(w *Workspace, a, b, c unsafe.Pointer, rows, cols int, each Repeat) {
	k, t := p.backend, &w.tile
	if p.first.Depth == 0 {
		for i := range each.Count {
			p.Run(w, a, b, unsafe.Add(c, i*each.C), rows, cols, false)
		}
		return
	}
	t.setSteps(p.steps)
	t.aStep, t.bStep, t.cStep = each.A, 0, each.C
	t.b = unsafe.Add(b, p.first.B)
	t.depth = p.first.Depth
	t.more = &p.segments[0]
	t.accumulate = false
	for row := 0; row < rows; {
		height := k.stripRows(rows - row)
		t.a = unsafe.Add(a, p.first.A+row*t.aRowStep)
		t.c = unsafe.Add(c, row*t.cRowStep)
		k.run(t, height, cols, each.Count)
		row += height
	}
}

var zero uint64

func (k *backend) clear(c view, rows, cols int) {
	k.copy(c, view{at: unsafe.Pointer(&zero)}, rows, cols)
}
