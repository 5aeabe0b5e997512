package export

import (
	"math"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// argSortWithNaN spells a sort of floats as two sorts of values without NaN, whose place
// ONNX leaves open. Both are stable, so the second only moves the NaNs to their end.
func argSortWithNaN(op *rdc.Op, x rdc.Value) rdc.Value {
	isNaN := rdc.NotEqual(x, x)
	byValue := rdc.ArgSort(rdc.Select(isNaN, math.Inf(1), x), -1, op.Step < 0)
	byKind := rdc.ArgSort(rdc.TakeAlong(rdc.Cast(isNaN, rdc.I32), byValue, -1), -1, op.Step < 0)
	return rdc.TakeAlong(byValue, rdc.Slice(byKind, -1, 0, op.Count), -1)
}

// argSort is the second result of TopK, which breaks ties by position.
func (w *writer) argSort(op *rdc.Op, x string) string {
	largest := (1 - op.Step) / 2
	w.nodeWith("TopK", attributes{intAttribute("largest", largest)}, x, w.list(op.Count))
	topK, indices := &w.Nodes[len(w.Nodes)-1], w.fresh()
	topK.Outputs = append(topK.Outputs, indices)
	return w.cast(indices, proto.DataType(rdc.I32))
}
