// Package window computes convolutions and poolings, with channels last.
//
// A convolution never unfolds its image. A task copies a cache-sized box of it,
// with the padding, into a slab. Neighbouring windows in the slab are then the
// rows of a matrix, whose columns lie in a few segments, and the micro-kernels
// of package gemm multiply that in place.
package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/isa"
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
	Operands [3]unsafe.Pointer
	Epilogue gemm.Epilogue // or nil
}

// point is a position or an extent in space.
type point [Axes]int

func (p point) volume() int { return p[0] * p[1] * p[2] }

// index is the row-major number of a position within the extent p.
func (p point) index(at point) int { return (at[0]*p[1]+at[1])*p[2] + at[2] }

// position is the inverse of index.
func (p point) position(i int) point { return point{i / p[2] / p[1], i / p[2] % p[1], i % p[2]} }

func (g *Geometry) extent(length func(Axis) int) point {
	return point{length(g.Axes[0]), length(g.Axes[1]), length(g.Axes[2])}
}

func (g *Geometry) image() point   { return g.extent(func(a Axis) int { return a.Image }) }
func (g *Geometry) windows() point { return g.extent(func(a Axis) int { return a.Windows }) }
func (g *Geometry) size() point    { return g.extent(func(a Axis) int { return a.Size }) }

// job is a function as the pool sees it.
type job func(task, worker int)

func (j job) Do(task, worker int) { j(task, worker) }

// parallelWork is the fewest multiply-adds that are worth sharing among cores.
const parallelWork = 1 << 17

// spread runs tasks on the team if their work is worth it.
func spread(team *pool.Team, work float64, tasks int, do job) {
	if work >= parallelWork {
		team.For(tasks, do)
		return
	}
	for task := range tasks {
		do(task, 0)
	}
}

func bytesAt(p unsafe.Pointer, offset, n int) []byte {
	return unsafe.Slice((*byte)(unsafe.Add(p, offset)), n)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// aligned rounds a size up to whole cache lines.
func aligned(bytes int) int { return ceilDiv(bytes, 64) * 64 }
