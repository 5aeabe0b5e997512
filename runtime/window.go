package runtime

import (
	"errors"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/runtime/internal/window"
)

// Window slides over the 1 to 3 spatial axes of a tensor [batch, space...,
// channels]. Along each, element k of window j lies at j·Stride + k·Dilation -
// Padding, and is padding if that is outside the image.
type Window struct{ Size, Stride, Dilation, Padding []int }

// geometry checks the window and the shapes on either side of it.
func (w Window) geometry(image, windows View) (window.Geometry, error) {
	axes := len(image.Shape) - 2
	if axes < 1 || axes > window.Axes || len(windows.Shape) != axes+2 || windows.Shape[0] != image.Shape[0] {
		return window.Geometry{}, fmt.Errorf("%v are not the windows of %v", windows.Shape, image.Shape)
	}
	if len(w.Size) != axes || len(w.Stride) != axes || len(w.Dilation) != axes || len(w.Padding) != axes {
		return window.Geometry{}, fmt.Errorf("the window does not have %d axes", axes)
	}
	g := window.Geometry{Batch: image.Shape[0]}
	for i := range g.Axes {
		g.Axes[i] = window.Axis{Image: 1, Windows: 1, Size: 1, Stride: 1, Dilation: 1}
	}
	for i := range axes {
		a := window.Axis{
			Image: image.Shape[1+i], Windows: windows.Shape[1+i],
			Size: w.Size[i], Stride: w.Stride[i], Dilation: w.Dilation[i], Padding: w.Padding[i],
		}
		if min(a.Size, a.Stride, a.Dilation) < 1 || a.Padding < 0 || max(a.Size, a.Stride, a.Dilation, a.Padding, a.Image, a.Windows) > math.MaxInt32 {
			return g, errors.New("the window's size, stride, dilation or padding is out of range")
		}
		g.Axes[window.Axes-axes+i] = a
	}
	if n := count(w.Size...); n < 0 || n > math.MaxInt32 {
		return g, errors.New("the window is too large")
	}
	return g, nil
}

// contiguous checks a step's operands, which are all row-major.
func (c *checker) contiguous(s Step, typeOf func(*View) DType) error {
	reads, writes := s.Operands()
	for i, v := range append(reads, writes...) {
		check := c.read
		if i >= len(reads) {
			check = c.write
		}
		if err := check(*v, typeOf(v), count(v.Shape...)); err != nil {
			return err
		}
		if !v.isContiguous() {
			return errors.New("a view is not contiguous")
		}
	}
	return nil
}

func (v View) channels() int { return v.Shape[len(v.Shape)-1] }
