// Package check establishes what the linker and the executor take on trust: that
// every element a step touches lies in its buffer, and has the type that its
// kernel expects. All their unsafe code rests on this.
package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// The buffer table holds lengths, and offsets in units of Alignment, as int32.
const (
	maxBufferLen = min(math.MaxInt32, dims.MaxElements)
	// MaxArenaBytes is the most working memory that a program may have.
	MaxArenaBytes = min(math.MaxInt32*ir.Alignment, dims.MaxElements)
)

type checker struct {
	*ir.Code
	readOnly []bool // for each buffer
}

// Program returns the first fault in code, if there is one.
func Program(code *ir.Code) error {
	c := &checker{code, make([]bool, len(code.Buffers))}
	if c.ArenaBytes < 0 || c.ArenaBytes > MaxArenaBytes {
		return fmt.Errorf("the program needs %d bytes of working memory, and the limit is %d", c.ArenaBytes, MaxArenaBytes)
	}
	for i, b := range c.Buffers {
		if err := c.buffer(b); err != nil {
			return fmt.Errorf("buffer %d: %w", i, err)
		}
		c.readOnly[i] = b.Storage == ir.Constant
	}
	if err := c.ports(); err != nil {
		return err
	}
	for i, s := range c.Steps {
		if err := c.step(s); err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
	}
	return nil
}

//rdcc:dispatch
func (c *checker) step(s ir.Step) error {
	if ir.IsNil(s) {
		return errors.New("it is nil")
	}
	switch s := s.(type) {
	case *ir.Loop:
		return c.loop(s)
	case *ir.MatMul:
		return c.matMul(s)
	case *ir.Conv:
		return c.conv(s)
	case *ir.Pool:
		return c.pool(s)
	case *ir.Gather:
		return c.rows(s.Table, s.Indices, s.Out, s.Out)
	case *ir.ScatterAdd:
		return c.scatterAdd(s)
	case *ir.CumSum:
		return c.cumSum(s)
	case *ir.ArgSort:
		return c.argSort(s)
	case *ir.Linalg:
		return c.linalg(s)
	case *ir.Map:
		return c.mapStep(s)
	case *ir.Scan:
		return c.scan(s)
	}
	return fmt.Errorf("%T is not a step of package runtime", s)
}

func (c *checker) buffer(b ir.Buffer) error {
	bytes := b.Len * b.DType.Size()
	switch {
	case b.DType > ir.Bool:
		return fmt.Errorf("unknown type %v", b.DType)
	case b.Len < 0 || b.Len > maxBufferLen:
		return fmt.Errorf("it has %d elements, and a tensor may have 0 to %d", b.Len, maxBufferLen)
	case b.Storage > ir.Constant:
		return fmt.Errorf("unknown storage %d", b.Storage)
	case b.Storage == ir.Constant && len(b.Data) != bytes:
		return fmt.Errorf("%v[%d] takes %d bytes, but its data has %d", b.DType, b.Len, bytes, len(b.Data))
	case b.Storage == ir.Constant && b.DType == ir.Bool && bytes > 0 && slices.Max(b.Data) > 1:
		return errors.New("a bool is neither 0 nor 1")
	case b.Storage != ir.Temporary || bytes == 0:
		return nil
	case b.Offset%ir.Alignment != 0:
		return fmt.Errorf("offset %d is not a multiple of %d", b.Offset, ir.Alignment)
	case b.Offset < 0 || b.Offset > c.ArenaBytes-bytes:
		return fmt.Errorf("%d bytes at offset %d lie outside the arena of %d", bytes, b.Offset, c.ArenaBytes)
	}
	return nil
}

func (c *checker) ports() error {
	isInput, err := c.portBuffers("input", c.Inputs)
	if err != nil {
		return err
	}
	isOutput, err := c.portBuffers("output", c.Outputs)
	if err != nil {
		return err
	}
	for i, b := range c.Buffers {
		if b.Storage == ir.External && !isInput[i] && !isOutput[i] {
			return fmt.Errorf("buffer %d is external, but no port names it", i)
		}
		c.readOnly[i] = c.readOnly[i] || isInput[i] && !isOutput[i]
	}
	return nil
}

// portBuffers checks the ports on one side and marks their buffers.
func (c *checker) portBuffers(side string, ports []ir.Port) ([]bool, error) {
	named := make([]bool, len(c.Buffers))
	for i, p := range ports {
		switch {
		case p.Buffer < 0 || p.Buffer >= len(c.Buffers) || c.Buffers[p.Buffer].Storage != ir.External:
			return nil, fmt.Errorf("%s: buffer %d is not an external buffer", ir.Label(p, side, i), p.Buffer)
		case dims.Count(p.Shape...) != c.Buffers[p.Buffer].Len:
			return nil, fmt.Errorf("%s: shape %v does not fill a buffer of %d", ir.Label(p, side, i), p.Shape, c.Buffers[p.Buffer].Len)
		case named[p.Buffer]:
			return nil, fmt.Errorf("%s: another %s has buffer %d", ir.Label(p, side, i), side, p.Buffer)
		}
		named[p.Buffer] = true
	}
	return named, nil
}

// typeOf returns the type of a view's buffer, which read will go on to check.
func (c *checker) typeOf(v ir.View) ir.DType {
	if v.Buffer < 0 || v.Buffer >= len(c.Buffers) {
		return ir.F32
	}
	return c.Buffers[v.Buffer].DType
}

func (c *checker) read(v ir.View, t ir.DType, size int) error {
	if v.Buffer < 0 || v.Buffer >= len(c.Buffers) {
		return fmt.Errorf("there is no buffer %d", v.Buffer)
	}
	b := c.Buffers[v.Buffer]
	if b.DType != t {
		return fmt.Errorf("buffer %d holds %v, not %v", v.Buffer, b.DType, t)
	}
	if err := ir.Within(v, size, 0, b.Len); err != nil {
		return fmt.Errorf("buffer %d: %w", v.Buffer, err)
	}
	return nil
}

func (c *checker) write(v ir.View, t ir.DType, size int) error {
	if err := c.read(v, t, size); err != nil || size == 0 {
		return err
	}
	if c.readOnly[v.Buffer] {
		return fmt.Errorf("buffer %d is a constant or an input, and cannot be written", v.Buffer)
	}
	repeated := size > c.Buffers[v.Buffer].Len
	for _, a := range ir.Axes(v) {
		repeated = repeated || a.Stride == 0
	}
	if repeated {
		return fmt.Errorf("buffer %d: the view of shape %v and strides %v writes an element twice", v.Buffer, v.Shape, v.Strides)
	}
	return nil
}
