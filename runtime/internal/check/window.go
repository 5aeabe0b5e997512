package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (c *checker) conv(s *ir.Conv) error {
	t := c.typeOf(s.X)
	if err := c.contiguous(s, func(*ir.View) ir.DType { return t }); err != nil {
		return err
	}
	if err := geometry(s.Window, s.X, s.Y); err != nil {
		return err
	}
	_, writes := s.Operands()
	in, out, result := ir.Channels(s.X), ir.Channels(s.Y), *writes[0]
	switch {
	case !ir.IsFloat(t) || s.Solve > ir.ConvFilter:
		return fmt.Errorf("%s is not defined on %v", s.Name(), t)
	case s.Groups < 1 || in%s.Groups != 0 || out%s.Groups != 0 || !slices.Equal(s.W.Shape, slices.Concat(s.Window.Size, []int{in / s.Groups, out})):
		return fmt.Errorf("a filter of %v does not take %d channels to %d in %d groups", s.W.Shape, in, out, s.Groups)
	case s.Epilogue != nil && !s.AllowsEpilogue():
		return errors.New("it cannot have an epilogue")
	}
	return c.epilogue(s.Epilogue, result)
}

func (c *checker) pool(s *ir.Pool) error {
	t := c.typeOf(s.Image)
	err := c.contiguous(s, func(v *ir.View) ir.DType {
		if v == &s.Positions {
			return ir.I32
		}
		return t
	})
	if err != nil {
		return err
	}
	if err := geometry(s.Window, s.Image, s.Windows); err != nil {
		return err
	}
	switch {
	case !ir.IsFloat(t) || s.Mode > ir.PoolPick || s.Mode == ir.PoolMax && s.Transposed:
		return errors.New("there is no such pooling")
	case ir.Channels(s.Image) != ir.Channels(s.Windows) || s.Mode != ir.PoolSum && !slices.Equal(s.Positions.Shape, s.Windows.Shape):
		return errors.New("the shapes of the image, the windows and the positions do not agree")
	}
	return nil
}

// maxSpatialAxes is the most axes over which a window slides.
const maxSpatialAxes = 3

// geometry checks a window and the shapes on either side of it.
func geometry(w ir.Window, image, windows ir.View) error {
	axes := len(image.Shape) - 2
	if axes < 1 || axes > maxSpatialAxes || len(windows.Shape) != axes+2 || windows.Shape[0] != image.Shape[0] {
		return fmt.Errorf("%v are not the windows of %v", windows.Shape, image.Shape)
	}
	if len(w.Size) != axes || len(w.Stride) != axes || len(w.Dilation) != axes || len(w.Padding) != axes {
		return fmt.Errorf("the window does not have %d axes", axes)
	}
	for i := range axes {
		least := min(w.Size[i], w.Stride[i], w.Dilation[i])
		greatest := max(w.Size[i], w.Stride[i], w.Dilation[i], w.Padding[i], image.Shape[1+i], windows.Shape[1+i])
		if least < 1 || w.Padding[i] < 0 || greatest > math.MaxInt32 {
			return errors.New("the window's size, stride, dilation or padding is out of range")
		}
	}
	if n := dims.Count(w.Size...); n < 0 || n > math.MaxInt32 {
		return errors.New("the window is too large")
	}
	return nil
}

// contiguous checks a step's operands, which are all row-major.
func (c *checker) contiguous(s ir.Step, typeOf func(*ir.View) ir.DType) error {
	reads, writes := s.Operands()
	for i, v := range append(reads, writes...) {
		check := c.read
		if i >= len(reads) {
			check = c.write
		}
		if err := check(*v, typeOf(v), dims.Count(v.Shape...)); err != nil {
			return err
		}
		if !ir.IsContiguous(*v) {
			return errors.New("a view is not contiguous")
		}
	}
	return nil
}
