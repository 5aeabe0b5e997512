package check

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func TestMalformedLinalgAndSortsAreRefused(t *testing.T) {
	buffers := []ir.Buffer{{DType: ir.F32, Len: 8}, {DType: ir.F32, Len: 8, Offset: 64}, {DType: ir.I32, Len: 8, Offset: 128}}
	for i := range buffers {
		buffers[i].Storage = ir.Temporary
	}
	batch := func(buffer, count, rows, cols int) []ir.View {
		return []ir.View{{Buffer: buffer, Shape: []int{count, rows, cols}, Strides: []int{rows * cols, cols, 1}}}
	}
	rows := func(buffer, cols int) ir.View {
		return ir.View{Buffer: buffer, Shape: []int{2, cols}, Strides: []int{cols, 1}}
	}
	transposed := []ir.View{{Shape: []int{2, 2, 2}, Strides: []int{4, 1, 2}}}
	for message, step := range map[string]ir.Step{
		"a batch of matrices":     &ir.Linalg{Routine: "det"},
		`no routine "qr"`:         &ir.Linalg{Routine: "qr", In: batch(0, 2, 2, 2)},
		"cholesky needs operands": &ir.Linalg{Routine: "cholesky", In: batch(0, 1, 2, 3), Out: batch(1, 1, 2, 3)},
		"solve needs operands":    &ir.Linalg{Routine: "solve", In: batch(0, 2, 2, 2), Out: batch(1, 2, 2, 2)},
		"leaves the range":        &ir.Linalg{Routine: "cholesky", In: batch(0, 1, 3, 3), Out: batch(1, 1, 3, 3)},
		"not defined on i32":      &ir.Linalg{Routine: "cholesky", In: batch(2, 2, 2, 2), Out: batch(1, 2, 2, 2)},
		"not contiguous":          &ir.Linalg{Routine: "cholesky", In: transposed, Out: batch(1, 2, 2, 2)},
		"does not give [2 4]":     &ir.ArgSort{In: rows(0, 3), Out: rows(2, 4)},
		"holds f32, not i32":      &ir.ArgSort{In: rows(0, 3), Out: rows(1, 3)},
	} {
		assert.ErrorContains(t, Program(&ir.Code{Buffers: buffers, ArenaBytes: 192, Steps: []ir.Step{step}}), message)
	}
}
