package runtime

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The buffer table holds lengths, and offsets in units of Alignment, as int32.
const (
	maxBufferLen  = min(math.MaxInt32, maxElements)
	maxArenaBytes = min(math.MaxInt32*Alignment, maxElements)
)

// checker establishes what the executor takes on trust: that every element a
// step touches lies in its buffer and has the type that its kernel expects.
type checker struct {
	*Code
	readOnly []bool // for each buffer
}

func newChecker(code *Code) (*checker, error) {
	c := &checker{code, make([]bool, len(code.Buffers))}
	if c.ArenaBytes < 0 || c.ArenaBytes > maxArenaBytes {
		return nil, fmt.Errorf("the program needs %d bytes of working memory, and the limit is %d", c.ArenaBytes, maxArenaBytes)
	}
	for i, b := range c.Buffers {
		if err := c.buffer(b); err != nil {
			return nil, fmt.Errorf("buffer %d: %w", i, err)
		}
		c.readOnly[i] = b.Storage == Constant
	}
	return c, c.ports()
}

func (c *checker) buffer(b Buffer) error {
	bytes := b.Len * b.DType.Size()
	switch {
	case b.DType > Bool:
		return fmt.Errorf("unknown type %v", b.DType)
	case b.Len < 0 || b.Len > maxBufferLen:
		return fmt.Errorf("it has %d elements, and a tensor may have 0 to %d", b.Len, maxBufferLen)
	case b.Storage > Constant:
		return fmt.Errorf("unknown storage %d", b.Storage)
	case b.Storage == Constant && len(b.Data) != bytes:
		return fmt.Errorf("%v[%d] takes %d bytes, but its data has %d", b.DType, b.Len, bytes, len(b.Data))
	case b.Storage == Constant && b.DType == Bool && bytes > 0 && slices.Max(b.Data) > 1:
		return errors.New("a bool is neither 0 nor 1")
	case b.Storage != Temporary || bytes == 0:
		return nil
	case b.Offset%Alignment != 0:
		return fmt.Errorf("offset %d is not a multiple of %d", b.Offset, Alignment)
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
		if b.Storage == External && !isInput[i] && !isOutput[i] {
			return fmt.Errorf("buffer %d is external, but no port names it", i)
		}
		c.readOnly[i] = c.readOnly[i] || isInput[i] && !isOutput[i]
	}
	return nil
}

// portBuffers checks the ports on one side and marks their buffers.
func (c *checker) portBuffers(side string, ports []Port) ([]bool, error) {
	named := make([]bool, len(c.Buffers))
	for i, p := range ports {
		switch {
		case p.Buffer < 0 || p.Buffer >= len(c.Buffers) || c.Buffers[p.Buffer].Storage != External:
			return nil, fmt.Errorf("%s: buffer %d is not an external buffer", p.label(side, i), p.Buffer)
		case count(p.Shape...) != c.Buffers[p.Buffer].Len:
			return nil, fmt.Errorf("%s: shape %v does not fill a buffer of %d", p.label(side, i), p.Shape, c.Buffers[p.Buffer].Len)
		case named[p.Buffer]:
			return nil, fmt.Errorf("%s: another %s has buffer %d", p.label(side, i), side, p.Buffer)
		}
		named[p.Buffer] = true
	}
	return named, nil
}

func (p Port) label(side string, position int) string {
	if p.Name == "" {
		return fmt.Sprintf("%s %d", side, position)
	}
	return fmt.Sprintf("%s %q", side, p.Name)
}

// within checks that a view has the given number of elements, all at positions
// in [low, high).
func (v View) within(size, low, high int) error {
	switch {
	case len(v.Shape) != len(v.Strides):
		return fmt.Errorf("shape %v and strides %v differ in length", v.Shape, v.Strides)
	case count(v.Shape...) < 0:
		return fmt.Errorf("shape %v is negative or too large", v.Shape)
	case count(v.Shape...) != size:
		return fmt.Errorf("shape %v does not have %d elements", v.Shape, size)
	case size == 0:
		return nil
	}
	first, last, inside := v.Offset, v.Offset, low <= v.Offset && v.Offset < high
	for k := 0; k < len(v.Shape) && inside; k++ {
		if steps := v.Shape[k] - 1; steps > 0 {
			inside = v.Strides[k] >= (low-first)/steps && v.Strides[k] <= (high-1-last)/steps
			first, last = first+min(v.Strides[k], 0)*steps, last+max(v.Strides[k], 0)*steps
		}
	}
	if !inside {
		return fmt.Errorf("the view at %d of shape %v and strides %v leaves the range [%d, %d)", v.Offset, v.Shape, v.Strides, low, high)
	}
	return nil
}

// typeOf returns the type of a view's buffer, which read will go on to check.
func (c *checker) typeOf(v View) DType {
	if v.Buffer < 0 || v.Buffer >= len(c.Buffers) {
		return F32
	}
	return c.Buffers[v.Buffer].DType
}

func (c *checker) read(v View, t DType, size int) error {
	if v.Buffer < 0 || v.Buffer >= len(c.Buffers) {
		return fmt.Errorf("there is no buffer %d", v.Buffer)
	}
	b := c.Buffers[v.Buffer]
	if b.DType != t {
		return fmt.Errorf("buffer %d holds %v, not %v", v.Buffer, b.DType, t)
	}
	if err := v.within(size, 0, b.Len); err != nil {
		return fmt.Errorf("buffer %d: %w", v.Buffer, err)
	}
	return nil
}

func (c *checker) write(v View, t DType, size int) error {
	if err := c.read(v, t, size); err != nil || size == 0 {
		return err
	}
	if c.readOnly[v.Buffer] {
		return fmt.Errorf("buffer %d is a constant or an input, and cannot be written", v.Buffer)
	}
	repeated := size > c.Buffers[v.Buffer].Len
	for _, a := range v.axes() {
		repeated = repeated || a.Stride == 0
	}
	if repeated {
		return fmt.Errorf("buffer %d: the view of shape %v and strides %v writes an element twice", v.Buffer, v.Shape, v.Strides)
	}
	return nil
}
