package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (c *checker) linalg(s *ir.Linalg) error {
	if len(s.In) == 0 || len(s.In[0].Shape) != 3 {
		return errors.New("the first operand must be a batch of matrices, with 3 axes")
	}
	in, out, err := linalgShapes(s)
	if err != nil {
		return err
	}
	hasShape := func(v ir.View, shape []int) bool { return slices.Equal(v.Shape, shape) }
	if !slices.EqualFunc(s.In, in, hasShape) || !slices.EqualFunc(s.Out, out, hasShape) {
		return fmt.Errorf("%s needs operands of the shapes %v, and results of %v", s.Routine, in, out)
	}
	t := c.typeOf(s.In[0])
	if t != ir.F32 && t != ir.F64 {
		return fmt.Errorf("%s is not defined on %v", s.Routine, t)
	}
	for i, v := range slices.Concat(s.In, s.Out) {
		access := c.read
		if i >= len(s.In) {
			access = c.write
		}
		if err := access(v, t, dims.Count(v.Shape...)); err != nil {
			return err
		}
		if !ir.IsContiguous(v) {
			return errors.New("a view is not contiguous")
		}
	}
	return nil
}

// linalgShapes returns the shapes that a step's views must have, given its first.
func linalgShapes(s *ir.Linalg) (in, out [][]int, err error) {
	count, n := s.In[0].Shape[0], s.In[0].Shape[1]
	square := []int{count, n, n}
	in = [][]int{square}
	switch s.Routine {
	case "cholesky":
		return in, [][]int{square}, nil
	case "solve", "solve_lower", "solve_upper":
		sides := []int{count, n, 1}
		if last := s.In[len(s.In)-1]; len(last.Shape) == 3 {
			sides[2] = last.Shape[2]
		}
		return append(in, sides), [][]int{sides}, nil
	case "det":
		return in, [][]int{{count}}, nil
	case "log_det":
		return in, [][]int{{count}, {count}}, nil
	case "eigh":
		if len(s.Out) == 1 {
			return in, [][]int{{count, n}}, nil
		}
		return in, [][]int{{count, n}, square}, nil
	}
	return nil, nil, fmt.Errorf("there is no routine %q", s.Routine)
}
