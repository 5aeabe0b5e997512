package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// axis is one axis of the elements of a loop, which are numbered in row-major order.
type axis struct {
	length int
	weight int // by how much a step along it raises an element's number
}

// grid is a loop whose axes have been given their parts. Tiles extend along those that
// run down and across, and each position along the rest is a plane of its own.
type grid struct {
	loop                 *ir.Loop
	views                []strides // of everything that it reads and writes
	planes, down, across []axis    // the outermost first
	// vertical says, for PerRow and PerColumn, that reductions to that extent fold the rows
	// of a tile into one. Otherwise they fold each row into one element.
	vertical [ir.PerColumn + 1]bool
	plan     *exec.Loop
}

// asGiven is the grid of a loop's own rows and columns.
func asGiven(l *ir.Loop) *grid {
	g := &grid{loop: l, views: views(l), down: nonTrivial(axis{l.Rows, l.Cols}), across: nonTrivial(axis{l.Cols, 1})}
	g.vertical[ir.PerColumn] = true
	return g
}

func nonTrivial(a axis) []axis {
	if a.length == 1 {
		return nil
	}
	return []axis{a}
}

func count(axes []axis) int {
	n := 1
	for _, a := range axes {
		n *= a.length
	}
	return n
}

// isWithinRow reports whether an axis runs along the loop's own rows.
func (g *grid) isWithinRow(a axis) bool { return a.weight < g.loop.Cols }

// isReduced reports whether a reduction to an extent runs along an axis.
func (g *grid) isReduced(e ir.Extent, a axis) bool { return g.isWithinRow(a) == (e == ir.PerRow) }

// strides is a view of all the elements of a loop, by the fewest axes.
type strides []dims.Axis

// stridesOf repeats a view of an extent over the rest of the loop.
func stridesOf(l *ir.Loop, v ir.View, e ir.Extent) strides {
	switch e {
	case ir.PerRow:
		return dims.Merge(append(slices.Clone(v.Shape), l.Cols), append(slices.Clone(v.Strides), 0))
	case ir.PerColumn:
		return dims.Merge(append([]int{l.Rows}, v.Shape...), append([]int{0}, v.Strides...))
	}
	return ir.Axes(v)
}

// views lists the strides of everything that a loop reads and writes.
func views(l *ir.Loop) []strides {
	var list []strides
	for _, n := range l.Nodes {
		if n.Op == ir.Load || n.Op == ir.Index {
			list = append(list, stridesOf(l, n.View, n.Extent))
		}
	}
	for _, s := range l.Stores {
		list = append(list, stridesOf(l, s.View, l.Nodes[s.Node].Extent))
	}
	return list
}

// along returns the view's own axes within some of the loop's. It fails if one of those
// ends in the middle of one of the view's.
func (s strides) along(axes ...axis) (strides, bool) {
	var shape, steps []int
	for _, a := range axes {
		outer, _, startsWell := dims.Split(s, a.weight)
		if !startsWell {
			return nil, false
		}
		_, within, endsWell := dims.Split(outer, a.length)
		if !endsWell {
			return nil, false
		}
		for _, own := range within {
			shape, steps = append(shape, own.Len), append(steps, own.Stride)
		}
	}
	return dims.Merge(shape, steps), true
}

// step is the view's stride for the first step along an axis.
func (s strides) step(a axis) int {
	weight := a.weight
	for _, own := range slices.Backward(s) {
		if weight < own.Len {
			return weight * own.Stride
		}
		weight /= own.Len
	}
	return 0
}
