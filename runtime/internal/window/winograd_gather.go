package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// winogradGather is the plan for a convolution or its image's gradient. A task makes one
// panel of channels in one box of tiles. The panels of a box are consecutive tasks, so a
// worker often keeps the source's spectrum from one to the next.
//
// The packed filter is [panel][point][source channel][width], which is several times the
// size of the filter. If that is large and would be used only once or twice, there is none:
// each task transforms the filter a few source channels at a time, within the cache.
//
// A worker's scratch holds the spectra of the source, of a panel of the result, and of
// those few channels if there is no packed filter. Then comes a buffer for transforms.
type winogradGather struct {
	*winograd
	boxes
	panels
	source, result, filter spectrum
	packsInTasks           bool
	workerBytes            int
}

const (
	// packingBlock is how many source channels of a panel are transformed together.
	packingBlock = 32
	// largeFilterBytes is a packed filter that no core's cache holds.
	largeFilterBytes = 1 << 20
	// fewTiles is the most in one box when each box transforms the filter again.
	fewTiles = 64
)

func (w *winograd) filtering() Filtering {
	g := &winogradGather{winograd: w, panels: panelsOf(w.problem)}
	rowBytes := g.width * w.element
	g.filter = spectrum{planeBytes: planeBytes(w.from * rowBytes)}
	packedBytes := g.perGroup * w.bytesOf(g.filter)
	g.packsInTasks = !w.FixedFilter && packedBytes > largeFilterBytes && w.tiles.volume() <= 2*fewTiles

	// Each box reads the whole filter, so the dearer that is, the larger the boxes.
	leastBox := efficientRun
	switch {
	case g.packsInTasks:
		leastBox = fewTiles/2 + 1
	case packedBytes > largeFilterBytes:
		leastBox *= 2
	}
	g.boxes = w.cutTiles(w.from+g.width, leastBox, ints.CeilDiv(w.Threads, g.perGroup))
	g.source = w.spectrumOf(g.box.volume(), w.from)
	g.result = w.spectrumOf(g.box.volume(), g.width)
	bufferBytes := w.ofSource.bufferBytes(g.box[inner], max(w.from, g.width))
	packingBytes := w.size().volume()*g.tapBytes() + w.ofFilter.bufferBytes(1, packingBlock*g.width)
	g.workerBytes = w.bytesOf(g.source) + w.bytesOf(g.result) + max(bufferBytes, packingBytes)
	if g.packsInTasks {
		g.filter.planeBytes = planeBytes(packingBlock * rowBytes)
		g.workerBytes += w.bytesOf(g.filter)
		return Filtering{Packer: packer{}, Plan: g}
	}

	pack := func(s *State, w *worker, task int) {
		panel, rows := task%g.perGroup, part(task/g.perGroup, packingBlock, g.from)
		to := unsafe.Add(s.Operands[packedOperand], panel*g.bytesOf(g.filter)+rows.first*rowBytes)
		g.transformFilter(s, w, g.filter.placed(to), panel, rows, w.scratch)
	}
	tasks := g.perGroup * ints.CeilDiv(w.from, packingBlock)
	return Filtering{
		Packer:      packer{tasks: tasks, bytes: packedBytes, threads: w.Threads, scratch: packingBytes, pack: pack},
		PackedBytes: packedBytes, Plan: g,
	}
}

func (g *winogradGather) tapBytes() int { return planeBytes(packingBlock * g.width * g.element) }

var oneTile = point{1, 1, 1, 1}

// transformFilter copies some rows of a panel for each tap, and transforms them as
// one tile of an image whose channels are their elements.
func (g *winogradGather) transformFilter(s *State, w *worker, to spectrum, panel int, rows span, buffer unsafe.Pointer) {
	_, channels := g.channelsOf(g.problem, panel)
	size := g.size()
	if channels.count < g.width { // what is left in the buffer could be slow to multiply
		clear(bytesAt(buffer, 0, size.volume()*g.tapBytes()))
	}
	for i := range size.volume() {
		element := size.position(i)
		for axis, k := range element {
			element[axis] = g.tracks[axis].taps[k].element
		}
		g.packWeights(w, unsafe.Add(buffer, i*g.tapBytes()), s.Operands[filterOperand], size.index(element), 0, rows, channels, g.width)
	}
	taps := pixels{buffer, size, size.strides(g.tapBytes()), rows.count * g.width}
	g.ofFilter.apply(w, to, taps, point{}, oneTile, unsafe.Add(buffer, size.volume()*g.tapBytes()))
}

func (g *winogradGather) ScratchBytes() int { return g.Threads*g.workerBytes + cacheLine }

func (g *winogradGather) Prepare(s *State) func() {
	workers := newWorkers(s, g.Threads, g.workerBytes)
	do := job(func(task, worker int) { g.compute(s, &workers[worker], task/g.perGroup, task%g.perGroup) })
	return func() {
		forgetSlabs(workers)
		runTasks(s.Team, g.work(), g.count()*g.perGroup, do)
	}
}

func (g *winogradGather) compute(s *State, w *worker, box, panel int) {
	origin, extent := g.locate(box)
	source := g.source.placed(w.scratch)
	result := g.result.placed(unsafe.Add(source.at, g.bytesOf(source)))
	buffer := unsafe.Add(result.at, g.bytesOf(result))
	all := span{count: g.from}
	sourceImage := g.pixelsOf(s.Operands[sourceOperand], g.sourceExtent(), g.from, all)
	if wanted := (slabContents{origin, all}); w.holds != wanted {
		w.holds = wanted
		g.ofSource.apply(w, source, sourceImage, origin, extent, buffer)
	}

	_, channels := g.channelsOf(g.problem, panel)
	product := gemm.Product{
		Steps: gemm.Steps{ARow: source.tileBytes, ACol: g.element, BRow: g.width * g.element, CRow: result.tileBytes},
		Rows:  extent.volume(), Cols: channels.count,
	}
	if g.packsInTasks {
		filter := g.filter.placed(buffer)
		for block := range ints.CeilDiv(g.from, packingBlock) {
			rows := part(block, packingBlock, g.from)
			g.transformFilter(s, w, filter, panel, rows, unsafe.Add(buffer, g.bytesOf(filter)))
			product.Terms = gemm.FirstTerms(rows.count)
			product.Accumulate = block > 0
			g.multiplySpectra(w, &product, source.placed(unsafe.Add(source.at, rows.first*g.element)), filter, result, false)
		}
	} else {
		// The transforms would wait for memory, which is idle during the products.
		if box+1 < g.count() {
			nextOrigin, nextExtent := g.locate(box + 1)
			g.ofSource.prefetchTiles(w, sourceImage, nextOrigin, nextExtent, panel, g.perGroup)
		}
		allResults := g.pixelsOf(s.Operands[resultOperand], g.resultExtent(), g.to, span{count: g.to})
		g.ofResult.prefetchTiles(w, allResults, origin, extent, panel, g.perGroup)
		w.upcoming.Start(&w.Workspace)
		filter := g.filter.placed(unsafe.Add(s.Operands[packedOperand], panel*g.bytesOf(g.filter)))
		product.Terms = gemm.FirstTerms(g.from)
		isCold := g.perGroup*g.bytesOf(filter) > largeFilterBytes || g.FixedFilter && box == 0
		g.multiplySpectra(w, &product, source, filter, result, isCold)
	}

	first, counts := g.resultBox(origin, extent)
	resultImage := g.pixelsOf(s.Operands[resultOperand], g.resultExtent(), g.to, channels)
	if !g.ofResult.applyTransposed(w, resultImage, result, origin, extent, buffer) {
		g.repairResults(s, first, counts, channels)
	}
	if s.Epilogue != nil {
		g.runEpilogue(s, w.index, first, counts, channels)
	}
}
