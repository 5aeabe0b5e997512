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
func chooseWinograd(p *problem, fixedFilter bool) *winograd {
	const leastChannels = 16
	if p.Groups > 1 || min(p.from, p.to) < leastChannels || p.work() == 0 {
		return nil
	}
	var best *winograd
	least := p.work() * max(1, streamCost/float64(p.windows().volume()))
	for _, points := range []int{4, 6} {
		if w := newWinograd(p, points); w != nil && w.cost(fixedFilter) < least {
			best, least = w, w.cost(fixedFilter)
		}
	}
	return best
}

// These are times, in multiply-adds of a matrix product, for one number of a spectrum.
const (
	// tileCost and twoPassCost are for a transform, by a tile kernel or without one.
	tileCost    = 14
	twoPassCost = 30
	// streamCost is for reading the filter from memory, which overlaps the products.
	streamCost = 16
)

func (w *winograd) cost(fixedFilter bool) float64 {
	transformCost := float64(twoPassCost)
	if w.ofSource.forward.run != nil {
		transformCost = tileCost
	}
	tiles, weights := float64(w.tiles.volume()), float64(w.from*w.to)
	perPoint := weights*max(tiles, streamCost) + tiles*float64(w.from+w.to)*transformCost
	if !fixedFilter {
		perPoint += weights * transformCost
	}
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

// multiplySpectra computes a product at each point. If b is not in the cache, each
// product prefetches the next one's.
func (w *winograd) multiplySpectra(on *worker, p *gemm.Product, a, b, c spectrum, isCold bool) {
	for point := range w.ofSource.points() {
		p.A = unsafe.Add(a.at, point*a.planeBytes)
		p.B = unsafe.Add(b.at, point*b.planeBytes)
		p.C = unsafe.Add(c.at, point*c.planeBytes)
		if isCold {
			on.upcoming.Add(p.B, b.planeBytes, b.planeBytes)
			on.upcoming.Start(&on.Workspace)
		}
		w.kernels.Multiply(&on.Workspace, p)
	}
}
