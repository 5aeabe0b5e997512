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
	t := c.typeOf(s.Out)
	a, b, out := s.A.Shape, s.B.Shape, s.Out.Shape
	if err := errors.Join(c.write(s.Out, t, dims.Count(out...)), c.read(s.A, t, dims.Count(a...)), c.read(s.B, t, dims.Count(b...))); err != nil {
		return err
	}
	if !ir.IsFloat(t) {
		return fmt.Errorf("matmul is not defined on %v", t)
	}
	if !isProduct(a, b, out) {
		return fmt.Errorf("%v times %v does not give %v", a, b, out)
	}
	batch := out[:len(out)-2]
	if dims.Count(out...) > 0 && dims.Count(batch...) > maxProducts {
		return fmt.Errorf("a batch of %v is more than %d products", batch, maxProducts)
	}
	return c.epilogue(s.Epilogue, s.Out)
}

// isProduct reports whether the shapes are [batch..., m, k], [batch..., k, n] and [batch..., m, n].
func isProduct(a, b, out []int) bool {
	if len(out) < 2 || len(a) != len(out) || len(b) != len(out) {
		return false
	}
	rows, cols := len(out)-2, len(out)-1
	sameBatch := slices.Equal(a[:rows], out[:rows]) && slices.Equal(b[:rows], out[:rows])
	return sameBatch && a[rows] == out[rows] && a[cols] == b[rows] && b[cols] == out[cols]
}
