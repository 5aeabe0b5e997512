package tile

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// This file finds what is known of a mask before the program runs. It follows a part of
// the mask back to the constants and iotas that it comes from.

// box is a span of each axis of a tensor.
type box []span

func wholeBox(shape []int) box {
	b := make(box, len(shape))
	for axis, n := range shape {
		b[axis] = span{0, n}
	}
	return b
}

// mostVisited bounds the operations that one question may visit, and so the depth of the recursion.
const mostVisited = 64

// boundsOfInput returns the function that bounds an operand within a block, over the whole batch.
func (a *analysis) boundsOfInput(o operand, axes [2]axis) func(block) interval {
	shape := a.shape(o.value)
	return func(at block) interval {
		part := wholeBox(shape)
		if o.form == itself && !o.isTransposed {
			for k, a := range axes {
				if axis := len(shape) - 2 + k; axis >= 0 {
					part[axis] = at.along(a, shape[axis])
				}
			}
		}
		search := &boundsSearch{a.Graph, mostVisited}
		return search.bounds(o.value, part)
	}
}

type boundsSearch struct {
	*flow.Graph
	budget int
}

func (s *boundsSearch) bounds(value int, part box) interval {
	n, t := s.Producer(value), s.Values[value].Type
	s.budget--
	if s.budget < 0 {
		return anyOf(t.DType)
	}
	switch kind := n.Op.Kind; {
	case kind == prim.Const:
		return boundsOfArray(n.Op.Value, part)
	case kind == prim.Iota:
		var first, last int
		for axis, length := range t.Shape {
			first = first*length + part[axis].start
			last = last*length + part[axis].end - 1
		}
		return hull(float64(first), float64(last)).rounded(t.DType)
	case isView(n.Op), kind == prim.Slice:
		x := n.Operands[0]
		return s.bounds(x, sourceBox(n.Op, part, t.Shape, s.Values[x].Type.Shape))
	case isPure(kind):
		args := make([]interval, len(n.Operands))
		for i, operand := range n.Operands {
			args[i] = s.bounds(operand, part)
		}
		return boundsAfter(kind, args, t.DType)
	}
	return anyOf(t.DType)
}

// sourceBox returns a box of a view's operand that has all that a part of the view shows.
func sourceBox(op *rdc.Op, part box, shape, source []int) box {
	from := slices.Clone(part)
	switch op.Kind {
	case prim.Transpose:
		return flow.Pick(part, flow.Inverse(op.Axes))
	case prim.Slice:
		axis := op.Axes[0]
		first, last := op.Start+part[axis].start*op.Step, op.Start+(part[axis].end-1)*op.Step
		from[axis] = span{min(first, last), max(first, last) + 1}
	case prim.Broadcast:
		for axis, n := range source {
			if n == 1 {
				from[axis] = span{0, 1}
			}
		}
	case prim.Reshape:
		// From the last axis back, the axes longer than 1 correspond for as long as their lengths do.
		from = wholeBox(source)
		for i, j := len(shape)-1, len(source)-1; i >= 0 && j >= 0; {
			switch {
			case shape[i] == 1:
				i--
			case source[j] == 1:
				j--
			case shape[i] == source[j]:
				from[j] = part[i]
				i--
				j--
			default:
				return from
			}
		}
	}
	return from
}

// boundsOfArray scans a part of a constant, which is not empty, a row at a time.
func boundsOfArray(a *rdc.Array, part box) interval {
	shape := a.Type.Shape
	if len(shape) == 0 {
		shape, part = []int{1}, box{{0, 1}}
	}
	last := len(shape) - 1
	rows := []int{0}
	for axis, n := range shape[:last] {
		var longer []int
		for _, row := range rows {
			for i := part[axis].start; i < part[axis].end; i++ {
				longer = append(longer, row*n+i)
			}
		}
		rows = longer
	}
	x := interval{math.Inf(1), math.Inf(-1)}
	for _, row := range rows {
		start, end := row*shape[last]+part[last].start, row*shape[last]+part[last].end
		if a.Type.DType.IsFloat() {
			x = hull(min(x.low, slices.Min(a.Floats[start:end])), max(x.high, slices.Max(a.Floats[start:end])))
		} else {
			x = hull(min(x.low, float64(slices.Min(a.Ints[start:end]))), max(x.high, float64(slices.Max(a.Ints[start:end]))))
		}
	}
	return x.rounded(a.Type.DType)
}
