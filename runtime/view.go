package runtime

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// maxElements bounds views and grids, so that no product of a position and a
// stride overflows.
const maxElements = min(1<<40, int(^uint(0)>>5))

// count returns the number of elements in a shape, or -1 if a length is
// negative or there are too many.
func count(shape ...int) int {
	if len(shape) > 0 && slices.Min(shape) <= 0 {
		return max(slices.Min(shape), -1)
	}
	n := 1
	for _, length := range shape {
		if length > maxElements/n {
			return -1
		}
		n *= length
	}
	return n
}

// axes returns the fewest axes that visit a view's elements in the same order.
func (v View) axes() []exec.Axis {
	var axes []exec.Axis
	for k, length := range v.Shape {
		last := len(axes) - 1
		switch {
		case length == 1:
		case last >= 0 && axes[last].Stride == length*v.Strides[k]:
			axes[last] = exec.Axis{Len: axes[last].Len * length, Stride: v.Strides[k]}
		default:
			axes = append(axes, exec.Axis{Len: length, Stride: v.Strides[k]})
		}
	}
	return axes
}

func (v View) isContiguous() bool {
	axes := v.axes()
	return count(v.Shape...) == 0 || len(axes) == 0 || len(axes) == 1 && axes[0].Stride == 1
}

// splitAxes separates the axes that run down a grid from those that run across
// its rows of cols elements. It fails if rows end in the middle of an axis.
func splitAxes(axes []exec.Axis, cols int) (down, across []exec.Axis, ok bool) {
	k := len(axes)
	for ; cols > 1; k-- {
		a := axes[k-1]
		if cols%a.Len == 0 {
			cols /= a.Len
			continue
		}
		if a.Len%cols != 0 {
			return nil, nil, false
		}
		down = append(slices.Clone(axes[:k-1]), exec.Axis{Len: a.Len / cols, Stride: a.Stride * cols})
		return down, append([]exec.Axis{{Len: cols, Stride: a.Stride}}, axes[k:]...), true
	}
	return axes[:k], axes[k:], true
}

// stride returns the distance between consecutive elements, if it is constant.
func stride(axes []exec.Axis) (int, bool) {
	if len(axes) == 1 {
		return axes[0].Stride, true
	}
	return 0, len(axes) == 0
}

func repeats(axes []exec.Axis) bool {
	step, ok := stride(axes)
	return ok && step == 0
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, multiple int) int { return ceilDiv(a, multiple) * multiple }
