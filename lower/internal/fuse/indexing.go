package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// nodeInHand is the node that is being visited.
func (f *fuser) nodeInHand() flow.Node { return f.graph.Nodes[f.clock-1] }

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
	if !f.isFreshScatter(f.nodeInHand().Operands[0]) {
		table = f.copy(table)
	}
	step.Out = plan.Whole(f.inMemory(table).Buffer, t.Shape...)
	f.addStep(step, t.Size())

	// The cell is a new one, because no loop has its final values.
	result := whole(t, &cell{isExtended: true})
	result.cell.buffer = step.Out.Buffer
	return result
}

// isFreshScatter reports whether a value is the result of a scatter, perhaps reshaped,
// and has no other reader. The next scatter can then go on in the same buffer.
func (f *fuser) isFreshScatter(id int) bool {
	for f.graph.Values[id].Uses == 1 && f.graph.Values[id].Node >= 0 {
		n := f.graph.Nodes[f.graph.Values[id].Node]
		if n.Op.Kind != prim.Reshape {
			return n.Op.Kind == prim.Scatter
		}
		id = n.Operands[0]
	}
	return false
}
