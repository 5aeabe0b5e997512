package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// winogradGradient computes the filter's gradient as the transpose of [winogradGather].
// At each point, the product of the image's spectrum and the cotangents' is summed over
// the tiles. That is the spectrum of the gradient, which is transformed back once.
//
// A block is some of the image's channels by some of the windows' channels. A worker's
// scratch holds the three spectra of a block, and the transforms' buffer.
type winogradGradient struct {
	*winograd
	boxes
	blockIn, blockOut, outBlocks int
	// The gradient's spectrum has a tile for each of the image's channels.
	image, cotangents, gradient spectrum
}

func (w *winograd) filterGradient() Plan {
	g := &winogradGradient{winograd: w}
	g.blockIn = min(evenPart(w.from, blockChannels, 16), w.from)
	g.blockOut = min(evenPart(w.to, blockChannels, 16), w.to)
	g.outBlocks = ints.CeilDiv(w.to, g.blockOut)
	blocks := ints.CeilDiv(w.from, g.blockIn) * g.outBlocks
	g.boxes = w.cutTiles(g.blockIn+g.blockOut, leastDepth/3, ints.CeilDiv(leastBoxes, blocks))
	g.image = w.spectrumOf(g.box.volume(), g.blockIn)
	g.cotangents = w.spectrumOf(g.box.volume(), g.blockOut)
	g.gradient = w.spectrumOf(g.blockIn, g.blockOut)
	channels := max(g.blockIn, g.blockOut)
	bufferBytes := max(w.ofSource.bufferBytes(g.box[inner], channels), w.ofFilter.bufferBytes(1, channels))
	return boxSum{
		problem: w.problem, boxes: g.count(), blocks: blocks, work: w.work(), sum: g.sum,
		workerBytes: w.bytesOf(g.image) + w.bytesOf(g.cotangents) + w.bytesOf(g.gradient) + bufferBytes,
	}.withShares()
}

func (g *winogradGradient) sum(s *State, w *worker, sum unsafe.Pointer, boxes span, block int) {
	in := part(block/g.outBlocks, g.blockIn, g.from)
	out := part(block%g.outBlocks, g.blockOut, g.to)
	image := g.image.placed(w.scratch)
	cotangents := g.cotangents.placed(unsafe.Add(image.at, g.bytesOf(image)))
	gradient := g.gradient.placed(unsafe.Add(cotangents.at, g.bytesOf(cotangents)))
	buffer := unsafe.Add(gradient.at, g.bytesOf(gradient))
	product := gemm.Product{
		Steps: gemm.Steps{ARow: g.element, ACol: image.tileBytes, BRow: cotangents.tileBytes, CRow: gradient.tileBytes},
		Rows:  in.count, Cols: out.count,
	}
	for i := range boxes.count {
		origin, extent := g.locate(boxes.first + i)
		g.ofSource.apply(w, image, g.pixelsOf(s.Operands[imageOperand], g.sourceExtent(), g.from, in), origin, extent, buffer)
		g.ofResult.apply(w, cotangents, g.pixelsOf(s.Operands[cotangentOperand], g.resultExtent(), g.to, out), origin, extent, buffer)
		product.Terms = gemm.FirstTerms(extent.volume())
		product.Accumulate = i > 0
		for point := range g.ofSource.points() {
			product.A = unsafe.Add(image.at, point*image.planeBytes)
			product.B = unsafe.Add(cotangents.at, point*cotangents.planeBytes)
			product.C = unsafe.Add(gradient.at, point*gradient.planeBytes)
			g.kernels.Multiply(&w.Workspace, &product)
		}
	}

	// For each of the image's channels, the filter is one tile of an image.
	size, rowBytes := g.size(), g.to*g.element
	for row := range in.count {
		channel := in.first + row
		taps := pixels{unsafe.Add(sum, channel*rowBytes+out.first*g.element), size, size.strides(g.from * rowBytes), out.count}
		if !g.ofFilter.applyTransposed(w, taps, gradient.placed(unsafe.Add(gradient.at, row*gradient.tileBytes)), point{}, oneTile, buffer) {
			g.repairGradient(s, sum, boxes, channel, out)
		}
	}
}
