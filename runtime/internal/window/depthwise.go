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
	// pixels lists the windows in a slab and their results, by the shape of a box.
	pixels map[point][]offsets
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

// sweepDepthwise plans at least so many tasks, if it can.
func sweepDepthwise(p *problem, tasks int) *depthwise {
	d := &depthwise{run: findLanewise(p), pixels: map[point][]offsets{}}
	d.blockGroups = min(evenPart(p.Groups, depthwiseBlockBytes/(p.to*p.element), cacheLine/p.element), p.Groups)
	rowBytes := p.spacedRow(d.blockGroups * p.to * p.element)
	d.sweep = newSweep(p, boxRule{
		pixel:       pixelLayout{bytes: p.from * rowBytes, expanded: p.from*p.to > 1, rowBytes: rowBytes},
		mostBytes:   2 * boxBytes, // fewer boxes copy fewer of the lines that neighbours share
		resultBytes: p.phaseCounts().volume() * rowBytes,
		leastCount:  ints.CeilDiv(tasks, ints.CeilDiv(p.Groups, d.blockGroups)), leastBox: 4 * lanewiseRows,
	})
	for counts := range d.shapes() {
		list := make([]offsets, counts.volume())
		for i := range list {
			at := counts.position(i)
			list[i] = offsets{at.dot(d.steps), at.dot(d.resultSteps)}
		}
		d.pixels[counts] = list
	}
	return d
}

func (d *depthwise) blocks() int { return ints.CeilDiv(d.Groups, d.blockGroups) }

// startTask points the kernel at a box's windows, and returns the block's result channels.
func (d *depthwise) startTask(w *worker, source unsafe.Pointer, origin point, block int) span {
	groups := part(block, d.blockGroups, d.Groups)
	w.lanewise.a = d.windowsAt(w, source, origin, span{groups.first * d.from, groups.count * d.from})
	w.lanewise.channels = groups.count * d.to
	return span{groups.first * d.to, groups.count * d.to}
}

// taps lists where a phase's terms are in a window, and in a filter whose rows are so far apart.
func (d *depthwise) taps(p phase, rowBytes int) []offsets {
	var list []offsets
	for _, tap := range p.taps {
		for channel := range d.from {
			list = append(list, offsets{tap.offset + channel*d.pixel.rowBytes, (tap.element*d.from + channel) * rowBytes})
		}
	}
	return list
}

func newDepthwise(p *problem) Filtering {
	d := sweepDepthwise(p, tasksPerThread*p.Threads)
	for counts, list := range d.pixels {
		d.pixels[counts] = padRows(list)
	}
	rowBytes := p.spacedRow(p.resultChannels() * p.element)
	terms := make([][]offsets, len(d.phases))
	for i, phase := range d.phases {
		terms[i] = d.taps(phase, rowBytes)
	}
	compute := func(s *State, w *worker, origin, extent point, block int) span {
		channels := d.startTask(w, s.Operands[sourceOperand], origin, block)
		k := &w.lanewise
		k.b = unsafe.Add(s.Operands[packedOperand], channels.first*d.element)
		for i := range d.phases {
			offset, counts := d.resultsOf(&d.phases[i], origin, extent)
			if counts.volume() > 0 {
				k.c = unsafe.Add(s.Operands[resultOperand], offset+channels.first*d.element)
				k.rows, k.terms = d.pixels[counts], terms[i]
				d.run(k)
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
		Plan:        &gather{sweep: d.sweep, blocks: d.blocks(), work: lanewiseCost * p.work(), compute: compute},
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
	var rows []offsets
	if d.count() > 0 {
		rows = padRows(d.taps(d.phases[0], p.Out*p.element))
	}
	add := func(s *State, w *worker, sum unsafe.Pointer, box, block int, accumulate bool) {
		origin, extent := d.locate(box)
		column := d.startTask(w, s.Operands[imageOperand], origin, block).first * d.element
		k := &w.lanewise
		k.b = unsafe.Add(s.Operands[cotangentOperand], origin.dot(d.resultStrides)+column)
		k.c = unsafe.Add(sum, column)
		k.rows, k.terms = rows, d.pixels[extent]
		k.accumulate = 0
		if accumulate {
			k.accumulate = 1
		}
		d.run(k)
	}
	return boxSum{
		problem: p, boxes: d.count(), blocks: d.blocks(),
		workerBytes: d.slabBytes(), work: lanewiseCost * p.work(), sum: boxByBox(add),
	}.withShares()
}
