package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (k *linker) gather(s *ir.Gather) {
	step := k.pairRows(s.Table, s.Indices, s.Out)
	step.Kernel = k.kernel("copy", k.typeOf(s.Out), &step.Layout)
}

//rdcc:uses add
func (k *linker) scatterAdd(s *ir.ScatterAdd) {
	step := k.pairRows(s.Out, s.Indices, s.Updates)
	step.Scatter = true
	step.Clear = !s.Accumulate
	step.Layout[2].Col = step.Size
	step.Kernel = k.kernel("add", k.typeOf(s.Out), &step.Layout)
}

// pairRows adds a step that still lacks its kernel.
func (k *linker) pairRows(table, indices, list ir.View) *exec.Rows {
	step := &exec.Rows{
		Table: k.address(table), Indices: k.address(indices), List: k.address(list),
		Outer: table.Shape[0], Limit: table.Shape[1], Count: list.Shape[1], Inner: table.Shape[2],
		Size: k.typeOf(table).Size(), Wide: k.typeOf(indices) == ir.I64,
	}
	step.Layout[0].Col, step.Layout[1].Col = step.Size, step.Size
	k.steps = append(k.steps, step)
	return step
}
