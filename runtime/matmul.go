package runtime

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/gemm"
)

// maxProducts bounds a batch, since the plan lists every product.
const maxProducts = 1 << 24

func (c *checker) matMul(s *MatMul) error {
	t, a, b, out := c.typeOf(s.Out), s.A.Shape, s.B.Shape, s.Out.Shape
	if err := errors.Join(c.write(s.Out, t, count(out...)), c.read(s.A, t, count(a...)), c.read(s.B, t, count(b...))); err != nil {
		return err
	}
	r := len(out) - 2
	switch {
	case !t.isFloat():
		return fmt.Errorf("matmul is not defined on %v", t)
	case r < 0 || len(a) != len(out) || len(b) != len(out) ||
		!slices.Equal(a[:r+1], out[:r+1]) || !slices.Equal(b[:r], out[:r]) || a[r+1] != b[r] || b[r+1] != out[r+1]:
		return fmt.Errorf("%v times %v does not give %v", a, b, out)
	case count(out...) > 0 && count(out[:r]...) > maxProducts:
		return fmt.Errorf("a batch of %v is more than %d products", out[:r], maxProducts)
	}
	return c.epilogue(s.Epilogue, s.Out)
}

func (s *MatMul) link(k *linker) error {
	if err := k.matMul(s); err != nil || count(s.Out.Shape...) == 0 {
		return err
	}
	t, r := k.typeOf(s.Out), len(s.Out.Shape)-2
	problem := gemm.Problem{
		M: s.Out.Shape[r], N: s.Out.Shape[r+1], K: s.A.Shape[r+1],
		A: s.A.matrix(), B: s.B.matrix(), C: s.Out.matrix(),
		Batch: s.batch(), Float64: t == F64,
	}
	b := k.rightOperand(s, &problem)
	step := &exec.MatMul{
		Plan: gemm.NewPlan(problem, k.set, k.threads),
		A:    k.address(s.A), B: b, Out: k.address(s.Out), Rows: problem.M,
	}
	step.Epilogue = k.planEpilogue(s.Epilogue)
	k.steps = append(k.steps, step)
	return nil
}

// step is the stride of an axis, or 0 where no second element makes it matter.
// Checking does not bound such strides.
func (v View) step(axis int) int {
	if v.Shape[axis] == 1 || count(v.Shape...) == 0 {
		return 0
	}
	return v.Strides[axis]
}

// matrix describes a view's last two axes.
func (v View) matrix() gemm.Matrix {
	r := len(v.Shape) - 2
	m := gemm.Matrix{RowStride: v.step(r), ColStride: v.step(r + 1)}
	if v.Shape[r+1] == 1 {
		m.ColStride = 1
	}
	if v.Shape[r] == 1 {
		m.RowStride = v.Shape[r+1]
	}
	return m
}

func (s *MatMul) batch() []gemm.Offsets {
	batch := []gemm.Offsets{{}}
	for axis := len(s.Out.Shape) - 3; axis >= 0; axis-- {
		inner, a, b, c := batch, s.A.step(axis), s.B.step(axis), s.Out.step(axis)
		for i := 1; i < s.Out.Shape[axis]; i++ {
			for _, o := range inner {
				batch = append(batch, gemm.Offsets{A: o.A + i*a, B: o.B + i*b, C: o.C + i*c})
			}
		}
	}
	return batch
}
