package window

import (
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// narrow convolves to a few channels, such as an image's three, which would leave most
// lanes of the direct method empty. It is the method known as kn2row. One product takes
// each pixel of a slab to its contribution through every tap, and those fill the vectors.
// The lanewise kernel then adds up the contributions that belong to each result.
//
// The packed filter has a row for each source channel, and the contributions, which follow
// the slab, have a row for each of its pixels. Either row is [element][result channel].
type narrow struct {
	*sweep
	rowBytes int
	run      func(*lanewise)
	ones     matrix // the weights of the lanewise sum
	taps     [][]offsets
	pixels   map[point][]offsets // by the counts of a phase's results in a box
}

// isNarrow reports whether this method takes at most two thirds of the direct one's vector
// instructions, which leaves time for the pixels that neighbouring boxes share.
func (p *problem) isNarrow() bool {
	// With a stride or a dilation, many contributions would belong to no result.
	hasGaps := slices.ContainsFunc(p.tracks[:], func(t track) bool { return t.stride > 1 || t.reach(1) > len(t.taps) })
	taps, lanes := p.size().volume(), p.kernels.Lanes()
	if p.Groups > 1 || hasGaps || p.to >= lanes {
		return false
	}
	products, sums := p.from*ints.CeilDiv(taps*p.to, lanes), lanewiseCost*taps
	return 3*(products+sums) <= 2*taps*p.from
}

func newNarrow(p *problem) Filtering {
	n := &narrow{run: findLanewise(p), pixels: map[point][]offsets{}}
	n.rowBytes = ints.RoundUp(p.size().volume()*p.to, p.kernels.Lanes()) * p.element
	n.ones = newMatrix([][]float64{slices.Repeat([]float64{1}, p.to)}, p.element)
	n.sweep = newSweep(p, boxRule{
		pixel:       pixelLayout{bytes: p.from * p.element, copying: alwaysCopy},
		mostBytes:   2 * boxBytes,
		resultBytes: n.rowBytes,
		// Each box computes the contributions of the lines around it, so it has several of its own.
		leastCount: tasksPerThread * p.Threads, leastBox: min(8*p.tracks[inner].positions(), 2048),
	})
	for _, phase := range n.phases {
		var taps []offsets
		for _, tap := range phase.taps {
			taps = append(taps, offsets{first: n.contributionsOf(tap.offset) + tap.element*n.to*n.element})
		}
		n.taps = append(n.taps, taps)
	}
	for box := range n.count() {
		origin, extent := n.locate(box)
		for i := range n.phases {
			_, counts := n.resultsOf(&n.phases[i], origin, extent)
			n.listPixels(counts)
		}
	}
	packedBytes := p.from * n.rowBytes
	return Filtering{
		Packer:      packer{tasks: 1, bytes: packedBytes, threads: p.Threads, pack: n.pack},
		PackedBytes: packedBytes,
		Plan: &gather{
			sweep: n.sweep, blocks: 1,
			workerBytes: n.slabBytes() + room(n.plane.volume()*n.rowBytes), work: p.work(), compute: n.compute,
		},
	}
}

// contributionsOf takes the offset of a pixel in the slab to that of its row.
func (n *narrow) contributionsOf(offset int) int { return offset / n.pixel.bytes * n.rowBytes }

func (n *narrow) listPixels(counts point) {
	if _, known := n.pixels[counts]; known {
		return
	}
	var list []offsets
	for i := range counts.volume() {
		at := counts.position(i)
		list = append(list, offsets{n.contributionsOf(at.dot(n.steps)), at.dot(n.resultSteps)})
	}
	n.pixels[counts] = padRows(list)
}

func (n *narrow) pack(s *State, _ *worker, _ int) {
	for element := range n.size().volume() {
		offset, rowStep, colStep := n.weights(element, 0)
		for row := range n.from {
			for col := range n.to {
				to := bytesAt(s.Operands[packedOperand], row*n.rowBytes+(element*n.to+col)*n.element, n.element)
				copy(to, bytesAt(s.Operands[filterOperand], offset+row*rowStep+col*colStep, n.element))
			}
		}
	}
}

func (n *narrow) compute(s *State, w *worker, box, _ int) span {
	origin, extent := n.locate(box)
	contributions := unsafe.Add(w.scratch, n.slabBytes())
	n.kernels.Multiply(&w.Workspace, &gemm.Product{
		A: n.windowsAt(w, s.Operands[sourceOperand], origin, span{count: n.from}), B: s.Operands[packedOperand], C: contributions,
		Steps: gemm.Steps{ARow: n.pixel.bytes, ACol: n.element, BRow: n.rowBytes, CRow: n.rowBytes},
		Rows:  n.plane.volume(), Cols: n.size().volume() * n.to, Terms: gemm.FirstTerms(n.from),
	})
	for i := range n.phases {
		if offset, counts := n.resultsOf(&n.phases[i], origin, extent); counts.volume() > 0 {
			w.lanewise = lanewise{
				a: contributions, b: n.ones.at, c: unsafe.Add(s.Operands[resultOperand], offset),
				rows: n.pixels[counts], terms: n.taps[i], channels: n.to,
			}
			n.run(&w.lanewise)
		}
	}
	return span{count: n.to}
}
