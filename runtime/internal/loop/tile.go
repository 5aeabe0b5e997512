package loop

import (
	"math/bits"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/chain"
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
	// stripCols is the width of a tile that should also have some height.
	stripCols = 256
	// totalsCols is the most totals that grow at once. Narrower strips defeat the CPU's prefetching.
	totalsCols = 1024
	// vectorCols is a width that fills whole vectors of any kind.
	vectorCols = 16
)

// tile cuts a grid into tiles of at most the given width, and groups those into tasks.
//
// A tile has a fixed number of elements. It is as wide as it can be, unless something runs
// down it: a reduction, or the memory of a transposed view. A stack is as tall as a task's
// worth of work, or as a sum may grow. A task has as many stacks as make it worth its cost.
func (k *Compiler) tile(g *grid, widest int) {
	l, cost := g.loop, k.cost(g)
	p := &exec.Loop{Rows: count(g.down), Cols: count(g.across), Parallel: cost >= parallelCost}
	g.plan = p
	for _, a := range g.planes {
		p.Planes = append(p.Planes, a.length)
	}
	worthATask := int(min(taskCost*float64(l.Rows*l.Cols)/max(cost, 1), mostTaskElements))
	elements := tileBytes / widestElement(l)
	if k.needsFewRegisters(g) {
		// Starting a tile costs as much as adding a thousand elements.
		elements *= min(max(worthATask/elements, 1), 4)
	}
	taskElements := max(worthATask, elements)

	hasRows := ir.Has(l, ir.PerRow)
	isUpright := hasRows && g.vertical[ir.PerRow] && p.Rows == l.Cols
	totalsGrowDown := hasRows && g.vertical[ir.PerRow] || ir.Has(l, ir.PerColumn) && g.vertical[ir.PerColumn]
	width := elements
	switch {
	case isUpright:
		width = max(2*elements/p.Rows, 4*vectorCols)
	case hasRows && !g.vertical[ir.PerRow] && p.Cols <= ir.MaxSpreadCols:
		width = p.Cols // so that a row's reduction ends within the tile
	case g.transposes():
		width = max(elements/p.Rows, 2*vectorCols)
	case totalsGrowDown:
		width = min(elements, totalsCols)
	}
	p.TileCols = evenWidth(p.Cols, min(width, widest))
	p.TileRows = max(elements/p.TileCols, 1)

	switch {
	case isUpright:
		p.TileRows, p.BandRows = p.Rows, p.Rows
	case totalsGrowDown:
		// With a power of two, sums of equal terms stay exact up the tree.
		powerOfTwo := 1 << bits.Len(uint(mostTaskElements/p.TileCols))
		p.BandRows = min(max(powerOfTwo, sumRows/8), sumRows)
	case p.TileCols == p.Cols, p.TileRows > 1 && !g.transposes():
		p.BandRows = ints.RoundUp(ints.CeilDiv(taskElements, p.TileCols), p.TileRows)
	default:
		// Going along the band first follows memory.
		p.BandRows = p.TileRows
	}
	p.BandRows = min(p.BandRows, p.Rows)
	p.TileRows = min(p.TileRows, p.BandRows)
	p.TaskStacks = ints.CeilDiv(taskElements, p.BandRows*p.TileCols)
}

// evenWidth cuts columns into strips of about the given width at most, so that the last is no sliver.
func evenWidth(cols, width int) int {
	if cols <= width {
		return cols
	}
	width -= width % vectorCols
	strips := ints.CeilDiv(cols, width)
	return ints.RoundUp(ints.CeilDiv(cols, strips), vectorCols)
}

// needsFewRegisters reports whether so few values pass through memory that tiles may be larger.
func (k *Compiler) needsFewRegisters(g *grid) bool {
	const fewNodes = 6
	l := g.loop
	// Routines may not be available, and must not decide the order of a sum.
	isOneRoutine := chain.Compiles(k.set) && !ir.Has(l, ir.PerRow) && !ir.Has(l, ir.PerColumn) &&
		!slices.ContainsFunc(l.Nodes, func(n ir.Node) bool { return n.Op == ir.Cast || n.Op == ir.Index })
	return (isOneRoutine || len(l.Nodes) <= fewNodes) && g.copies() == 0
}

func widestElement(l *ir.Loop) int {
	widest := ir.F32.Size()
	for _, n := range l.Nodes {
		widest = max(widest, n.DType.Size())
	}
	return widest
}

// transposes reports whether some view has its neighbours in memory down the grid rather than across it.
func (g *grid) transposes() bool {
	return len(g.down) > 0 && slices.ContainsFunc(g.views, func(s strides) bool { return g.isTransposed(s, g.down[len(g.down)-1]) })
}

// copies counts the views that every tile must copy, because vector instructions cannot read them where they lie.
func (g *grid) copies() int {
	n := 0
	for _, view := range g.views {
		down, _ := view.along(g.down...)
		across, ok := view.along(g.across...)
		step, isRegular := dims.Stride(across)
		isInPlace := isRegular && (step == 0 || step == 1) && len(down) <= 1
		isShared := len(g.down) > 0 && dims.Repeats(down)
		if !ok || !isInPlace && !isShared {
			n++
		}
	}
	return n
}

// cost estimates a loop's time, in vector additions of one float32.
func (k *Compiler) cost(g *grid) float64 {
	const scalarSlowdown, copyCost = 8, 4
	l := g.loop
	total := float64(copyCost*g.copies()) * float64(l.Rows*l.Cols)
	for _, n := range l.Nodes {
		cost := ir.Cost(n.Op)
		if n.Op == ir.Load {
			cost = 1
		}
		if k.set == isa.Portable {
			cost *= scalarSlowdown
		} else if n.DType.Size() == 8 {
			cost *= 2
		}
		total += float64(cost) * float64(ir.Size(l, n.Extent))
	}
	return total
}
