package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
)

// narrowGradient is the filter's gradient when the windows have only a few channels. It
// computes the transposes of [directGradient]'s products, whose vectors run along the image's
// channels. A worker sums [window channel][element][image channel] after its slab, and
// transposes that at the end of a share.
type narrowGradient struct {
	*sweep
	strips       []strip
	productSteps gemm.Steps
	terms        map[point]gemm.Terms // by the extent of a box
}

// hasNarrowGradient reports whether the windows' channels fill at most half a vector,
// and the image's fill a whole one.
func (p *problem) hasNarrowGradient() bool {
	return p.Groups == 1 && 2*p.to <= p.kernels.Lanes() && p.from >= p.kernels.Lanes()
}

func newNarrowGradient(p *problem) Plan {
	g := &narrowGradient{terms: map[point]gemm.Terms{}}
	g.sweep = newSweep(p, boxRule{pixel: pixelLayout{bytes: p.from * p.element}, leastCount: leastBoxes, leastBox: leastDepth})
	g.strips = g.stripsOfTaps(true)
	g.productSteps = gemm.Steps{
		ARow: p.element, ACol: p.to * p.element,
		BRow: g.steps[g.lineAxis()], CRow: p.size().volume() * p.from * p.element,
	}
	for _, extent := range g.extents() {
		lines := g.linesOf(extent, g.productSteps.ACol)
		for i, line := range lines {
			lines[i].A, lines[i].B = line.B, line.A
		}
		g.terms[extent] = gemm.JoinTerms(lines, g.productSteps)
	}
	return boxSum{
		problem: p, boxes: g.count(), blocks: 1,
		workerBytes: g.slabBytes() + room(p.filterElements()*p.element), work: p.work(), sum: g.sum,
	}.withShares()
}

func (g *narrowGradient) sum(s *State, w *worker, sum unsafe.Pointer, boxes span, _ int) {
	transposed := unsafe.Add(w.scratch, g.slabBytes())
	for i := range boxes.count {
		origin, extent := g.locate(boxes.first + i)
		windows := g.windowsAt(w, s.Operands[imageOperand], origin, span{count: g.from})
		product := gemm.Product{
			A:     unsafe.Add(s.Operands[cotangentOperand], origin.dot(g.resultStrides)),
			Steps: g.productSteps, Rows: g.to, Terms: g.terms[extent], Accumulate: i > 0,
		}
		for _, strip := range g.strips {
			product.B = unsafe.Add(windows, strip.offset)
			product.C = unsafe.Add(transposed, strip.element*g.from*g.element)
			product.Cols = strip.taps * g.from
			g.kernels.Multiply(&w.Workspace, &product)
		}
	}
	rows := g.size().volume() * g.from
	for row := range rows {
		for col := range g.to {
			copy(bytesAt(sum, (row*g.to+col)*g.element, g.element), bytesAt(transposed, (col*rows+row)*g.element, g.element))
		}
	}
}
