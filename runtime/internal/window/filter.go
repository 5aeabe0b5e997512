package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
)

// filter sums, over every window, the outer product of its pixels and its
// cotangent. Its operands are the images, the cotangents and the result.
//
// The boxes are dealt into shares, whose sums are added up at the end.
type filter struct {
	Conv
	Target
	*sweep
	shares   int
	blocks   []block
	products map[point]*gemm.Scattered // by the extent of a box
}

// A block is rows of the filter whose pixels are adjacent in a slab.
type block struct{ offset, row, rows int }

// Filter plans the convolution's transpose in its filter.
func Filter(c Conv, t Target) (Plan, error) {
	const mostShares, sharesBytes = 16, 1 << 20
	f := &filter{Conv: c, Target: t, products: map[point]*gemm.Scattered{}}
	size, depth := c.elementBytes(), c.In/c.Groups
	var err error
	tracks := [Axes]track{c.Axes[0].forward(), c.Axes[1].forward(), c.Axes[2].forward()}
	if f.sweep, err = newSweep(tracks, c.image(), c.In*size, ceilDiv(4, max(c.Batch, 1))); err != nil {
		return f, err
	}
	f.shares = min(c.Batch*f.boxes.volume(), mostShares, max(sharesBytes/f.bytes()/2*2, 2))
	for _, t := range f.taps(c.size()) {
		if last := len(f.blocks) - 1; last >= 0 && t.offset == f.blocks[last].offset+f.blocks[last].rows*size {
			f.blocks[last].rows += depth
		} else {
			f.blocks = append(f.blocks, block{t.offset, t.element * depth, depth})
		}
	}
	steps := gemm.Steps{ARow: size, ACol: c.Axes[2].Stride * f.pixelBytes, BRow: c.Out * size, CRow: c.Out * size}
	for box := range f.boxes.volume() {
		_, extent := f.locate(box)
		if f.products[extent] != nil {
			continue
		}
		var lines []gemm.Segment
		for line := range extent[0] * extent[1] {
			at := point{line / extent[1], line % extent[1], 0}
			lines = append(lines, gemm.Segment{A: f.lineOffset(at[0], at[1]), B: c.windows().index(at) * steps.BRow, Depth: extent[2]})
		}
		f.products[extent] = gemm.NewKernels(t.Set, c.Float64).Scattered(steps, lines)
	}
	return f, nil
}

func (f *filter) bytes() int { return f.size().volume() * f.In / f.Groups * f.Out * f.elementBytes() }

// ScratchBytes has room for each worker's slab, and then each share's sum.
func (f *filter) ScratchBytes() int {
	return f.Threads*f.slabBytes() + f.shares*aligned(f.bytes()) + 64
}

func (f *filter) sum(s *State, share int) unsafe.Pointer {
	return unsafe.Add(s.Scratch, f.Threads*f.slabBytes()+share*aligned(f.bytes()))
}

func (f *filter) Prepare(s *State) func() {
	workspaces, boxes := make([]gemm.Workspace, f.Threads), f.Batch*f.boxes.volume()
	share := job(func(share, worker int) {
		first := share * boxes / f.shares
		for box := first; box < (share+1)*boxes/f.shares; box++ {
			f.add(s, &workspaces[worker], unsafe.Add(s.Scratch, worker*f.slabBytes()), f.sum(s, share), box, box > first)
		}
	})
	total := addShares[float32]
	if f.Float64 {
		total = addShares[float64]
	}
	return func() {
		spread(s.Team, f.work(), f.shares, share)
		total(f, s)
	}
}

func (f *filter) add(s *State, w *gemm.Workspace, slab, sum unsafe.Pointer, box int, accumulate bool) {
	size, example := f.elementBytes(), box/f.boxes.volume()
	origin, extent := f.locate(box % f.boxes.volume())
	f.fill(slab, s.Operands[0], example, origin)
	product, in, out := f.products[extent], f.In/f.Groups, f.Out/f.Groups
	first := (example*f.windows().volume() + f.windows().index(origin)) * f.Out
	for group := range f.Groups {
		cotangents := unsafe.Add(s.Operands[1], (first+group*out)*size)
		for _, b := range f.blocks {
			product.Run(w, unsafe.Add(slab, b.offset+group*in*size), cotangents, unsafe.Add(sum, (b.row*f.Out+group*out)*size), b.rows, out, accumulate)
		}
	}
}

func addShares[T float32 | float64](f *filter, s *State) {
	total := unsafe.Slice((*T)(s.Operands[2]), f.bytes()/f.elementBytes())
	clear(total)
	for share := range f.shares {
		for i, x := range unsafe.Slice((*T)(f.sum(s, share)), len(total)) {
			total[i] += x
		}
	}
}
