package gemm

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// packing is the argument of a vector packer. Steps are in bytes.
//
// A copier moves depth rows, each into count panels that are cols wide. It
// writes whole vectors, so it may spill up to a vector past a panel's row.
//
// A transposer transposes count squares that lie along the source's contiguous axis.
type packing struct {
	from, to           unsafe.Pointer
	fromStep, toStep   int // between contiguous runs
	panelStep          int
	depth, cols, count int
}

// panelBytes is the room for one packed panel. The extra line takes a copier's
// spill, and keeps the panels from all starting in one cache set.
func (k *backend) panelBytes(width, depth int) int {
	return ints.RoundUp(width*depth*k.size, cacheLine) + cacheLine
}

func (k *backend) packedAt(at unsafe.Pointer, width, depth int) panels {
	return panels{view{at, width * k.size, k.size}, k.panelBytes(width, depth)}
}

// pack copies a depth×cols matrix into row-major panels of the given width.
func (k *backend) pack(args *packing, scratch unsafe.Pointer, from view, depth, cols, width int) panels {
	to := k.packedAt(scratch, width, depth)
	if from.colStep == k.size && k.copiers != nil {
		whole, rest := cols/width, cols%width
		if whole > 0 {
			k.copyPanels(args, to, from, depth, width, whole)
		}
		if rest > 0 {
			k.copyPanels(args, panels{to.panel(whole), to.step}, from.from(0, cols-rest), depth, rest, 1)
		}
		return to
	}
	for col := 0; col < cols; col += width {
		panel, n := to.panel(col/width), min(width, cols-col)
		if from.rowStep == k.size && k.transposer != nil && min(n, depth) >= k.square {
			k.transposePanel(args, panel, from.from(0, col), depth, n)
		} else {
			k.copy(panel, from.from(0, col), depth, n)
		}
	}
	return to
}

func (k *backend) copyPanels(args *packing, to panels, from view, depth, cols, count int) {
	*args = packing{
		from: from.at, to: to.at, fromStep: from.rowStep, toStep: to.rowStep,
		panelStep: to.step, depth: depth, cols: cols, count: count,
	}
	k.copiers[(cols-1)/k.lanes](args)
}

// transposePanel packs a source whose columns are contiguous. At a ragged edge
// the last square steps back to overlap the one before.
func (k *backend) transposePanel(args *packing, to, from view, depth, cols int) {
	args.fromStep, args.toStep = from.colStep, to.rowStep
	transpose := func(row, col, count int) {
		args.from = from.from(row, col).at
		args.to = to.from(row, col).at
		args.count = count
		k.transposer(args)
	}
	squares, ragged := depth/k.square, depth%k.square != 0
	for next := 0; next < cols; next += k.square {
		col := min(next, cols-k.square)
		transpose(0, col, squares)
		if ragged {
			transpose(depth-k.square, col, 1)
		}
	}
}

// Packer packs the whole of a right operand once, for all the products that use it.
type Packer struct {
	backend *backend
	matrix  Matrix
	k, n    int
}

// NewPacker returns the packer of a problem's B.
func NewPacker(p Problem, set isa.Set) Packer {
	return Packer{backendFor(set, p.Float64), p.B, p.K, p.N}
}

// Panels is the number of parts that can be packed independently.
func (p Packer) Panels() int { return ints.CeilDiv(p.n, p.backend.cols) }

// Bytes is the size of the packed operand.
func (p Packer) Bytes() int { return p.Panels() * p.backend.panelBytes(p.backend.cols, p.k) }

// Pack packs one panel of B into its place in to.
func (p Packer) Pack(w *Workspace, to, b unsafe.Pointer, panel int) {
	k := p.backend
	from := view{b, p.matrix.RowStride * k.size, p.matrix.ColStride * k.size}.from(0, panel*k.cols)
	k.pack(&w.packing, k.packedAt(to, k.cols, p.k).panel(panel).at, from, p.k, min(k.cols, p.n-panel*k.cols), k.cols)
}
