package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// mapStep checks each body as a program of its own, which touches nothing outside its
// buffers. So it is enough that each window lies within a matrix of its view.
func (c *checker) mapStep(s *ir.Map) error {
	if s.Count < 1 || s.Count > maxProducts {
		return fmt.Errorf("the batch has %d matrices, and may have 1 to %d", s.Count, maxProducts)
	}
	for i, v := range slices.Concat(s.In, s.Out) {
		access := c.read
		if i >= len(s.In) {
			access = c.write
		}
		if err := access(v, c.typeOf(v), dims.Count(v.Shape...)); err != nil {
			return err
		}
		rows := len(v.Shape) - 2
		if rows < 0 || dims.Count(v.Shape...) == 0 || dims.Count(v.Shape[:rows]...) != s.Count || slices.Min(v.Strides) < 0 {
			return fmt.Errorf("the view of shape %v and strides %v is not %d matrices in rising order", v.Shape, v.Strides, s.Count)
		}
	}
	for i, b := range s.Bodies {
		if err := c.mapBody(s, &b.Code, b.Fallback != nil); err != nil {
			return fmt.Errorf("body %d: %w", i, err)
		}
		if b.Fallback == nil {
			continue
		}
		if err := c.mapBody(s, b.Fallback, false); err != nil {
			return fmt.Errorf("the fallback of body %d: %w", i, err)
		}
	}
	return nil
}

func (c *checker) mapBody(s *ir.Map, code *ir.Code, checksItself bool) error {
	for _, step := range code.Steps {
		if _, isMap := step.(*ir.Map); isMap {
			return errors.New("it holds a map")
		}
	}
	if err := Program(code); err != nil {
		return err
	}
	outputs := code.Outputs
	if checksItself && len(outputs) > 0 {
		last := len(outputs) - 1
		if flag := code.Buffers[outputs[last].Buffer]; flag.DType != ir.Bool || flag.Len != 1 {
			return errors.New("its last output is not one bool")
		}
		outputs = outputs[:last]
	}
	if len(code.Inputs) != len(s.In) || len(outputs) != len(s.Out) || checksItself && len(code.Outputs) == 0 {
		return errors.New("its ports do not match the map's views")
	}
	// An output that had an input's buffer would let the body write what the map only reads.
	isInput := map[int]bool{}
	for _, p := range code.Inputs {
		isInput[p.Buffer] = true
	}
	if slices.ContainsFunc(code.Outputs, func(p ir.Port) bool { return isInput[p.Buffer] }) {
		return errors.New("it updates an input")
	}

	views := slices.Concat(s.In, s.Out)
	for i, p := range slices.Concat(code.Inputs, outputs) {
		v, window := views[i], code.Buffers[p.Buffer]
		length := 1
		for axis := len(v.Shape) - 2; axis < len(v.Shape); axis++ {
			length += (v.Shape[axis] - 1) * v.Strides[axis]
		}
		if window.DType != c.typeOf(v) || window.Len > length {
			return fmt.Errorf("a window of %v[%d] does not fit a matrix that spans %v[%d]", window.DType, window.Len, c.typeOf(v), length)
		}
	}
	return nil
}
