package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/toomcook"
)

// winograd convolves tiles of the result by minimal filtering, along the last two axes.
// The source's tiles and the filter are transformed. At each point of the spectrum, a
// matrix product then takes the source's channels to the result's, which are transformed
// back. With a 3 × 3 filter, a tile of 4 × 4 takes 36 multiplications instead of 144.
//
// The error is a few times that of a direct sum, and is relative to the largest terms of
// the whole tile. An infinity or NaN would spread over its tile, so results that are
// not finite are computed again by the definition (repair.go).
type winograd struct {
	*problem
	tiles point
	// These take the tiles of the source, the tiles of the result, and the filter, to spectra.
	ofSource, ofResult, ofFilter transform
}

// chooseWinograd returns nil unless minimal filtering applies, and is quicker than
// the direct method. The choice changes the bits, so it ignores the number of threads.
func chooseWinograd(p *problem, filterCost float64) *winograd {
	const leastChannels = 16
	if p.Groups > 1 || min(p.from, p.to) < leastChannels || p.work() == 0 {
		return nil
	}
	var best *winograd
	least := p.work() * max(1, streamCost/float64(p.windows().volume()))
	for _, points := range []int{4, 6} {
		if w := newWinograd(p, points); w != nil && w.cost(filterCost) < least {
			best, least = w, w.cost(filterCost)
		}
	}
	return best
}

// These are times, in multiply-adds of a matrix product, for one number of a spectrum.
const (
	// imageCost is for transforming the source or the result.
	imageCost = 22
	// packingCost is for transforming the filter, or its gradient.
	packingCost = 50
	// streamCost is for reading the filter from memory, which overlaps the products.
	streamCost = 16
)

func (w *winograd) cost(filterCost float64) float64 {
	tiles, weights := float64(w.tiles.volume()), float64(w.from*w.to)
	perPoint := weights*(max(tiles, streamCost)+filterCost) + tiles*float64(w.from+w.to)*imageCost
	return float64(w.ofSource.points()) * perPoint
}

// newWinograd uses so many points along each axis that has several taps. It returns
// nil if there is a stride or a dilation, or too many taps.
func newWinograd(p *problem, points int) *winograd {
	w := &winograd{problem: p}
	for axis, t := range p.tracks {
		taps := len(t.taps)
		isTiled := axis >= inner-1
		switch {
		case t.stride > 1 || t.step > 1 || t.reach(1) > taps || taps >= points:
			return nil
		case !isTiled && (taps > 1 || t.isPadded()):
			return nil
		}
		w.tiles[axis] = t.results
	}
	var a, g, bT [2]toomcook.Matrix
	var steps, firsts [2]int
	for i := range 2 {
		axis := inner - 1 + i
		t := &p.tracks[axis]
		if len(t.taps) == 1 {
			a[i], g[i], bT[i] = toomcook.Matrices(1, 1)
		} else {
			a[i], g[i], bT[i] = toomcook.Matrices(points, len(t.taps))
		}
		steps[i], firsts[i] = len(a[i][0]), t.first()
		w.tiles[axis] = ints.CeilDiv(t.results, steps[i])
	}
	w.ofSource = newTransform(p, "source", bT[0], bT[1])
	w.ofSource.step, w.ofSource.first = steps, firsts
	w.ofResult = newTransform(p, "result", a[0], a[1])
	w.ofResult.step = steps
	w.ofFilter = newTransform(p, "filter", g[0], g[1])
	return w
}

// cutTiles makes boxes of at least so many tiles, whose spectra fit the cache if they can.
func (w *winograd) cutTiles(channels, leastBox, leastCount int) boxes {
	const spectraBytes = 512 << 10
	tileBytes := w.ofSource.points() * channels * w.element
	return cutBoxes(w.tiles, leastBox, func(b boxes) bool {
		return b.box.volume() > spectraBytes/tileBytes || b.count() < leastCount
	})
}

// spectrumOf lays out a spectrum of so many tiles, without its address.
func (w *winograd) spectrumOf(tiles, channels int) spectrum {
	tileBytes := ints.RoundUp(channels, w.kernels.Lanes()) * w.element
	return spectrum{tileBytes: tileBytes, planeBytes: planeBytes(tiles * tileBytes)}
}

func (w *winograd) bytesOf(s spectrum) int { return w.ofSource.points() * s.planeBytes }

func (s spectrum) placed(at unsafe.Pointer) spectrum {
	s.at = at
	return s
}

// pixelsOf describes some channels of a source or a result, which has so many in all.
func (p *problem) pixelsOf(at unsafe.Pointer, extent point, all int, channels span) pixels {
	return pixels{unsafe.Add(at, channels.first*p.element), extent, extent.strides(all * p.element), channels.count}
}

// resultBox returns the pixels that a box of tiles makes.
func (w *winograd) resultBox(origin, extent point) (first, counts point) {
	first, counts = origin, extent
	for i, step := range w.ofResult.step {
		axis := inner - 1 + i
		first[axis] *= step
		counts[axis] = min(extent[axis]*step, w.tracks[axis].results-first[axis])
	}
	return first, counts
}

// winogradGather is the plan for a convolution or its image's gradient. A task makes one
// panel of channels in one box of tiles. The panels of a box are consecutive tasks, so a
// worker often keeps the source's spectrum from one to the next.
//
// The packed filter is [panel][point][source channel][width]. A worker's scratch holds the
// spectrum of the source, that of a panel of the result, and the transforms' buffer.
type winogradGather struct {
	*winograd
	boxes
	panels
	source, result, filter spectrum
	workerBytes            int
}

func (w *winograd) filtering() Filtering {
	g := &winogradGather{winograd: w, panels: panelsOf(w.problem)}
	g.filter = spectrum{planeBytes: planeBytes(w.from * g.width * w.element)}
	packedBytes := g.perGroup * w.bytesOf(g.filter)
	// Each box reads the whole filter, which takes longer if that is not in the cache.
	leastBox := efficientRun
	if packedBytes > 4*cachedFilterBytes {
		leastBox *= 2
	}
	g.boxes = w.cutTiles(w.from+g.width, leastBox, ints.CeilDiv(w.Threads, g.perGroup))
	g.source = w.spectrumOf(g.box.volume(), w.from)
	g.result = w.spectrumOf(g.box.volume(), g.width)
	g.workerBytes = w.bytesOf(g.source) + w.bytesOf(g.result) + w.ofSource.bufferBytes(g.box[inner], max(w.from, g.width))

	packing := packer{tasks: g.perGroup * ints.CeilDiv(w.from, packingBlock), bytes: packedBytes, threads: w.Threads, pack: g.pack}
	packing.scratch = w.size().volume()*g.tapBytes() + w.ofFilter.bufferBytes(1, packingBlock*g.width)
	return Filtering{Packer: packing, PackedBytes: packedBytes, Plan: g}
}

// packingBlock is how many source channels one task packs.
const packingBlock = 32

func (g *winogradGather) tapBytes() int { return planeBytes(packingBlock * g.width * g.element) }

// pack copies some rows of a panel for each tap, and transforms them as one tile
// of an image whose channels are their elements.
func (g *winogradGather) pack(s *State, w *worker, task int) {
	panel, rows := task%g.perGroup, part(task/g.perGroup, packingBlock, g.from)
	_, channels := g.channelsOf(g.problem, panel)
	size, rowBytes := g.size(), g.width*g.element
	if channels.count < g.width { // what is left in the scratch could be slow to multiply
		clear(bytesAt(w.scratch, 0, size.volume()*g.tapBytes()))
	}
	for i := range size.volume() {
		element := size.position(i)
		for axis, k := range element {
			element[axis] = g.tracks[axis].taps[k].element
		}
		g.packWeights(w, unsafe.Add(w.scratch, i*g.tapBytes()), s.Operands[filterOperand], size.index(element), 0, rows, channels, g.width)
	}
	buffer := unsafe.Add(w.scratch, size.volume()*g.tapBytes())
	packed := unsafe.Add(s.Operands[packedOperand], panel*g.bytesOf(g.filter)+rows.first*rowBytes)
	taps := pixels{w.scratch, size, size.strides(g.tapBytes()), rows.count * g.width}
	g.ofFilter.apply(w, g.filter.placed(packed), taps, point{}, oneTile, buffer)
}

var oneTile = point{1, 1, 1, 1}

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
	filter := unsafe.Add(s.Operands[packedOperand], panel*g.bytesOf(g.filter))
	all := span{count: g.from}
	if wanted := (slabContents{origin, all}); w.holds != wanted {
		w.holds = wanted
		g.ofSource.apply(w, source, g.pixelsOf(s.Operands[sourceOperand], g.sourceExtent(), g.from, all), origin, extent, buffer)
	}

	_, channels := g.channelsOf(g.problem, panel)
	product := gemm.Product{
		Steps: gemm.Steps{ARow: source.tileBytes, ACol: g.element, BRow: g.width * g.element, CRow: result.tileBytes},
		Rows:  extent.volume(), Cols: channels.count, Terms: gemm.FirstTerms(g.from),
	}
	for point := range g.ofSource.points() {
		product.A = unsafe.Add(source.at, point*source.planeBytes)
		product.B = unsafe.Add(filter, point*g.filter.planeBytes)
		product.C = unsafe.Add(result.at, point*result.planeBytes)
		w.Prefetch(product.B, g.filter.planeBytes, g.filter.planeBytes)
		g.kernels.Multiply(&w.Workspace, &product)
	}

	image := g.pixelsOf(s.Operands[resultOperand], g.resultExtent(), g.to, channels)
	first, counts := g.resultBox(origin, extent)
	if !g.ofResult.applyTransposed(w, image, result, origin, extent, buffer) {
		g.repairResults(s, first, counts, channels)
	}
	if s.Epilogue != nil {
		runEpilogue(s, w.index, image.extent, first, counts, channels)
	}
}
