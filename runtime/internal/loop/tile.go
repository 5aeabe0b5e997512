package loop

import (
	"math/bits"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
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

// views lists the axes of each PerElement view.
func views(l *ir.Loop) [][]dims.Axis {
	var views [][]dims.Axis
	for _, n := range l.Nodes {
		if (n.Op == ir.Load || n.Op == ir.Index) && n.Extent == ir.PerElement {
			views = append(views, ir.Axes(n.View))
		}
	}
	for _, s := range l.Stores {
		if l.Nodes[s.Node].Extent == ir.PerElement {
			views = append(views, ir.Axes(s.View))
		}
	}
	return views
}

// regrid gives a purely elementwise loop the longest rows along which all its
// views have constant strides.
func regrid(l *ir.Loop) {
	size := l.Rows * l.Cols
	cols := size
	for _, axes := range views(l) {
		if len(axes) > 1 && axes[len(axes)-1].Len >= shortestRow {
			if common := ints.GCD(cols, axes[len(axes)-1].Len); common >= shortestRow {
				cols = common
			}
		}
	}
	l.Rows, l.Cols = size/cols, cols
}

// transposes reports whether some view has its neighbours in memory down the
// grid rather than across it.
func transposes(l *ir.Loop) bool {
	return l.Rows > 1 && slices.ContainsFunc(views(l), func(axes []dims.Axis) bool {
		return len(axes) > 1 && axes[len(axes)-1].Stride >= 16
	})
}

// tiling cuts a grid into tiles of at most the given width, and those into tasks.
func (k *Compiler) tiling(l *ir.Loop, width int) *exec.Loop {
	widest := ir.F32.Size()
	for _, n := range l.Nodes {
		widest = max(widest, n.DType.Size())
	}
	elements := tileBytes / widest
	switch {
	case ir.Has(l, ir.PerRow) && l.Cols <= ir.MaxSpreadCols:
		width = l.Cols
	case transposes(l):
		width = min(width, 32)
	case ir.Has(l, ir.PerColumn):
		width = min(width, stripCols)
	default:
		width = min(width, elements)
	}
	cost := k.cost(l)
	taskElements := int(min(max(taskCost*float64(l.Rows*l.Cols)/max(cost, 1), float64(elements)), mostTaskElements))
	p := &exec.Loop{Rows: l.Rows, Cols: l.Cols, TileCols: min(width, l.Cols), Parallel: cost >= parallelCost}
	p.TileRows = min(max(elements/p.TileCols, 1), l.Rows)
	p.BandRows = p.TileRows
	if p.TileCols == l.Cols || !transposes(l) && p.TileRows > 1 {
		p.BandRows = ints.RoundUp(ints.CeilDiv(taskElements, p.TileCols), p.TileRows)
	}
	if ir.Has(l, ir.PerColumn) {
		// With a power of two, sums of equal terms stay exact up the tree.
		p.BandRows = min(max(1<<bits.Len(uint(mostTaskElements/p.TileCols)), sumRows/8), sumRows)
	}
	p.BandRows = min(p.BandRows, l.Rows)
	p.TileRows = min(p.TileRows, p.BandRows)
	p.TaskStrips = ints.CeilDiv(taskElements, p.BandRows*p.TileCols)
	return p
}

// cost estimates a loop's time, in vector additions of one float32.
func (k *Compiler) cost(l *ir.Loop) float64 {
	total := 0.0
	for _, n := range l.Nodes {
		cost := ir.Cost(n.Op)
		if n.Op == ir.Load {
			cost = 1
		}
		if k.set == isa.Portable {
			cost *= 8
		} else if n.DType.Size() == 8 {
			cost *= 2
		}
		total += float64(cost) * float64(ir.Size(l, n.Extent))
	}
	return total
}
