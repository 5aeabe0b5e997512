package runtime

import (
	"math/bits"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/isa"
)

const (
	// tileBytes is the size of a register. Eight fit the first-level cache.
	tileBytes = 4096
	// taskCost is the work, in additions, that is worth a task.
	taskCost = 40_000
	// mostTaskElements bounds a task's size where the work is mere copying.
	mostTaskElements = 8192
	// parallelCost is the work, in additions, that pays for waking other cores
	// and for moving data to their caches.
	parallelCost = 50_000
	// sumRows is the most rows that are added one after another. Longer columns
	// are summed as a tree, which keeps them accurate.
	sumRows = 256
	// stripCols is the width of a tile that must also have some height.
	stripCols = 256
	// shortestRow is the least length of row for which a kernel call by rows
	// beats copying the operands into one long row.
	shortestRow = 4
)

func (l *Loop) has(e Extent) bool {
	return slices.ContainsFunc(l.Nodes, func(n Node) bool { return n.Extent == e })
}

// views lists the axes of each PerElement view.
func (l *Loop) views() [][]exec.Axis {
	var views [][]exec.Axis
	for _, n := range l.Nodes {
		if (n.Op == Load || n.Op == Index) && n.Extent == PerElement {
			views = append(views, n.View.axes())
		}
	}
	for _, s := range l.Stores {
		if l.Nodes[s.Node].Extent == PerElement {
			views = append(views, s.View.axes())
		}
	}
	return views
}

// regrid gives a purely elementwise loop the longest rows along which all its
// views have constant strides.
func (l *Loop) regrid() {
	size := l.Rows * l.Cols
	cols := size
	for _, axes := range l.views() {
		if len(axes) > 1 && axes[len(axes)-1].Len >= shortestRow {
			if common := gcd(cols, axes[len(axes)-1].Len); common >= shortestRow {
				cols = common
			}
		}
	}
	l.Rows, l.Cols = size/cols, cols
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// transposes reports whether some view has its neighbours in memory down the
// grid rather than across it.
func (l *Loop) transposes() bool {
	return l.Rows > 1 && slices.ContainsFunc(l.views(), func(axes []exec.Axis) bool {
		return len(axes) > 1 && axes[len(axes)-1].Stride >= 16
	})
}

// tiling cuts a grid into tiles of at most the given width, and those into tasks.
func (k *linker) tiling(l *Loop, width int) *exec.Loop {
	widest := F32.Size()
	for _, n := range l.Nodes {
		widest = max(widest, n.DType.Size())
	}
	elements := tileBytes / widest
	switch {
	case l.has(PerRow) && l.Cols <= MaxSpreadCols:
		width = l.Cols
	case l.transposes():
		width = min(width, 32)
	case l.has(PerColumn):
		width = min(width, stripCols)
	default:
		width = min(width, elements)
	}
	cost := k.cost(l)
	taskElements := int(min(max(taskCost*float64(l.Rows*l.Cols)/max(cost, 1), float64(elements)), mostTaskElements))
	p := &exec.Loop{Rows: l.Rows, Cols: l.Cols, TileCols: min(width, l.Cols), Parallel: cost >= parallelCost}
	p.TileRows = min(max(elements/p.TileCols, 1), l.Rows)
	p.BandRows = p.TileRows
	if p.TileCols == l.Cols || !l.transposes() && p.TileRows > 1 {
		p.BandRows = roundUp(ceilDiv(taskElements, p.TileCols), p.TileRows)
	}
	if l.has(PerColumn) {
		// With a power of two, sums of equal terms stay exact up the tree.
		p.BandRows = min(max(1<<bits.Len(uint(mostTaskElements/p.TileCols)), sumRows/8), sumRows)
	}
	p.BandRows = min(p.BandRows, l.Rows)
	p.TileRows = min(p.TileRows, p.BandRows)
	p.TaskStrips = ceilDiv(taskElements, p.BandRows*p.TileCols)
	return p
}

// cost estimates a loop's time, in vector additions of one float32.
func (k *linker) cost(l *Loop) float64 {
	total := 0.0
	for _, n := range l.Nodes {
		cost := ops[n.Op].cost
		if n.Op == Load {
			cost = 1
		}
		if k.set == isa.Portable || n.DType != F32 && n.DType != Bool {
			cost *= 8
		}
		total += float64(cost) * float64(l.size(n.Extent))
	}
	return total
}
