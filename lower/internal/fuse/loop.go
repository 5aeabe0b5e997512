package fuse

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// loopOps gives the elementwise primitives and the reductions their operations in a
// loop. All that are not listed here have the same name in both.
var loopOps = map[prim.Kind]runtime.Op{
	prim.Maximum: runtime.Max, prim.Minimum: runtime.Min,
	prim.Sum: runtime.ReduceSum, prim.Max: runtime.ReduceMax, prim.Min: runtime.ReduceMin,
}

func init() {
	for op := range runtime.Op(math.MaxUint8) {
		if kind := prim.Kind(op.String()); flow.IsElementwise(kind) {
			loopOps[kind] = op
		}
	}
}

// fusesAt says whether an operation could take v straight from the loop of g, which
// computes it, and if so at which extent the operation would run there.
func (f *fuser) fusesAt(g *group, v value) (runtime.Extent, bool) {
	if len(g.nodes) >= f.limits.Nodes || g.size == 0 {
		return 0, false
	}
	extent := runtime.PerElement
	if v.cell.node != nil {
		extent = v.cell.node.Extent
	}
	if v.isWhole() {
		// A column's total is not known until the loop ends.
		return extent, extent != runtime.PerColumn
	}
	// The one other view that a loop has at hand is a row's value, repeated along the row.
	isSpread := extent == runtime.PerRow && g.cols <= runtime.MaxSpreadCols && v.spreads(g.cols)
	return runtime.PerElement, isSpread
}

// groupFor returns the group in which an operation on these operands will run, and its
// extent there. It merges their open groups as far as it can, and closes the others.
func (f *fuser) groupFor(in []value) (*group, runtime.Extent) {
	for _, v := range in {
		f.closeWriters(v.cell)
	}
	// A round may close a group that an earlier operand had joined, so go on
	// until one closes nothing.
	for {
		closedBefore := len(f.closed)
		g, extent := f.mergeOrClose(in)
		if len(f.closed) > closedBefore {
			continue
		}
		if g == nil {
			g = f.open(in[0].typ.Size())
		}
		return g, extent
	}
}

// mergeOrClose is one round of groupFor. It returns nil if no operand can be fused.
func (f *fuser) mergeOrClose(in []value) (merged *group, extent runtime.Extent) {
	for _, v := range f.byPreference(in) {
		g := v.cell.group.root()
		if !g.isOpen() {
			continue
		}
		at, fuses := f.fusesAt(g, v)
		if fuses && merged == nil {
			merged, extent = g, at
			continue
		}
		canMerge := fuses && at == extent && merged.isOpen()
		if !canMerge || !merged.absorb(g, f.limits) {
			f.close(g)
		}
	}
	return merged, extent
}

// byPreference lists the operands whose groups are open. Those that cannot be
// fused come first, since they close their groups whatever else happens; then
// come the most recent, whose values are the likeliest to be in cache.
func (f *fuser) byPreference(in []value) []value {
	open := slices.DeleteFunc(slices.Clone(in), func(v value) bool { return !v.cell.group.isOpen() })
	rank := func(v value) int {
		g := v.cell.group.root()
		if _, fuses := f.fusesAt(g, v); !fuses {
			return math.MaxInt32
		}
		return g.opened
	}
	slices.SortStableFunc(open, func(a, b value) int { return rank(b) - rank(a) })
	return open
}

// operand returns the node that gives v's elements within g.
func (f *fuser) operand(g *group, extent runtime.Extent, v value) *node {
	n := runtime.Node{Op: runtime.Load, DType: v.cell.dtype, Extent: extent, View: v.view}
	c := v.cell
	switch {
	case c.formula != nil: // each loop computes its own
		n.Op = c.formula.Op
		n.Float, n.Int = c.formula.Float, c.formula.Int
		if n.Op == runtime.Const {
			n.View = runtime.View{}
		}
	case c.group.root() != g:
		n.View = f.inMemory(v)
	case c.node == nil: // an epilogue loads its anchor's result
		n.View = v.memory()
	case c.node.Extent == extent:
		return c.node
	default:
		return g.add(runtime.Node{Op: runtime.Spread, DType: c.dtype}, c.node)
	}
	return g.add(n)
}

// computed returns a value in a new cell, which holds a node of a group.
func computed(t rdc.Type, g *group, n *node) value {
	v := whole(t, &cell{group: g, node: n})
	n.cells = append(n.cells, v.cell)
	return v
}

func (f *fuser) elementwise(n runtime.Node, in []value, t rdc.Type) value {
	g, extent := f.groupFor(in)
	args := make([]*node, len(in))
	for i, v := range in {
		args[i] = f.operand(g, extent, v)
	}
	n.DType, n.Extent = dtypes[t.DType], extent
	return computed(t, g, g.add(n, args...))
}

// copy returns v in a new cell of its own.
func (f *fuser) copy(v value) value {
	g, extent := f.groupFor([]value{v})
	return computed(v.typ, g, f.operand(g, extent, v))
}

// reduce sees x as a grid, whose rows or columns are the axes to reduce.
func (f *fuser) reduce(op runtime.Op, x value, axes []int, t rdc.Type) value {
	var kept, reduced []int // leaving out axes of length 1, which may go anywhere
	var ones []int
	for axis, n := range x.typ.Shape {
		switch {
		case n == 1:
			ones = append(ones, axis)
		case slices.Contains(axes, axis):
			reduced = append(reduced, axis)
		default:
			kept = append(kept, axis)
		}
	}
	if len(reduced) == 0 {
		return x.reshape(t)
	}
	// The innermost axis stays innermost, so that loads remain contiguous.
	outer, inner, extent := kept, reduced, runtime.PerRow
	if len(kept) > 0 && kept[len(kept)-1] > reduced[len(reduced)-1] {
		outer, inner, extent = reduced, kept, runtime.PerColumn
	}
	rows := size(flow.Pick(x.typ.Shape, outer))
	cols := size(flow.Pick(x.typ.Shape, inner))
	order := slices.Concat(outer, inner)
	if !slices.IsSorted(order) {
		x = f.withAxes(x).transpose(append(order, ones...))
	}

	g := f.groupToReduce(x, rows, cols, extent)
	g.rows, g.cols = rows, cols
	g.reduces = true
	n := runtime.Node{Op: op, DType: x.cell.dtype, Extent: extent}
	total := computed(t, g, g.add(n, f.operand(g, runtime.PerElement, x)))
	if extent == runtime.PerColumn && g.isOpen() {
		f.shareLoads(g)
	}
	return total
}

// recentGroups bounds the search for a loop to share, which the same rule has usually just opened.
const recentGroups = 8

// shareLoads merges into g the open loops that only total the columns of elements which
// g loads too, so that those are read once. The gradients of a normalisation's scale
// and shift are such a pair.
func (f *fuser) shareLoads(g *group) {
	for _, other := range f.groups[max(len(f.groups)-recentGroups, 0):] {
		isCandidate := other != g && other.mergedInto == nil && other.isOpen() && other.onlyTotalsColumns
		if isCandidate && slices.ContainsFunc(g.nodes, other.nodes[0].repeats) {
			g.absorb(other, f.limits)
		}
	}
}

// groupToReduce prefers the loop that computes x. Nothing in a loop uses a
// column's total, so that can be added even after the loop has closed.
func (f *fuser) groupToReduce(x value, rows, cols int, extent runtime.Extent) *group {
	f.closeWriters(x.cell)
	g := x.cell.group.root()
	if g != nil && g.anchor == nil {
		at, fuses := f.fusesAt(g, x)
		gridFits := !g.reduces || g.rows == rows && g.cols == cols
		canGrow := g.isOpen() || extent == runtime.PerColumn
		if fuses && at == runtime.PerElement && gridFits && canGrow {
			return g
		}
	}
	f.close(g)
	g = f.open(rows * cols)
	g.onlyTotalsColumns = extent == runtime.PerColumn
	return g
}
