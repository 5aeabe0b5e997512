package loop

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// A stack of tiles reduces only the elements that it holds. If a reduction has more,
// each stack stores partial results, and a smaller loop reduces those and does whatever
// follows from the totals. That loop may in turn leave partial results, so a long sum is
// a tree whose shape depends only on the grid.
//
// Partial results are an array of shape [planes..., pieces, the tile's other axes...].
// The pieces are the bands if a reduction is vertical, and otherwise the strips.

// postponeReductions returns the loops that finish a grid's reductions, and leaves it with the rest.
func (k *Compiler) postponeReductions(g *grid) []*ir.Loop {
	var later []*ir.Loop
	for _, e := range []ir.Extent{ir.PerRow, ir.PerColumn} {
		// Columns wait if rows do, since a row's loads must see what a column's store replaces.
		if ir.Has(g.loop, e) && (len(later) > 0 || !g.finishes(e)) {
			later = append(later, k.postpone(g, e))
		}
	}
	if len(later) > 0 {
		g.loop = keep(g.loop, everything)
	}
	return later
}

// partialAxes returns the number of pieces, and the axes of a tile that a reduction does not fold.
func (g *grid) partialAxes(e ir.Extent) (pieces int, unfolded []axis) {
	if g.vertical[e] {
		return g.plan.Bands(), g.across
	}
	return g.plan.Strips(), g.down
}

// finishes reports whether each stack holds all the elements of its results at an extent.
func (g *grid) finishes(e ir.Extent) bool {
	pieces, unfolded := g.partialAxes(e)
	isReduced := func(a axis) bool { return g.isReduced(e, a) }
	// Other nodes may use a row's total, so a single tile must produce it.
	spansTiles := e == ir.PerRow && g.vertical[e] && g.plan.TileRows < g.plan.Rows
	return pieces == 1 && !spansTiles && !slices.ContainsFunc(g.planes, isReduced) && !slices.ContainsFunc(unfolded, isReduced)
}

// postpone moves the work at one extent into a new loop over partial results,
// and makes the grid's loop store those instead.
func (k *Compiler) postpone(g *grid, e ir.Extent) *ir.Loop {
	l, view := g.loop, g.partialsView(e)
	size, results := dims.Count(view.Shape...), ir.Size(l, e)
	next := newRewrite(l, results, size/results)
	if e == ir.PerColumn {
		next.Rows, next.Cols = next.Cols, next.Rows
	}
	var partials []ir.Store
	for i, n := range l.Nodes {
		switch {
		case n.Extent != e:
		case ir.Reduces(n.Op):
			view.Buffer, view.Offset = k.partialsBuffer(), k.reserve(n.DType, size)
			partials = append(partials, ir.Store{Node: i, View: view})
			n.Args = []int{next.add(ir.Node{Op: ir.Load, DType: n.DType, View: view})}
			next.renamed[i] = next.add(n)
		default:
			next.copyNode(i)
			l.Nodes[i] = ir.Node{Op: ir.Const, Extent: e} // dead, even if it was a range check
		}
	}
	next.copyStores(func(extent ir.Extent) bool { return extent == e })
	l.Stores = slices.DeleteFunc(l.Stores, func(s ir.Store) bool { return l.Nodes[s.Node].Extent == e })
	l.Stores = append(l.Stores, partials...)
	return next.Loop
}

// partialsView reads the array of partial results as the grid of the loop that finishes them.
func (g *grid) partialsView(e ir.Extent) ir.View {
	type strided struct {
		axis
		stride int
	}
	pieces, unfolded := g.partialAxes(e)
	var kept, reduced []strided
	stride := 1
	for i, a := range slices.Backward(slices.Concat(g.planes, []axis{{length: pieces}}, unfolded)) {
		if i == len(g.planes) || g.isReduced(e, a) {
			reduced = slices.Insert(reduced, 0, strided{a, stride})
		} else {
			kept = append(kept, strided{a, stride})
		}
		stride *= a.length
	}
	slices.SortFunc(kept, func(a, b strided) int { return cmp.Compare(b.weight, a.weight) })
	order := slices.Concat(kept, reduced)
	if e == ir.PerColumn {
		order = slices.Concat(reduced, kept)
	}
	var view ir.View
	for _, a := range order {
		view.Shape, view.Strides = append(view.Shape, a.length), append(view.Strides, a.stride)
	}
	return view
}

// partialsPlace is where each tile stores its part of an array of partial results.
func (g *grid) partialsPlace(start exec.Address, n ir.Node) exec.Place {
	pieces, unfolded := g.partialAxes(n.Extent)
	size, band := n.DType.Size(), len(g.planes)
	p := exec.Place{Address: start, Outer: make([]int, band+2)}
	stride := count(unfolded) * size
	if g.vertical[n.Extent] {
		p.Col, p.Outer[band] = size, stride
	} else {
		p.Row, p.Outer[band+1] = size, stride
	}
	stride *= pieces
	for i, a := range slices.Backward(g.planes) {
		p.Outer[i] = stride
		stride *= a.length
	}
	return p
}

// reserve returns the offset of room for so many partial results.
func (k *Compiler) reserve(t ir.DType, elements int) int {
	offset := k.partialBytes / t.Size()
	k.partialBytes += ints.RoundUp(elements*t.Size(), ir.Alignment)
	k.mostPartialBytes = max(k.mostPartialBytes, k.partialBytes)
	return offset
}
