package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

var elementwise = map[prim.Kind]runtime.Op{
	prim.Neg: runtime.Neg, prim.Abs: runtime.Abs, prim.Sign: runtime.Sign, prim.Flush: runtime.Flush,
	prim.Sqrt: runtime.Sqrt, prim.Exp: runtime.Exp, prim.Log: runtime.Log,
	prim.Tanh: runtime.Tanh, prim.Sigmoid: runtime.Sigmoid, prim.Erf: runtime.Erf,
	prim.Expm1: runtime.Expm1, prim.Log1p: runtime.Log1p, prim.Sin: runtime.Sin, prim.Cos: runtime.Cos,
	prim.Floor: runtime.Floor, prim.Round: runtime.Round, prim.Rem: runtime.Rem, prim.Atan2: runtime.Atan2, prim.Random: runtime.Random,
	prim.Add: runtime.Add, prim.Sub: runtime.Sub, prim.Mul: runtime.Mul, prim.Div: runtime.Div, prim.Pow: runtime.Pow,
	prim.Maximum: runtime.Max, prim.Minimum: runtime.Min,
	prim.Not: runtime.Not, prim.And: runtime.And, prim.Or: runtime.Or,
	prim.Equal: runtime.Equal, prim.Less: runtime.Less, prim.LessEqual: runtime.LessEqual,
	prim.Select: runtime.Select, prim.Cast: runtime.Cast, prim.InRange: runtime.InRange,
}

var reductions = map[prim.Kind]runtime.Op{
	prim.Sum: runtime.ReduceSum, prim.Max: runtime.ReduceMax, prim.Min: runtime.ReduceMin,
}

// IsElementwise reports whether each element of a primitive's result depends
// only on the same element of each operand.
func IsElementwise(kind prim.Kind) bool {
	_, ok := elementwise[kind]
	return ok
}

// reach says whether an operation can take v straight from the open group that
// computes it, and if so at which extent the operation would run there.
func (f *fuser) reach(v value) (runtime.Extent, bool) {
	if g := v.cell.group.root(); g.isOpen() {
		return f.within(g, v)
	}
	return 0, false
}

// within is reach for v's group, whether or not that is open.
func (f *fuser) within(g *group, v value) (runtime.Extent, bool) {
	if len(g.nodes) >= f.limits.Nodes || g.size == 0 {
		return 0, false
	}
	extent := runtime.PerElement
	if v.cell.node != nil {
		extent = v.cell.node.Extent
	}
	if v.isWhole() {
		return extent, extent != runtime.PerColumn
	}
	return runtime.PerElement, extent == runtime.PerRow && g.cols <= runtime.MaxSpreadCols && v.spreads(g.cols)
}

// join returns the group in which an operation on these operands will run. It
// merges their open groups as far as it can, and closes the others.
func (f *fuser) join(in []value) (*group, runtime.Extent) {
	for _, v := range in {
		f.settle(v.cell)
	}
	// A pass may close a group that an earlier operand had joined, so go on
	// until one closes nothing.
	for {
		var g *group
		extent, closed := runtime.PerElement, len(f.closed)
		for _, v := range f.byPreference(in) {
			at, ok := f.reach(v)
			switch other := v.cell.group.root(); {
			case ok && g == nil:
				g, extent = other, at
			case !ok || at != extent || !g.isOpen() || !g.absorb(other, f.limits):
				f.close(other)
			}
		}
		if len(f.closed) > closed {
			continue
		}
		if g == nil {
			g = f.open(in[0].typ.Size())
		}
		return g, extent
	}
}

// byPreference lists the operands whose groups are open. Those that cannot be
// reached come first, since they close their groups whatever else happens; then
// come the most recent, whose values are the likeliest to be in cache.
func (f *fuser) byPreference(in []value) []value {
	open := slices.DeleteFunc(slices.Clone(in), func(v value) bool { return !v.cell.group.isOpen() })
	rank := func(v value) int {
		if _, ok := f.reach(v); !ok {
			return f.clock + 1
		}
		return v.cell.group.root().opened
	}
	slices.SortStableFunc(open, func(a, b value) int { return rank(b) - rank(a) })
	return open
}

// operand returns the node that gives v's elements within g.
func (f *fuser) operand(g *group, extent runtime.Extent, v value) *node {
	n := runtime.Node{Op: runtime.Load, DType: v.cell.dtype, Extent: extent, View: v.view}
	switch c := v.cell; {
	case c.formula != nil:
		n.Op, n.Float, n.Int = c.formula.Op, c.formula.Float, c.formula.Int
		if n.Op == runtime.Const {
			n.View = runtime.View{}
		}
	case c.group.root() != g:
		n.View = f.inMemory(v)
	case c.node == nil:
		n.View.Buffer = c.buffer
	case c.node.Extent == extent:
		return c.node
	default:
		return g.add(runtime.Node{Op: runtime.Spread, DType: c.dtype}, c.node)
	}
	return g.add(n)
}

func computed(t rdc.Type, g *group, n *node) value {
	v := whole(t, &cell{group: g, node: n})
	n.cells = append(n.cells, v.cell)
	return v
}

func (f *fuser) elementwise(n runtime.Node, in []value, t rdc.Type) value {
	g, extent := f.join(in)
	args := make([]*node, len(in))
	for i, v := range in {
		args[i] = f.operand(g, extent, v)
	}
	n.DType, n.Extent = dtypes[t.DType], extent
	return computed(t, g, g.add(n, args...))
}

// copy returns v in a new cell of its own.
func (f *fuser) copy(v value) value {
	g, extent := f.join([]value{v})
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
		return value{t, x.cell, x.view}
	}
	// The innermost axis stays innermost, so that loads remain contiguous.
	outer, inner, extent := kept, reduced, runtime.PerRow
	if len(kept) > 0 && kept[len(kept)-1] > reduced[len(reduced)-1] {
		outer, inner, extent = reduced, kept, runtime.PerColumn
	}
	rows, cols := size(pick(x.typ.Shape, outer)), size(pick(x.typ.Shape, inner))
	if order := slices.Concat(outer, inner); !slices.IsSorted(order) {
		x = f.withAxes(x).transpose(append(order, ones...))
	}

	g := f.groupToReduce(x, rows, cols, extent)
	g.rows, g.cols, g.reduces = rows, cols, true
	n := runtime.Node{Op: op, DType: x.cell.dtype, Extent: extent}
	return computed(t, g, g.add(n, f.operand(g, runtime.PerElement, x)))
}

// groupToReduce prefers the loop that computes x. Nothing in a loop uses a
// column's total, so that can be added even after the loop has closed.
func (f *fuser) groupToReduce(x value, rows, cols int, extent runtime.Extent) *group {
	f.settle(x.cell)
	g := x.cell.group.root()
	if g != nil && g.anchor == nil && (!g.reduces || g.rows == rows && g.cols == cols) {
		if at, ok := f.within(g, x); ok && at == runtime.PerElement && (g.isOpen() || extent == runtime.PerColumn) {
			return g
		}
	}
	f.close(g)
	g = f.open(rows * cols)
	g.hurries = extent == runtime.PerColumn
	return g
}
