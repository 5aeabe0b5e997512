package rdc

import (
	"errors"
	"fmt"
	"slices"
)

// Window says how a convolution or a pooling slides over 1 to 3 spatial axes.
// Each list has a number for each axis, or one for all, or none for its default.
type Window struct {
	Size         []int // a convolution takes it from its weight
	Stride       []int // 1 for a convolution, and Size for a pooling
	Dilation     []int // 1
	Padding      []int // 0
	PaddingAfter []int // the same as Padding
}

const maxSpatialAxes = 3

func (w *Window) lists() []*[]int {
	return []*[]int{&w.Size, &w.Stride, &w.Dilation, &w.Padding, &w.PaddingAfter}
}

// complete returns a copy with every number spelt out.
func (w Window) complete(axes int, stride []int) (*Window, error) {
	if len(w.PaddingAfter) == 0 {
		w.PaddingAfter = w.Padding
	}
	defaults := [][]int{nil, stride, {1}, {0}, {0}}
	for i, numbers := range w.lists() {
		if len(*numbers) == 0 {
			*numbers = defaults[i]
		}
		*numbers = slices.Clone(*numbers)
		if len(*numbers) == 1 {
			*numbers = slices.Repeat(*numbers, max(axes, 0))
		}
	}
	return &w, w.check(axes)
}

// check requires a complete window over so many axes.
func (w *Window) check(axes int) error {
	if axes < 1 || axes > maxSpatialAxes {
		return errors.New("it needs a batch axis, a channel axis and 1 to 3 spatial axes")
	}
	if w == nil {
		return errors.New("it has no window")
	}
	names := []string{"size", "stride", "dilation", "padding", "padding"}
	for i, numbers := range w.lists() {
		if len(*numbers) != axes {
			return fmt.Errorf("the %s %s does not suit %d spatial axes", names[i], list(*numbers), axes)
		}
		least := 1
		if names[i] == "padding" {
			least = 0
		}
		if slices.Min(*numbers) < least || slices.Max(*numbers) > maxElements {
			return fmt.Errorf("the %s %s must be from %d to %d", names[i], list(*numbers), least, maxElements)
		}
	}
	return nil
}

// reach is the distance that the window spans along an axis.
func (w *Window) reach(axis int) int { return (w.Size[axis]-1)*w.Dilation[axis] + 1 }

// slide returns the type of one value for each window of an image, both with
// their channels last.
func (w *Window) slide(image Type, channels int) (Type, error) {
	if err := w.check(image.Rank() - 2); err != nil {
		return Type{}, err
	}
	out := image.DType.Of(withLength(image.Shape, image.Rank()-1, channels)...)
	for axis, n := range spaceOf(image.Shape) {
		padded := w.Padding[axis] + n + w.PaddingAfter[axis]
		if padded < w.reach(axis) {
			return Type{}, fmt.Errorf("a window that spans %d does not fit a padded length of %d", w.reach(axis), padded)
		}
		out.Shape[1+axis] = (padded-w.reach(axis))/w.Stride[axis] + 1
	}
	return out, nil
}

// imageOf is the inverse of slide, given the space of the image.
func (w *Window) imageOf(windows Type, space []int, channels int) (Type, error) {
	if windows.Rank() == 0 {
		return Type{}, w.check(0)
	}
	image := windows.DType.Of(slices.Concat(windows.Shape[:1], space, []int{channels})...)
	want, err := w.slide(image, windows.Shape[windows.Rank()-1])
	if err == nil && !want.Equal(windows) {
		err = fmt.Errorf("the windows of %v are %v", image, want)
	}
	return image, err
}

// spaceOf drops the batch and the channels from a shape whose channels are last.
func spaceOf(shape []int) []int { return slices.Clone(shape[1 : len(shape)-1]) }

// Users see channels first, as in PyTorch. Primitives have them last, where
// vectors can run along them, and lowering cancels the transposes in between.
func channelsLast(x Value) Value  { return MoveAxis(x, 1, -1) }
func channelsFirst(x Value) Value { return MoveAxis(x, -1, 1) }
