package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
)

// gather computes each pixel of a result from a neighbourhood of a source. Its
// operands are the source, the filter and the result.
type gather struct {
	Conv
	Target
	transposed bool // it goes from the windows to the image
	result     point
	from, to   int // channels in one group of the source and of the result
	panelCols  int
	phases     []phase
	slabBytes  int
}

type phase struct {
	*sweep
	product *gemm.Scattered
}

// Output plans the convolution itself.
func Output(c Conv, t Target) (Plan, error) {
	g := &gather{Conv: c, Target: t, result: c.windows(), from: c.In / c.Groups, to: c.Out / c.Groups}
	return g, g.addPhase([Axes]track{c.Axes[0].forward(), c.Axes[1].forward(), c.Axes[2].forward()}, c.image())
}

// Input plans the convolution's transpose in its image.
func Input(c Conv, t Target) (Plan, error) {
	g := &gather{Conv: c, Target: t, transposed: true, result: c.image(), from: c.Out / c.Groups, to: c.In / c.Groups}
	for _, outer := range c.Axes[0].backward() {
		for _, middle := range c.Axes[1].backward() {
			for _, inner := range c.Axes[2].backward() {
				if err := g.addPhase([Axes]track{outer, middle, inner}, c.windows()); err != nil {
					return g, err
				}
			}
		}
	}
	return g, nil
}

func (g *gather) addPhase(tracks [Axes]track, source point) error {
	size, kernels := g.elementBytes(), gemm.NewKernels(g.Set, g.Float64)
	s, err := newSweep(tracks, source, g.from*g.Groups*size, ceilDiv(2*g.Threads, g.Batch))
	if err != nil {
		return err
	}
	g.panelCols = min(kernels.PanelCols(), g.to)
	var segments []gemm.Segment
	for _, t := range s.taps(g.size()) {
		segments = append(segments, gemm.Segment{A: t.offset, B: g.packedRow(t.element, 0) * g.panelCols * size, Depth: g.from})
	}
	steps := gemm.Steps{ARow: tracks[2].stride * s.pixelBytes, ACol: size, BRow: g.panelCols * size, CRow: tracks[2].step * g.to * g.Groups * size}
	g.phases = append(g.phases, phase{s, kernels.Scattered(steps, segments)})
	g.slabBytes = max(g.slabBytes, s.slabBytes())
	return nil
}

// packedRow orders a panel's rows as the taps will meet them.
func (g *gather) packedRow(element, channel int) int {
	if g.transposed {
		element = g.size().volume() - 1 - element
	}
	return element*g.from + channel
}

func (g *gather) panels() int     { return ceilDiv(g.to, g.panelCols) }
func (g *gather) panelBytes() int { return g.size().volume() * g.from * g.panelCols * g.elementBytes() }

// ScratchBytes has room for each worker's slab, and then the packed filter.
func (g *gather) ScratchBytes() int {
	return g.Threads*g.slabBytes + g.Groups*g.panels()*g.panelBytes() + 64
}

func (g *gather) panel(s *State, index int) unsafe.Pointer {
	return unsafe.Add(s.Scratch, g.Threads*g.slabBytes+index*g.panelBytes())
}

func (g *gather) Prepare(s *State) func() {
	pack := job(func(panel, _ int) { packPanel[uint32](g, s, panel) })
	if g.Float64 {
		pack = func(panel, _ int) { packPanel[uint64](g, s, panel) }
	}
	workspaces, jobs := make([]gemm.Workspace, g.Threads), make([]job, len(g.phases))
	for i, p := range g.phases {
		jobs[i] = func(task, worker int) {
			g.box(s, p, &workspaces[worker], worker, task/p.boxes.volume(), task%p.boxes.volume())
		}
	}
	packing, work := float64(16*g.Groups*g.panels()*g.panelBytes()/g.elementBytes()), g.work()/float64(len(jobs))
	return func() {
		spread(s.Team, packing, g.Groups*g.panels(), pack)
		for i, p := range g.phases {
			spread(s.Team, work, g.Batch*p.boxes.volume(), jobs[i])
		}
	}
}

// packPanel copies the part of the filter that makes some channels of one group.
func packPanel[T uint32 | uint64](g *gather, s *State, index int) {
	elements, first := g.size().volume(), index%g.panels()*g.panelCols
	if g.from == 0 {
		return
	}
	filter := unsafe.Slice((*T)(s.Operands[1]), elements*g.In/g.Groups*g.Out)
	panel := unsafe.Slice((*T)(g.panel(s, index)), elements*g.from*g.panelCols)
	start, rowStep, colStep := index/g.panels()*g.Out/g.Groups, g.Out, 1
	if g.transposed {
		rowStep, colStep = 1, g.Out
	}
	for element := range elements {
		for channel := range g.from {
			row := panel[g.packedRow(element, channel)*g.panelCols:][:min(g.panelCols, g.to-first)]
			from := filter[start+element*g.In/g.Groups*g.Out+channel*rowStep+first*colStep:]
			for col := range row {
				row[col] = from[col*colStep]
			}
		}
	}
}

func (g *gather) box(s *State, p phase, w *gemm.Workspace, worker, example, box int) {
	size, slab := g.elementBytes(), unsafe.Add(s.Scratch, worker*g.slabBytes)
	origin, extent := p.locate(box)
	if p.pixelBytes > 0 {
		p.fill(slab, s.Operands[0], example, origin)
	}
	var corner point
	for axis := range p.tracks {
		corner[axis] = p.tracks[axis].start + origin[axis]*p.tracks[axis].step
	}
	pixel, channels := example*g.result.volume()+g.result.index(corner), g.to*g.Groups
	lineBytes := g.result[2] * channels * size
	lines := gemm.Repeat{Count: extent[1], A: p.lineOffset(0, 1), C: p.tracks[1].step * lineBytes}
	for panel := range g.Groups * g.panels() {
		group, first := panel/g.panels(), panel%g.panels()*g.panelCols
		filter, cols := g.panel(s, panel), min(g.panelCols, g.to-first)
		for plane := range extent[0] {
			from := unsafe.Add(slab, p.lineOffset(plane, 0)+group*g.from*size)
			to := unsafe.Add(s.Operands[2], (pixel*channels+group*g.to+first)*size+plane*p.tracks[0].step*g.result[1]*lineBytes)
			p.product.RunEach(w, from, filter, to, extent[2], cols, lines)
		}
	}
	// Boxes are cut from the outermost axis in, so each is one run of pixels.
	if s.Epilogue != nil {
		s.Epilogue.Block(worker, 0, pixel, extent.volume(), 0, channels)
	}
}
