package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// Conv is a convolution from In channels to Out. Its filter is [size..., In/Groups, Out].
type Conv struct {
	Geometry
	In, Out, Groups int
	Float64         bool
	// FixedFilter says that the filter will be packed once for many runs.
	FixedFilter bool
}

// The operands of a [Filtering] and of its packer.
const (
	sourceOperand = iota
	filterOperand
	resultOperand
	packedOperand
)

// Filtering computes a result from a source and a filter, in two parts.
type Filtering struct {
	// Packer lays the filter out in PackedBytes, which start on a cache line.
	Packer      Plan
	PackedBytes int
	// Plan computes the result. It needs the filter in both forms.
	Plan Plan
}

// Output plans the convolution itself.
func Output(c Conv, t Target) Filtering { return newProblem(c, t, false).filtering() }

// Input plans the convolution's transpose in its image.
func Input(c Conv, t Target) Filtering { return newProblem(c, t, true).filtering() }

// Filter plans the convolution's transpose in its filter. The operands are the
// images, the cotangents of the windows, and the result.
func Filter(c Conv, t Target) Plan {
	p := newProblem(c, t, false)
	if p.isDepthwise() {
		return newDepthwiseGradient(p)
	}
	if p.hasNarrowGradient() {
		return newNarrowGradient(p)
	}
	if w := chooseWinograd(p, false); w != nil {
		return w.filterGradient()
	}
	return newDirectGradient(p)
}

// problem is a convolution or its transpose, as a map from a source to a result.
type problem struct {
	Conv
	Target
	transposed bool // it goes from the windows to the image
	tracks     [rank]track
	from, to   int // channels in one group of the source and of the result
	element    int // bytes
	merged     int // pixels of the image in one of the problem's
	kernels    gemm.Kernels
}

func newProblem(c Conv, t Target, transposed bool) *problem {
	merged := 1
	if transposed {
		c, merged = mergePatches(c, t)
	}
	p := &problem{
		Conv: c, Target: t, transposed: transposed, merged: merged,
		from: c.In / c.Groups, to: c.Out / c.Groups,
		element: floatType(c.Float64).Size(), kernels: gemm.NewKernels(t.Set, c.Float64),
	}
	trackOf := Axis.forward
	if transposed {
		p.from, p.to = p.to, p.from
		trackOf = Axis.backward
	}
	for i, a := range c.allAxes() {
		p.tracks[i] = trackOf(a)
	}
	return p
}

// mergePatches makes one pixel of each window's stretch of a line, if the windows tile
// the line and have few channels. No element moves, in the image or in the filter, and a
// transpose then fills its vectors in one phase. It also returns the stretch's length.
func mergePatches(c Conv, t Target) (Conv, int) {
	a := c.Axes[Axes-1]
	tiles := a.Size == a.Stride && a.Dilation == 1 && a.Padding == 0 && a.Image == a.Windows*a.Stride
	if !tiles || c.Groups > 1 || a.Size*c.In > gemm.NewKernels(t.Set, c.Float64).PanelCols() {
		return c, 1
	}
	c.In *= a.Size
	c.Axes[Axes-1] = Axis{Image: a.Windows, Windows: a.Windows, Size: 1, Stride: 1, Dilation: 1}
	return c, a.Size
}

func (p *problem) filtering() Filtering {
	if p.isDepthwise() {
		return newDepthwise(p)
	}
	if p.isNarrow() {
		return newNarrow(p)
	}
	if w := chooseWinograd(p, p.FixedFilter); w != nil {
		return w.filtering()
	}
	return newDirect(p)
}

func (p *problem) sourceExtent() point {
	return point{p.tracks[0].source, p.tracks[1].source, p.tracks[2].source, p.tracks[3].source}
}

func (p *problem) resultExtent() point {
	return point{p.tracks[0].results, p.tracks[1].results, p.tracks[2].results, p.tracks[3].results}
}

func (p *problem) sourceChannels() int { return p.from * p.Groups }
func (p *problem) resultChannels() int { return p.to * p.Groups }

func (c *Conv) filterElements() int { return c.size().volume() * (c.In / c.Groups) * c.Out }

// work counts the multiply-adds.
func (c *Conv) work() float64 { return float64(c.windows().volume()) * float64(c.filterElements()) }

// conflictBytes is a step between pixels that puts a channel in only a few sets of the cache.
const conflictBytes = 1024

// spacedRow is the distance between rows of so many bytes. An odd number of cache
// lines spreads a column over all the sets of the cache.
func (p *problem) spacedRow(bytes int) int {
	if bytes <= 2*cacheLine {
		return ints.RoundUp(bytes, p.kernels.Lanes()*p.element)
	}
	return (ints.CeilDiv(bytes, cacheLine) | 1) * cacheLine
}

// weights locates the from × to matrix of one element and group in the filter.
func (p *problem) weights(element, group int) (offset, rowStep, colStep int) {
	rowStep, colStep = p.Out*p.element, p.element
	offset = element*(p.In/p.Groups)*rowStep + group*(p.Out/p.Groups)*colStep
	if p.transposed {
		return offset, colStep, rowStep
	}
	return offset, rowStep, colStep
}

// packWeights copies some rows and columns of such a matrix into rows of the given width.
func (p *problem) packWeights(w *worker, to, filter unsafe.Pointer, element, group int, rows, cols span, width int) {
	if rows.count > 0 {
		offset, rowStep, colStep := p.weights(element, group)
		from := unsafe.Add(filter, offset+rows.first*rowStep+cols.first*colStep)
		p.kernels.Pack(&w.Workspace, to, from, rowStep, colStep, rows.count, cols.count, width)
	}
}

// packer is a plan of independent tasks, each of which packs a part of the filter.
type packer struct {
	tasks   int
	bytes   int // that all the tasks write
	threads int
	scratch int // bytes for each worker
	pack    func(s *State, w *worker, task int)
}

func (p packer) ScratchBytes() int { return p.threads * p.scratch }

func (p packer) Prepare(s *State) func() {
	workers := newWorkers(s, p.threads, p.scratch)
	do := job(func(task, worker int) { p.pack(s, &workers[worker], task) })
	// Moving a byte takes about as long as a few multiply-adds.
	return func() { runTasks(s.Team, 4*float64(p.bytes), p.tasks, do) }
}

// PackingEachRun returns one plan for both parts, which keeps the packed filter in its scratch.
func (f Filtering) PackingEachRun() Plan { return packingEachRun{f} }

type packingEachRun struct{ Filtering }

func (p packingEachRun) ScratchBytes() int {
	return room(p.PackedBytes) + max(p.Packer.ScratchBytes(), p.Plan.ScratchBytes()) + cacheLine
}

func (p packingEachRun) Prepare(s *State) func() {
	parts := *s
	parts.Scratch = unsafe.Add(s.Scratch, room(p.PackedBytes))
	pack, compute := p.Packer.Prepare(&parts), p.Plan.Prepare(&parts)
	return func() {
		parts.Operands = s.Operands
		parts.Operands[packedOperand] = s.Scratch
		pack()
		compute()
	}
}

// worker is one thread's state. Kernels take their arguments from here, because
// on the stack those would escape through the indirect calls, and be allocated.
type worker struct {
	index    int
	scratch  unsafe.Pointer
	holds    slabContents
	lanewise lanewise
	tile     tileArguments
	upcoming gemm.Prefetcher
	gemm.Workspace
}

// newWorkers gives each worker so many bytes, from the start of the scratch.
func newWorkers(s *State, threads, bytes int) []worker {
	workers := make([]worker, threads)
	for i := range workers {
		workers[i].index = i
		workers[i].scratch = unsafe.Add(s.Scratch, i*bytes)
	}
	return workers
}
