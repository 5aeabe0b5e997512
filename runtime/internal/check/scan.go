package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// scan checks the body as a program of its own, which touches nothing outside its buffers.
// So it is enough that each window lies within its view, and that only windows of views
// which the scan may write are outputs.
func (c *checker) scan(s *ir.Scan) error {
	if err := c.scanViews(s); err != nil {
		return err
	}
	if err := c.scanControl(s); err != nil {
		return err
	}
	if err := Program(&s.Body); err != nil {
		return fmt.Errorf("its body: %w", err)
	}

	inputs, outputs := slices.Clone(s.Carries), slices.Clone(s.Carries)
	for _, v := range s.Scanned {
		inputs = append(inputs, ir.InRound(v))
	}
	inputs = append(inputs, s.Invariants...)
	for _, v := range s.Stacked {
		outputs = append(outputs, ir.InRound(v))
	}
	body := &s.Body
	if len(body.Inputs) != len(inputs) || len(body.Outputs) != len(outputs) {
		return errors.New("the ports of its body do not match its views")
	}
	inputOf := map[int]int{}
	for i, p := range body.Inputs {
		inputOf[p.Buffer] = i
		if err := c.fits(body.Buffers[p.Buffer], inputs[i]); err != nil {
			return fmt.Errorf("input %d of its body: %w", i, err)
		}
	}
	for j, p := range body.Outputs {
		i, updates := inputOf[p.Buffer]
		if updates && (i != j || j >= len(s.Carries)) {
			return fmt.Errorf("output %d of its body updates input %d, which is not its carry", j, i)
		}
		if err := c.fits(body.Buffers[p.Buffer], outputs[j]); err != nil {
			return fmt.Errorf("output %d of its body: %w", j, err)
		}
	}
	return nil
}

func (c *checker) scanViews(s *ir.Scan) error {
	for _, v := range slices.Concat(s.Scanned, s.Invariants) {
		if err := c.read(v, c.typeOf(v), dims.Count(v.Shape...)); err != nil {
			return err
		}
	}
	for _, v := range slices.Concat(s.Carries, s.Stacked) {
		if err := c.write(v, c.typeOf(v), dims.Count(v.Shape...)); err != nil {
			return err
		}
		if !ir.IsContiguous(v) {
			return fmt.Errorf("the view of shape %v and strides %v is not contiguous", v.Shape, v.Strides)
		}
	}
	for _, v := range slices.Concat(s.Scanned, s.Stacked) {
		if len(v.Shape) == 0 || v.Shape[0] != s.Rounds {
			return fmt.Errorf("shape %v does not begin with the %d rounds", v.Shape, s.Rounds)
		}
	}
	return nil
}

// scanControl checks what decides which rounds run.
func (c *checker) scanControl(s *ir.Scan) error {
	switch {
	case s.Rounds < 1 && (s.Rounds != -1 || !s.Conditional):
		return fmt.Errorf("it cannot have %d rounds", s.Rounds)
	case s.Conditional && (s.Reverse || s.Limit != nil || len(s.Carries) == 0):
		return errors.New("a conditional scan needs a carry, and can be neither reversed nor limited")
	case s.Conditional:
		return c.read(s.Carries[0], ir.Bool, 1)
	case s.Limit != nil:
		return c.read(*s.Limit, ir.I32, 1)
	}
	return nil
}

// fits checks that a buffer is a window of a view that has been checked.
func (c *checker) fits(window ir.Buffer, v ir.View) error {
	span := 0
	if dims.Count(v.Shape...) > 0 {
		span = 1
		for _, axis := range ir.Axes(v) {
			if axis.Stride < 0 {
				return fmt.Errorf("its view has the negative stride %d", axis.Stride)
			}
			span += (axis.Len - 1) * axis.Stride
		}
	}
	if window.DType != c.typeOf(v) || window.Len > span {
		return fmt.Errorf("a window of %v[%d] does not fit a view that spans %v[%d]", window.DType, window.Len, c.typeOf(v), span)
	}
	return nil
}
