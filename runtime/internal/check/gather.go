package check

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// rows checks a Gather or a ScatterAdd, which writes out.
func (c *checker) rows(table, indices, list, out ir.View) error {
	t, indexType := c.typeOf(out), c.typeOf(indices)
	for _, err := range []error{
		c.read(table, t, dims.Count(table.Shape...)), c.read(list, t, dims.Count(list.Shape...)),
		c.read(indices, indexType, dims.Count(indices.Shape...)), c.write(out, t, dims.Count(out.Shape...)),
	} {
		if err != nil {
			return err
		}
	}
	a, b := table.Shape, list.Shape
	switch {
	case !ir.IsInteger(indexType):
		return fmt.Errorf("the indices are %v, not integers", indexType)
	case !ir.IsContiguous(table) || !ir.IsContiguous(indices) || !ir.IsContiguous(list):
		return errors.New("a view is not contiguous")
	case len(a) != 3 || len(b) != 3 || a[0] != b[0] || a[2] != b[2] || b[1] != dims.Count(indices.Shape...):
		return fmt.Errorf("indices of shape %v do not pick %v from %v", indices.Shape, b, a)
	}
	return nil
}

func (c *checker) scatterAdd(s *ir.ScatterAdd) error {
	if err := c.rows(s.Out, s.Indices, s.Updates, s.Out); err != nil {
		return err
	}
	if t := c.typeOf(s.Out); t == ir.Bool && !s.Replace {
		return fmt.Errorf("scatter-add is not defined on %v", t)
	}
	return nil
}
