package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// indexBeforeTranspose does a gather or a scatter along one axis of a transposed value
// in the layout that the value has. So resizing an image moves whole pixels, with their
// channels last, and not single numbers.
func indexBeforeTranspose(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Gather && op.Kind != prim.ScatterAdd {
		return rdc.Value{}
	}
	// Both primitives see their operand as [outer, indexed, inner].
	outer, indexed, inner := in[0].Dim(0), in[0].Dim(1), in[0].Dim(2)
	v := unreshaped(in[0])
	transpose, x := madeBy(prim.Transpose, v)
	if transpose == nil || len(transpose.Axes) <= 2 || v.Type().Size() == 0 {
		return rdc.Value{}
	}
	axis := findAxis(v.Shape(), outer, indexed)
	if axis < 0 {
		return rdc.Value{}
	}
	order, indices := transpose.Axes, in[1]
	var result rdc.Value
	if op.Kind == prim.Gather {
		result = rdc.Gather(x, indices, order[axis])
	} else {
		result = rdc.ScatterAdd(x, indices, order[axis], op.Count)
	}
	return rdc.Reshape(rdc.Transpose(result, order...), outer, result.Dim(order[axis]), inner)
}

// findAxis returns an axis of some length that has so many elements before it, or -1.
func findAxis(shape []int, before, length int) int {
	elements := 1
	for axis, n := range shape {
		if elements == before && n == length {
			return axis
		}
		elements *= n
	}
	return -1
}
