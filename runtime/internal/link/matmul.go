package link

import (
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (k *linker) matMul(s *ir.MatMul) {
	if isEmpty(s.Out) {
		return
	}
	r := len(s.Out.Shape) - 2 // the axis of the rows
	problem := gemm.Problem{
		M: s.Out.Shape[r], N: s.Out.Shape[r+1], K: s.A.Shape[r+1],
		A: matrix(s.A), B: matrix(s.B), C: matrix(s.Out),
		Batch: batchOffsets(s), Float64: k.typeOf(s.Out) == ir.F64, Prefetches: len(k.advances) > 0,
	}
	out, epilogue := s.Out, s.Epilogue
	if sum, ok := k.sums[s]; ok {
		problem.Accumulate = true
		out, epilogue = sum, nil
	}
	b := k.rightOperand(s, &problem)
	step := &exec.MatMul{
		Plan: gemm.NewPlan(problem, k.set, k.threads),
		A:    k.address(s.A), B: b, Out: k.address(out), Rows: problem.M,
	}
	step.Epilogue = k.loops.Epilogue(epilogue)
	k.steps = append(k.steps, step)
}

// strideOf is the stride of an axis, or 0 where no second element makes it matter.
// Checking does not bound such strides.
func strideOf(v ir.View, axis int) int {
	if v.Shape[axis] == 1 || dims.Count(v.Shape...) == 0 {
		return 0
	}
	return v.Strides[axis]
}

// matrix describes a view's last two axes.
func matrix(v ir.View) gemm.Matrix {
	r := len(v.Shape) - 2
	m := gemm.Matrix{RowStride: strideOf(v, r), ColStride: strideOf(v, r+1)}
	if v.Shape[r+1] == 1 {
		m.ColStride = 1
	}
	if v.Shape[r] == 1 {
		m.RowStride = v.Shape[r+1]
	}
	return m
}

// batchOffsets lists where each product's matrices start, in row-major order. It
// repeats the list so far for each position along the next axis out.
func batchOffsets(s *ir.MatMul) []gemm.Offsets {
	batch := []gemm.Offsets{{}}
	for axis := len(s.Out.Shape) - 3; axis >= 0; axis-- {
		inner := batch
		a, b, c := strideOf(s.A, axis), strideOf(s.B, axis), strideOf(s.Out, axis)
		for i := 1; i < s.Out.Shape[axis]; i++ {
			for _, o := range inner {
				batch = append(batch, gemm.Offsets{A: o.A + i*a, B: o.B + i*b, C: o.C + i*c})
			}
		}
	}
	return batch
}
