// Package dims is the arithmetic of shapes and strides.
package dims

import "slices"

// Axis is one axis of a strided view.
type Axis struct{ Len, Stride int }

// MaxElements bounds views and grids, so that no product of a position and a
// Stride overflows.
const MaxElements = min(1<<40, int(^uint(0)>>5))

// Count returns the number of elements in a shape, or -1 if a length is
// negative or there are too many.
func Count(shape ...int) int {
	if len(shape) > 0 && slices.Min(shape) <= 0 {
		return max(slices.Min(shape), -1)
	}
	n := 1
	for _, length := range shape {
		if length > MaxElements/n {
			return -1
		}
		n *= length
	}
	return n
}

// Split separates the axes that run down a grid from those that run across
// its rows of cols elements. It fails if rows end in the middle of an axis.
func Split(axes []Axis, cols int) (down, across []Axis, ok bool) {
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
		down = append(slices.Clone(axes[:k-1]), Axis{Len: a.Len / cols, Stride: a.Stride * cols})
		return down, append([]Axis{{Len: cols, Stride: a.Stride}}, axes[k:]...), true
	}
	return axes[:k], axes[k:], true
}

// Stride returns the distance between consecutive elements, if it is constant.
func Stride(axes []Axis) (int, bool) {
	if len(axes) == 1 {
		return axes[0].Stride, true
	}
	return 0, len(axes) == 0
}

// Repeats reports whether the axes visit one element only.
func Repeats(axes []Axis) bool {
	step, ok := Stride(axes)
	return ok && step == 0
}

// Merge returns the fewest axes that visit the same elements in the same order.
func Merge(shape, strides []int) []Axis {
	var axes []Axis
	for k, length := range shape {
		last := len(axes) - 1
		switch {
		case length == 1:
		case last >= 0 && axes[last].Stride == length*strides[k]:
			axes[last] = Axis{Len: axes[last].Len * length, Stride: strides[k]}
		default:
			axes = append(axes, Axis{Len: length, Stride: strides[k]})
		}
	}
	return axes
}
