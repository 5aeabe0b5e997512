package ir

import (
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/dims"
)

// View reads a buffer as a tensor: the element at index i lies at
// Offset + Σ i[k]·Strides[k]. A stride of zero broadcasts and a negative one
// reverses. Views of equal size correspond in row-major order, whatever their
// shapes, so a reshape costs nothing.
type View struct {
	Buffer, Offset int
	Shape, Strides []int
}

// Axes returns the fewest axes that visit a view's elements in the same order.
func Axes(v View) []dims.Axis { return dims.Merge(v.Shape, v.Strides) }

// IsContiguous reports whether a view's elements follow one another in memory.
func IsContiguous(v View) bool {
	axes := Axes(v)
	return dims.Count(v.Shape...) == 0 || len(axes) == 0 || len(axes) == 1 && axes[0].Stride == 1
}

// Channels is the length of a view's last axis.
func Channels(v View) int { return v.Shape[len(v.Shape)-1] }

// Within checks that a view has the given number of elements, all at positions
// in [low, high).
func Within(v View, size, low, high int) error {
	switch {
	case len(v.Shape) != len(v.Strides):
		return fmt.Errorf("shape %v and strides %v differ in length", v.Shape, v.Strides)
	case dims.Count(v.Shape...) < 0:
		return fmt.Errorf("shape %v is negative or too large", v.Shape)
	case dims.Count(v.Shape...) != size:
		return fmt.Errorf("shape %v does not have %d elements", v.Shape, size)
	case size == 0:
		return nil
	}
	// Each axis widens the range [first, last]. Comparing by division avoids overflow.
	first, last := v.Offset, v.Offset
	inside := low <= v.Offset && v.Offset < high
	for k := 0; k < len(v.Shape) && inside; k++ {
		if steps := v.Shape[k] - 1; steps > 0 {
			inside = v.Strides[k] >= (low-first)/steps && v.Strides[k] <= (high-1-last)/steps
			first += min(v.Strides[k], 0) * steps
			last += max(v.Strides[k], 0) * steps
		}
	}
	if !inside {
		return fmt.Errorf("the view at %d of shape %v and strides %v leaves the range [%d, %d)", v.Offset, v.Shape, v.Strides, low, high)
	}
	return nil
}
