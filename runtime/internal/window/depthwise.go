package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// depthwise convolves with the lanewise kernel, in which each lane makes one channel of
// the result. If a group has several channels, the slab is expanded so that each lane
// finds every channel of its group in its own column, and each of those is a term.
//
// The packed filter has a row of result channels for each term:
//
//	[element][source channel of a group][result channel]
type depthwise struct {
	*sweep
	run         func(*lanewise)
	blockGroups int // groups in one task
}

const (
	// mostExpansion bounds how many lanes each channel of a group is copied to, an element at a time.
	mostExpansion = 4
	// depthwiseBlockBytes bounds the channels in a task, so that a box has several lines.
	depthwiseBlockBytes = 1024
	// lanewiseCost is the time of a lanewise multiply-add, in those of a matrix product.
	lanewiseCost = 4
)

// isDepthwise reports whether groups are too narrow for the vectors of a matrix product.
func (p *problem) isDepthwise() bool {
	return p.Groups > 1 && p.from > 0 && p.from*p.to <= mostExpansion
}

// depthwiseCopying weighs the copying of a slab against the many small regions at an image's edges.
func (p *problem) depthwiseCopying() copying {
	leastInterior := 0.75
	if p.sourceExtent().volume() >= 2*p.resultExtent().volume() { // a stride makes copying dearer
		leastInterior = 0.5
	}
	if p.from*p.to > 1 || p.sourceChannels()*p.element%(2*conflictBytes) == 0 || p.interiorShare() < leastInterior {
		return alwaysCopy
	}
	return neverCopy
}

// sweepDepthwise plans at least so many tasks, if it can.
func sweepDepthwise(p *problem, tasks int) *depthwise {
	d := &depthwise{run: findLanewise(p)}
	d.blockGroups = min(evenPart(p.Groups, depthwiseBlockBytes/(p.to*p.element), cacheLine/p.element), p.Groups)
	rowBytes := p.spacedRow(d.blockGroups * p.to * p.element)
	d.sweep = newSweep(p, boxRule{
		pixel:       pixelLayout{bytes: p.from * rowBytes, expanded: p.from*p.to > 1, rowBytes: rowBytes, copying: p.depthwiseCopying()},
		mostBytes:   2 * boxBytes, // small boxes spend their time on their edges
		resultBytes: p.phaseCounts().volume() * rowBytes,
		leastCount:  ints.CeilDiv(tasks, ints.CeilDiv(p.Groups, d.blockGroups)), leastBox: 4 * lanewiseRows,
	})
	return d
}

func (d *depthwise) blocks() int { return ints.CeilDiv(d.Groups, d.blockGroups) }

// workerBytes has room for a slab or, without one, for a pixel of zeros.
func (d *depthwise) workerBytes() int { return max(d.slabBytes(), room(d.pixel.bytes)) }

// startTask returns a box's first window, and the channels of a block's results.
func (d *depthwise) startTask(w *worker, source unsafe.Pointer, origin point, block int) (unsafe.Pointer, span) {
	if d.inPlace {
		clear(bytesAt(w.scratch, 0, d.pixel.bytes))
	}
	groups := part(block, d.blockGroups, d.Groups)
	windows := d.windowsAt(w, source, origin, span{groups.first * d.from, groups.count * d.from})
	w.lanewise.channels = groups.count * d.to
	return windows, span{groups.first * d.to, groups.count * d.to}
}

// sum runs the kernel on a region, with the rows and terms that the caller has chosen.
func (d *depthwise) sum(w *worker, r *region, windows unsafe.Pointer, accumulate bool) {
	k := &w.lanewise
	k.a = windows
	if r.isPadding {
		k.a = w.scratch
	}
	k.accumulate = 0
	if accumulate {
		k.accumulate = 1
	}
	d.run(k)
}

func newDepthwise(p *problem) Filtering {
	d := sweepDepthwise(p, tasksPerThread*p.Threads)
	rowBytes := p.spacedRow(p.resultChannels() * p.element)
	regions := d.findRegions(rowBytes, func(r region) region {
		r.pixels = padRows(r.pixels)
		return r
	})
	compute := func(s *State, w *worker, box, block int) span {
		origin, extent := d.locate(box)
		windows, channels := d.startTask(w, s.Operands[sourceOperand], origin, block)
		k := &w.lanewise
		k.b = unsafe.Add(s.Operands[packedOperand], channels.first*d.element)
		for i := range d.phases {
			offset, _ := d.resultsOf(&d.phases[i], origin, extent)
			for _, r := range regions[box*len(d.phases)+i] {
				k.c = unsafe.Add(s.Operands[resultOperand], offset+channels.first*d.element)
				k.rows, k.terms = r.pixels, r.taps
				d.sum(w, &r, windows, r.isPadding)
			}
		}
		return channels
	}
	pack := func(s *State, _ *worker, element int) {
		d.pack(unsafe.Add(s.Operands[packedOperand], element*d.from*rowBytes), s.Operands[filterOperand], element, rowBytes)
	}
	packedBytes := p.size().volume() * p.from * rowBytes
	return Filtering{
		Packer:      packer{tasks: p.size().volume(), bytes: packedBytes, threads: p.Threads, pack: pack},
		PackedBytes: packedBytes,
		Plan:        &gather{sweep: d.sweep, blocks: d.blocks(), workerBytes: d.workerBytes(), work: lanewiseCost * p.work(), compute: compute},
	}
}

// pack copies one element of the filter.
func (d *depthwise) pack(to, filter unsafe.Pointer, element, rowBytes int) {
	for row := range d.from {
		packed := bytesAt(to, row*rowBytes, d.resultChannels()*d.element)
		if !d.transposed || !d.pixel.expanded { // the filter has this row as it is
			offset, rowStep, _ := d.weights(element, 0)
			copy(packed, bytesAt(filter, offset+row*rowStep, len(packed)))
			continue
		}
		for channel := range d.resultChannels() {
			offset, rowStep, colStep := d.weights(element, channel/d.to)
			copy(packed[channel*d.element:], bytesAt(filter, offset+row*rowStep+channel%d.to*colStep, d.element))
		}
	}
}

// newDepthwiseGradient sums a row of the filter for each tap, with a term for each pixel.
func newDepthwiseGradient(p *problem) Plan {
	d := sweepDepthwise(p, leastBoxes)
	rowBytes := p.Out * p.element
	regions := d.findRegions(rowBytes, func(r region) region {
		r.taps = padRows(r.taps)
		return r
	})
	add := func(s *State, w *worker, sum unsafe.Pointer, box, block int, accumulate bool) {
		origin, _ := d.locate(box)
		windows, channels := d.startTask(w, s.Operands[imageOperand], origin, block)
		k := &w.lanewise
		k.b = unsafe.Add(s.Operands[cotangentOperand], origin.dot(d.resultStrides)+channels.first*d.element)
		k.c = unsafe.Add(sum, channels.first*d.element)
		for row := 0; row < d.size().volume()*d.from && !accumulate; row++ {
			clear(bytesAt(k.c, row*rowBytes, channels.count*d.element))
		}
		for _, r := range regions[box] {
			if len(r.taps) > 0 {
				k.rows, k.terms = r.taps, r.pixels
				d.sum(w, &r, windows, true)
			}
		}
	}
	return boxSum{
		problem: p, boxes: d.count(), blocks: d.blocks(),
		workerBytes: d.workerBytes(), work: lanewiseCost * p.work(), sum: boxByBox(add),
	}.withShares()
}
