package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

func (f *fuser) argSort(op *rdc.Op, x value, t rdc.Type) value {
	last := t.Rank() - 1
	rows := size(t.Shape[:last])
	x = x.reshape(x.typ.DType.Of(rows, x.typ.Shape[last]))
	step := &runtime.ArgSort{In: f.contiguous(x), Descending: op.Step < 0}
	return f.kernel(step, []rdc.Type{t.DType.Of(rows, op.Count)}, &step.Out)[0].reshape(t)
}

// scatter writes rows over a copy of the table. The planner drops that copy if nothing
// reads the old table afterwards, and then only the rows are written.
func (f *fuser) scatter(table, updates, indices value, t rdc.Type) value {
	step := &runtime.ScatterAdd{Updates: f.contiguous(updates), Indices: f.contiguous(indices), Replace: true}
	step.Out = plan.Whole(f.inMemory(f.copy(table)).Buffer, t.Shape...)
	f.addStep(step, t.Size())

	// The cell is a new one, because no loop has its final values.
	result := whole(t, &cell{isExtended: true})
	result.cell.buffer = step.Out.Buffer
	return result
}
