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
	// leastTiles is the fewest in a box, which are the depth of its products.
	const leastTiles = 32
	mostIn := blockChannels
	if w.tiles.volume() < leastBoxes*leastTiles && max(w.from, w.to) <= blockChannels {
		mostIn /= 2 // there are too few boxes to share among threads
	}
	g.blockIn = min(evenPart(w.from, mostIn, 16), w.from)
	g.blockOut = min(evenPart(w.to, blockChannels, 16), w.to)
	g.outBlocks = ints.CeilDiv(w.to, g.blockOut)
	blocks := ints.CeilDiv(w.from, g.blockIn) * g.outBlocks
	g.boxes = w.cutTiles(g.blockIn+g.blockOut, leastTiles, ints.CeilDiv(leastBoxes, blocks))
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
	imagePixels := g.pixelsOf(s.Operands[imageOperand], g.sourceExtent(), g.from, in)
	cotangentPixels := g.pixelsOf(s.Operands[cotangentOperand], g.resultExtent(), g.to, out)
	for i := range boxes.count {
		origin, extent := g.locate(boxes.first + i)
		g.ofSource.apply(w, image, imagePixels, origin, extent, buffer)
		g.ofResult.apply(w, cotangents, cotangentPixels, origin, extent, buffer)
		if i+1 < boxes.count && in.count == g.from && out.count == g.to {
			nextOrigin, nextExtent := g.locate(boxes.first + i + 1)
			g.ofSource.prefetchTiles(w, imagePixels, nextOrigin, nextExtent, 0, 1)
			g.ofResult.prefetchTiles(w, cotangentPixels, nextOrigin, nextExtent, 0, 1)
			w.upcoming.Start(&w.Workspace)
		}
		product.Terms = gemm.FirstTerms(extent.volume())
		product.Accumulate = i > 0
		g.multiplySpectra(w, &product, image, cotangents, gradient, false)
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
