package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// maxProducts bounds a batch, since the plan lists every product.
const maxProducts = 1 << 24

func (c *checker) matMul(s *ir.MatMul) error {
	t, a, b, out := c.typeOf(s.Out), s.A.Shape, s.B.Shape, s.Out.Shape
	if err := errors.Join(c.write(s.Out, t, dims.Count(out...)), c.read(s.A, t, dims.Count(a...)), c.read(s.B, t, dims.Count(b...))); err != nil {
		return err
	}
	r := len(out) - 2
	switch {
	case !ir.IsFloat(t):
		return fmt.Errorf("matmul is not defined on %v", t)
	case r < 0 || len(a) != len(out) || len(b) != len(out) ||
		!slices.Equal(a[:r+1], out[:r+1]) || !slices.Equal(b[:r], out[:r]) || a[r+1] != b[r] || b[r+1] != out[r+1]:
		return fmt.Errorf("%v times %v does not give %v", a, b, out)
	case dims.Count(out...) > 0 && dims.Count(out[:r]...) > maxProducts:
		return fmt.Errorf("a batch of %v is more than %d products", out[:r], maxProducts)
	}
	return c.epilogue(s.Epilogue, s.Out)
}
