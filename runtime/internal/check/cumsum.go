package check

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (c *checker) cumSum(s *ir.CumSum) error {
	t, shape := c.typeOf(s.Out), s.Out.Shape
	if err := cmp.Or(c.read(s.In, t, dims.Count(shape...)), c.write(s.Out, t, dims.Count(shape...))); err != nil {
		return err
	}
	switch {
	case t == ir.Bool:
		return fmt.Errorf("cumsum is not defined on %v", t)
	case len(shape) != 3 || !slices.Equal(s.In.Shape, shape) || !ir.IsContiguous(s.In) || !ir.IsContiguous(s.Out):
		return errors.New("cumsum needs two contiguous views of one shape, with 3 axes")
	}
	return nil
}
