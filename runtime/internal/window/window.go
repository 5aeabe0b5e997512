// Package window computes convolutions and poolings, with channels last.
//
// A convolution's result is cut into boxes of pixels and blocks of channels, which
// are its tasks. A task copies what its box reads of the source, with the padding,
// into a slab that fits the cache (slab.go). Then one of four methods applies:
//
//   - direct.go: the windows in a slab are the rows of a matrix, which the
//     micro-kernels of package gemm multiply by the packed filter;
//   - depthwise.go: where groups have only a channel or two, each lane of a vector
//     computes a channel of its own;
//   - narrow.go: where the result has only a few channels, the taps fill the vectors;
//   - winograd.go: a 3 × 3 filter on many channels takes fewer multiplications by
//     Winograd's minimal filtering.
//
// The image's gradient is the same computation with the roles of the windows and
// the image exchanged (track.go). The filter's gradient is a sum over boxes (filter.go).
//
// All offsets and steps are in bytes, and nothing checks a bound. That is safe if
// the operands have the sizes that the problem implies, and the scratch has the size
// that the plan asks for and starts on a cache line.
package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Axes is the number of spatial axes. Fewer are led by axes of length 1.
const Axes = 3

// Axis says that element k of window j lies at j·Stride + k·Dilation - Padding.
type Axis struct{ Image, Windows, Size, Stride, Dilation, Padding int }

// Geometry relates a batch of images to their windows.
type Geometry struct {
	Batch int
	Axes  [Axes]Axis
}

// Target is what a plan will run on.
type Target struct {
	Set     isa.Set
	Threads int
}

// Plan is a way to compute one problem. It never changes, and its results do
// not depend on the number of threads.
type Plan interface {
	ScratchBytes() int
	// Prepare returns the function that runs the plan, which allocates nothing.
	Prepare(s *State) func()
}

// State is what a plan runs on. The operands may change between runs.
type State struct {
	Team     *pool.Team
	Scratch  unsafe.Pointer
	Operands [4]unsafe.Pointer
	Epilogue gemm.Epilogue // or nil
}

// The batch counts as an axis of pixels, on which windows have size 1.
const (
	rank  = 1 + Axes
	inner = rank - 1
)

// point is a position or an extent among the pixels of a batch.
type point [rank]int

func (p point) volume() int { return p[0] * p[1] * p[2] * p[3] }

func (p point) plus(q point) point { return point{p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3]} }

func (p point) dot(q point) int { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] + p[3]*q[3] }

// index is the row-major number of a position within the extent p.
func (p point) index(at point) int { return at.dot(p.strides(1)) }

// position is the inverse of index.
func (p point) position(i int) (at point) {
	for axis := inner; axis > 0; axis-- {
		at[axis] = i % p[axis]
		i /= p[axis]
	}
	at[0] = i
	return at
}

// strides are those of a row-major array of the extent p.
func (p point) strides(pixelBytes int) point {
	line := p[3] * pixelBytes
	return point{p[1] * p[2] * line, p[2] * line, line, pixelBytes}
}

// allAxes starts with the batch.
func (g *Geometry) allAxes() [rank]Axis {
	batch := Axis{Image: g.Batch, Windows: g.Batch, Size: 1, Stride: 1, Dilation: 1}
	return [rank]Axis{batch, g.Axes[0], g.Axes[1], g.Axes[2]}
}

func (g *Geometry) extent(length func(Axis) int) (p point) {
	for i, a := range g.allAxes() {
		p[i] = length(a)
	}
	return p
}

func (g *Geometry) image() point   { return g.extent(func(a Axis) int { return a.Image }) }
func (g *Geometry) windows() point { return g.extent(func(a Axis) int { return a.Windows }) }
func (g *Geometry) size() point    { return g.extent(func(a Axis) int { return a.Size }) }

// span is a range of channels.
type span struct{ first, count int }

// part returns the ith of the spans of a given length that cover total channels.
func part(i, length, total int) span { return span{i * length, min(length, total-i*length)} }

// evenPart is the length of the fewest near-equal parts of total that are at most
// about limit. It is a multiple of unit.
func evenPart(total, limit, unit int) int {
	parts := max(ints.CeilDiv(total, limit), 1)
	return max(ints.RoundUp(ints.CeilDiv(total, parts), unit), unit)
}

// job is a function as the pool sees it.
type job func(task, worker int)

func (j job) Do(task, worker int) { j(task, worker) }

// parallelWork is the fewest multiply-adds that are worth sharing among cores.
const parallelWork = 1 << 17

// runTasks uses the team if the work is worth it.
func runTasks(team *pool.Team, work float64, tasks int, do job) {
	if work >= parallelWork {
		team.For(tasks, do)
		return
	}
	for task := range tasks {
		do(task, 0)
	}
}

// call is a vector kernel, with the layout for which it was chosen.
type call struct {
	run    kernel.Func
	layout kernel.Layout
}

func findCall(set isa.Set, op string, t kernel.Type, strides ...kernel.Stride) (c call) {
	copy(c.layout[:], strides)
	c.run = kernel.Find(string(set), kernel.Name{Op: op, Type: t}, &c.layout)
	return c
}

func floatType(float64s bool) kernel.Type {
	if float64s {
		return kernel.F64
	}
	return kernel.F32
}

func bytesAt(p unsafe.Pointer, offset, n int) []byte {
	return unsafe.Slice((*byte)(unsafe.Add(p, offset)), n)
}

const cacheLine = 64

// room is the space for an array: whole cache lines, and a spare one so that a
// pointer just past the array is still inside the scratch.
func room(bytes int) int { return ints.RoundUp(bytes, cacheLine) + cacheLine }
