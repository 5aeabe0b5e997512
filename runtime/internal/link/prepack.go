package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

const (
	// leastSharers is the fewest products that pay for a packed copy of their operand.
	leastSharers = 3
	// leastPackedRows is the fewest rows of one product that pay for a packed copy of a weight.
	leastPackedRows = 16
	// maxPackedBytes bounds the memory for all such copies.
	maxPackedBytes = 64 << 20
)

// sharedOperand is a matrix that several products have on their right while it stays
// unchanged, such as the weight of a recurrent layer. Some may take only its first rows
// or columns, as the blocks of causal attention do with the keys.
type sharedOperand struct {
	rows, cols int
	products   int
	packed     *exec.Address // once the first of them has been planned
}

// findSharedOperands groups the products that read one matrix with no write to its buffer between them.
func findSharedOperands(steps []ir.Step) map[ir.Step]*sharedOperand {
	type layout struct{ offset, rowStride, colStride int }
	shared := map[ir.Step]*sharedOperand{}
	current := map[int]map[layout]*sharedOperand{} // by buffer
	for _, step := range steps {
		if s, ok := step.(*ir.MatMul); ok && len(s.B.Shape) == 2 {
			key := layout{s.B.Offset, s.B.Strides[0], s.B.Strides[1]}
			rows, cols := s.B.Shape[0], s.B.Shape[1]
			if current[s.B.Buffer] == nil {
				current[s.B.Buffer] = map[layout]*sharedOperand{}
			}
			operand := current[s.B.Buffer][key]
			if operand == nil || rows > operand.rows || cols > operand.cols {
				operand = &sharedOperand{rows: rows, cols: cols}
				current[s.B.Buffer][key] = operand
			}
			operand.products++
			shared[s] = operand
		}
		_, writes := ir.Operands(step)
		for _, v := range writes {
			delete(current, v.Buffer)
		}
	}
	return shared
}

// rightOperand returns where a product finds B, and says in the problem if it is packed there.
func (k *linker) rightOperand(s *ir.MatMul, problem *gemm.Problem) exec.Address {
	if k.shared == nil {
		k.shared = findSharedOperands(k.Steps)
	}
	operand := k.shared[s]
	if operand == nil || problem.K == 0 || problem.N == 1 {
		return k.address(s.B)
	}
	// The first product has all of the operand, so it alone may pack it.
	if operand.packed == nil && (problem.K < operand.rows || problem.N < operand.cols) {
		return k.address(s.B)
	}
	packer := gemm.NewPacker(*problem, k.set)
	pack := func(to exec.Address) exec.Step { return &exec.Pack{Packer: packer, From: k.address(s.B), To: to} }
	isShared := operand.products >= leastSharers
	switch {
	case operand.packed != nil:
	case k.isFixed(s.B) && (isShared || k.repeats || gainsFromPacking(problem)):
		operand.packed = new(k.prepareOnce(s.B, packer.Bytes(), pack))
	case isShared && k.packedBytes+packer.Bytes() <= maxPackedBytes:
		operand.packed = &exec.Address{Buffer: k.packedBuffer(), Bytes: k.packedBytes}
		k.packedBytes += packer.Bytes()
		k.steps = append(k.steps, pack(*operand.packed))
	default:
		return k.address(s.B)
	}
	problem.Packed = true
	problem.UnusedRows = operand.rows - problem.K
	return *operand.packed
}

// gainsFromPacking is false if B's rows are contiguous and are read only once or twice,
// and if the result's are not, since the product is then best done transposed.
func gainsFromPacking(p *gemm.Problem) bool {
	return p.C.ColStride == 1 && (p.B.ColStride != 1 || p.M >= leastPackedRows)
}
