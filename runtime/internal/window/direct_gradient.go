package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// directGradient computes the filter's gradient by matrix products. For each tap, the
// left operand has a row for each of the image's channels and a column for each window
// of a box, and is read from the slab. The right operand is the box's cotangents.
//
// A block of the sum is some of the image's channels by some of the windows' channels.
// With several groups, the whole filter is one block.
type directGradient struct {
	*sweep
	panels
	blockIn, blockOut int // channels of a group in one block
	outBlocks         int
	// packsCotangents copies a panel of them at a time, after the slab, because their
	// rows lie too far apart for the cache.
	packsCotangents bool
	productSteps    gemm.Steps
	terms           map[point]gemm.Terms // by the extent of a box
	strips          []strip
}

// A strip is consecutive taps whose channels are adjacent in a slab, and so are the rows of one product.
type strip struct {
	slabTap
	taps int
}

const (
	// blockRows is about how many rows of the filter a block has. They all use each panel of cotangents.
	blockRows = 576
	// leastDepth is the fewest windows that repay loading and storing a tile of the sum.
	leastDepth = 96
)

func newDirectGradient(p *problem) Plan {
	g := &directGradient{panels: panelsOf(p), blockIn: p.from, blockOut: p.to}
	if p.Groups == 1 {
		g.blockIn = min(evenPart(p.from, max(blockRows/p.size().volume(), 16), 16), p.from)
		g.blockOut = min(evenPart(p.to, blockChannels, g.width), p.to)
	}
	g.outBlocks = ints.CeilDiv(p.to, g.blockOut)
	blocks := ints.CeilDiv(p.from, g.blockIn) * g.outBlocks
	rule := boxRule{
		pixel:       pixelLayout{bytes: p.Groups * g.blockIn * p.element},
		resultBytes: min(g.width, p.to) * p.element,
		leastCount:  ints.CeilDiv(leastBoxes, blocks), leastBox: leastDepth,
	}
	if p.In*p.element%conflictBytes == 0 && p.Groups == 1 {
		rule.pixel = pixelLayout{bytes: p.spacedRow(rule.pixel.bytes), copying: alwaysCopy}
	}
	if p.repaysUnfolding() {
		rule.leastRun = efficientRun
	}
	g.sweep = newSweep(p, rule)
	g.packsCotangents = p.Out > 2*g.width && g.blockIn*p.size().volume() >= blockRows/4
	g.planProducts()
	workerBytes := g.slabBytes()
	if g.packsCotangents {
		workerBytes += room(g.box.volume() * g.productSteps.BRow)
	}
	return boxSum{
		problem: p, boxes: g.count(), blocks: blocks,
		workerBytes: workerBytes, work: p.work(), sum: boxByBox(g.add),
	}.withShares()
}

func (g *directGradient) planProducts() {
	g.strips = g.stripsOfTaps(g.blockIn == g.from)
	rowBytes := g.Out * g.element
	g.productSteps = gemm.Steps{ARow: g.element, ACol: g.steps[g.lineAxis()], BRow: rowBytes, CRow: rowBytes}
	if g.packsCotangents {
		g.productSteps.BRow = g.width * g.element
	}
	g.terms = map[point]gemm.Terms{}
	for _, extent := range g.extents() {
		g.terms[extent] = gemm.JoinTerms(g.linesOf(extent, g.productSteps.BRow), g.productSteps)
	}
}

// stripsOfTaps joins taps only if a product takes all their channels.
func (s *sweep) stripsOfTaps(mayJoin bool) []strip {
	if s.count() == 0 {
		return nil
	}
	var strips []strip
	for _, tap := range s.phases[0].taps {
		last := len(strips) - 1
		if mayJoin && last >= 0 && tap.offset == strips[last].offset+strips[last].taps*s.from*s.element {
			strips[last].taps++
		} else {
			strips = append(strips, strip{tap, 1})
		}
	}
	return strips
}

// lineAxis is the innermost axis along which a box has several windows.
func (s *sweep) lineAxis() int {
	axis := inner
	for axis > 0 && s.box[axis] == 1 {
		axis--
	}
	return axis
}

// linesOf makes a segment of each line of a box. Its A is in the slab, and its B is
// among cotangents that are so far apart.
func (s *sweep) linesOf(extent point, cotangentBytes int) []gemm.Segment {
	var lines []gemm.Segment
	length := extent[s.lineAxis()]
	for window := 0; window < extent.volume(); window += length {
		lines = append(lines, gemm.Segment{A: extent.position(window).dot(s.steps), B: window * cotangentBytes, Depth: length})
	}
	return lines
}

func (g *directGradient) add(s *State, w *worker, sum unsafe.Pointer, box, block int, accumulate bool) {
	in := part(block/g.outBlocks, g.blockIn, g.from)
	out := part(block%g.outBlocks, g.blockOut, g.to)
	origin, extent := g.locate(box)
	windows := g.windowsAt(w, s.Operands[imageOperand], origin, span{in.first, g.Groups * in.count})
	cotangents := unsafe.Add(s.Operands[cotangentOperand], origin.dot(g.resultStrides))
	product := gemm.Product{Steps: g.productSteps, Terms: g.terms[extent], Accumulate: accumulate}
	for group := range g.Groups {
		for col := out.first; col < out.first+out.count; col += g.width {
			column := (group*g.to + col) * g.element
			product.B = unsafe.Add(cotangents, column)
			product.Cols = min(g.width, out.first+out.count-col)
			if g.packsCotangents {
				packed := unsafe.Add(w.scratch, g.slabBytes())
				g.kernels.Pack(&w.Workspace, packed, product.B, g.Out*g.element, g.element, extent.volume(), product.Cols, g.width)
				product.B = packed
			}
			for _, strip := range g.strips {
				product.A = unsafe.Add(windows, strip.offset+group*g.from*g.element)
				product.C = unsafe.Add(sum, (strip.element*g.from+in.first)*product.CRow+column)
				product.Rows = strip.taps * in.count
				g.kernels.Multiply(&w.Workspace, &product)
			}
		}
	}
}
