package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// direct convolves by matrix products, without unfolding whole windows. A run of
// evenly spaced windows in a slab is a matrix with a row for each, whose columns lie
// in a segment for each tap.
//
// The packed filter is a list of panels, each for a few result channels of one group:
//
//	[group][panel][phase][tap][source channel][width]
//
// A panel is used a block of its rows at a time, for all of a box's windows, while
// the next block is prefetched. So a filter that is larger than the cache is read
// from memory once for each box, at no cost in time.
type direct struct {
	*sweep
	panels
	blockPanels int            // panels in one task
	depthBlocks [][]depthBlock // for each phase
}

// panels cut each group's result channels into pieces that a micro-kernel takes at once.
type panels struct {
	width    int // channels
	perGroup int
}

func panelsOf(p *problem) panels {
	width := evenPart(p.to, p.kernels.PanelCols(), p.kernels.Lanes())
	return panels{width, ints.CeilDiv(p.to, width)}
}

// channelsOf returns a panel's group, and its channels within that.
func (n panels) channelsOf(p *problem, panel int) (group int, channels span) {
	return panel / n.perGroup, part(panel%n.perGroup, n.width, p.to)
}

// depthBlock is some consecutive rows of a panel.
type depthBlock struct {
	terms gemm.Terms
	end   int // the offset after its last row
}

const (
	// blockDepth bounds the rows of a panel that are used together. It fixes the order of
	// summation, so it does not depend on the number of threads.
	blockDepth = 576
	// cachedFilterBytes is the most filter that stays in a core's cache from box to box.
	cachedFilterBytes = 256 << 10
	// blockChannels is how many result channels a task takes of a larger filter.
	blockChannels = 128
	// efficientRun is the fewest rows that fill most of the micro-kernels' tiles.
	efficientRun = 12
)

func newDirect(p *problem) Filtering {
	d := &direct{panels: panelsOf(p)}
	panelCount := p.Groups * d.perGroup
	tasks := tasksPerThread * p.Threads
	rule := boxRule{pixel: pixelLayout{bytes: p.sourceChannels() * p.element}, leastCount: tasks, leastBox: 2 * efficientRun}
	d.blockPanels = panelCount
	if p.filterElements()*p.element > cachedFilterBytes {
		// Each box reads the whole filter, so boxes are large and threads share out the panels.
		d.blockPanels = max(min(blockChannels/d.width, panelCount/tasks), 1)
		rule.leastCount = ints.CeilDiv(tasks/2, panelCount)
		rule.leastBox *= 2
	}
	rule.resultBytes = p.phaseCounts().volume() * d.blockPanels * min(d.width, p.to) * p.element
	if p.phaseCounts().volume() == 1 && p.repaysUnfolding() {
		rule.leastRun = efficientRun
		if d.width == p.kernels.Lanes() { // a short tile of one vector waits for its own sums
			rule.leastRun *= 2
		}
	}
	d.sweep = newSweep(p, rule)
	if d.count() < tasks/2 {
		d.blockPanels = min(d.blockPanels, max(panelCount*d.count()/tasks, 1))
	}
	d.cutDepth()

	packedBytes := panelCount * d.panelBytes(p)
	return Filtering{
		Packer:      packer{tasks: panelCount, bytes: packedBytes, threads: p.Threads, pack: d.pack},
		PackedBytes: packedBytes,
		Plan: &gather{
			sweep: d.sweep, blocks: ints.CeilDiv(panelCount, d.blockPanels),
			workerBytes: d.slabBytes(), work: p.work(), compute: d.compute,
		},
	}
}

// repaysUnfolding reports whether a few more copies of each pixel are cheap beside
// the products that the pixel is in.
func (p *problem) repaysUnfolding() bool { return p.from >= 16 && p.to >= 16 }

func (n panels) panelBytes(p *problem) int {
	return room(p.size().volume() * p.from * n.width * p.element)
}

// cutDepth divides the rows of each phase into blocks of nearly equal depth.
func (d *direct) cutDepth() {
	steps := d.productSteps()
	row := 0 // of a panel
	for _, p := range d.phases {
		var blocks []depthBlock
		rows := len(p.taps) * d.from
		depth := evenPart(rows, blockDepth, 16)
		// Even a phase without taps has a block, which clears its results.
		for first := 0; first < max(rows, 1); first += depth {
			var segments []gemm.Segment
			end := min(first+depth, rows)
			for r := first; r < end; {
				tap, channel := p.taps[r/d.from], r%d.from
				length := min(d.from-channel, end-r)
				segments = append(segments, gemm.Segment{A: tap.offset + channel*d.element, B: (row + r) * steps.BRow, Depth: length})
				r += length
			}
			blocks = append(blocks, depthBlock{gemm.JoinTerms(segments, steps), (row + end) * steps.BRow})
		}
		d.depthBlocks = append(d.depthBlocks, blocks)
		row += rows
	}
}

func (d *direct) productSteps() gemm.Steps {
	return gemm.Steps{ACol: d.element, BRow: d.width * d.element}
}

func (d *direct) pack(s *State, w *worker, panel int) {
	group, channels := d.channelsOf(d.problem, panel)
	to := unsafe.Add(s.Operands[packedOperand], panel*d.panelBytes(d.problem))
	for _, p := range d.phases {
		for _, tap := range p.taps {
			d.packWeights(w, to, s.Operands[filterOperand], tap.element, group, span{count: d.from}, channels, d.width)
			to = unsafe.Add(to, d.from*d.width*d.element)
		}
	}
}

func (d *direct) compute(s *State, w *worker, box, block int) span {
	origin, extent := d.locate(box)
	windows := d.windowsAt(w, s.Operands[sourceOperand], origin, span{count: d.sourceChannels()})
	panelBytes := d.panelBytes(d.problem)
	isCached := d.Groups*d.perGroup*panelBytes <= cachedFilterBytes
	mine := part(block, d.blockPanels, d.Groups*d.perGroup)
	var made span
	for panel := mine.first; panel < mine.first+mine.count; panel++ {
		group, channels := d.channelsOf(d.problem, panel)
		channels.first += group * d.to
		if made.count == 0 {
			made.first = channels.first
		}
		made.count += channels.count

		product := gemm.Product{
			A:     unsafe.Add(windows, group*d.from*d.element),
			B:     unsafe.Add(s.Operands[packedOperand], panel*panelBytes),
			Steps: d.productSteps(), Cols: channels.count,
		}
		for i := range d.phases {
			offset, counts := d.resultsOf(&d.phases[i], origin, extent)
			if counts.volume() == 0 {
				continue
			}
			product.C = unsafe.Add(s.Operands[resultOperand], offset+channels.first*d.element)
			runs := longRunFirst(mergeRuns(counts, d.steps, d.resultSteps))
			for k, b := range d.depthBlocks[i] {
				if !isCached {
					w.upcoming.Add(product.B, b.end, min(blockDepth*product.BRow, panelBytes))
					w.upcoming.Start(&w.Workspace)
				}
				product.Terms = b.terms
				product.Accumulate = k > 0
				d.multiplyRuns(w, product, &runs)
			}
		}
	}
	return made
}

// longRunFirst chooses the run that will be the rows of products. The innermost is
// best for the cache, unless it is too short.
func longRunFirst(runs [rank]run) [rank]run {
	for i := 1; i < rank && runs[0].count < efficientRun; i++ {
		if runs[i].count > runs[0].count {
			runs[0], runs[i] = runs[i], runs[0]
		}
	}
	return runs
}

// multiplyRuns computes a product that has a row for each window in the nested runs.
func (d *direct) multiplyRuns(w *worker, p gemm.Product, runs *[rank]run) {
	p.Rows, p.ARow, p.CRow = runs[0].count, runs[0].from, runs[0].to
	p.Each = gemm.Repeat{Count: runs[1].count, A: runs[1].from, C: runs[1].to}
	windows, results := p.A, p.C
	for i := range runs[3].count {
		for j := range runs[2].count {
			p.A = unsafe.Add(windows, i*runs[3].from+j*runs[2].from)
			p.C = unsafe.Add(results, i*runs[3].to+j*runs[2].to)
			d.kernels.Multiply(&w.Workspace, &p)
		}
	}
}
