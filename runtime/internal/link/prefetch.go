package link

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

const (
	// leastStreamBytes is the smallest operand that is worth prefetching.
	leastStreamBytes = 16 << 10
	cacheLine        = 64
)

// findStreams has each product prefetch the operands of its epilogue and of a
// loop that follows it. A product is bound by arithmetic, and they by memory.
func (k *linker) findStreams() {
	for i, step := range k.steps {
		product, ok := step.(*exec.MatMul)
		if !ok {
			continue
		}
		if product.Epilogue != nil {
			k.addStreams(product, product.Epilogue)
		}
		if i+1 < len(k.steps) {
			if next, ok := k.steps[i+1].(*exec.Loop); ok {
				k.addStreams(product, next)
			}
		}
	}
}

func (k *linker) addStreams(product *exec.MatMul, l *exec.Loop) {
	for _, p := range l.Places {
		s := exec.Stream{Address: p.Address, Rows: l.Rows, RowStep: p.Row, Length: l.Cols * p.Col}
		s.Written = p.Written && l == product.Epilogue
		if l.Rows == 1 { // cut into lines, so that each band of the product has a stretch of it
			s.Rows = s.Length / cacheLine
			s.RowStep, s.Length = cacheLine, cacheLine
		}
		inCache := p.Buffer == exec.Registers || p.Buffer == product.Out.Buffer || s.RowStep == 0
		adjacent := p.Col <= ir.F64.Size()
		large := s.Rows*s.Length >= leastStreamBytes
		if !inCache && adjacent && large && !slices.Contains(product.Streams, s) {
			product.Streams = append(product.Streams, s)
		}
	}
}
