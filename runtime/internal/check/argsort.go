package check

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (c *checker) argSort(s *ir.ArgSort) error {
	t, in, out := c.typeOf(s.In), s.In.Shape, s.Out.Shape
	if err := cmp.Or(c.read(s.In, t, dims.Count(in...)), c.write(s.Out, ir.I32, dims.Count(out...))); err != nil {
		return err
	}
	switch {
	case t == ir.Bool:
		return fmt.Errorf("argsort is not defined on %v", t)
	case !ir.IsContiguous(s.In) || !ir.IsContiguous(s.Out):
		return errors.New("a view is not contiguous")
	case len(in) != 2 || len(out) != 2 || in[0] != out[0] || out[1] > in[1]:
		return fmt.Errorf("sorting rows of shape %v does not give %v", in, out)
	}
	return nil
}
