package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

func (k *linker) gather(s *ir.Gather) { k.pairRows(s.Table, s.Indices, s.Out) }

//rdcc:uses add
func (k *linker) scatterAdd(s *ir.ScatterAdd) {
	step := k.pairRows(s.Out, s.Indices, s.Updates)
	step.Scatter = true
	if s.Replace {
		step.Replace = true
		return
	}
	step.Clear = !s.Accumulate
	for operand := range 3 {
		step.Layout[operand].Col = step.Size
	}
	step.Add = k.kernel("add", k.typeOf(s.Out), &step.Layout)
}

// pairRows adds a gather, which the caller may turn into a scatter.
func (k *linker) pairRows(table, indices, list ir.View) *exec.Rows {
	step := &exec.Rows{
		Table: k.address(table), Indices: k.address(indices), List: k.address(list),
		Outer: table.Shape[0], Limit: table.Shape[1], Count: list.Shape[1], Inner: table.Shape[2],
		Type: kernel.Type(k.typeOf(table)), Size: k.typeOf(table).Size(), Wide: k.typeOf(indices) == ir.I64,
	}
	k.steps = append(k.steps, step)
	return step
}
