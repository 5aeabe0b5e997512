package fuse

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// linalg adds the step for a primitive of linear algebra, whose batch axes it joins into one.
func (f *fuser) linalg(op *rdc.Op, in []value, types []rdc.Type) []value {
	batchAxes := in[0].typ.Rank() - 2
	joined := func(t rdc.Type) rdc.Type {
		return t.DType.Of(append([]int{size(t.Shape[:batchAxes])}, t.Shape[batchAxes:]...)...)
	}
	computed := len(types)
	node := f.graph.Nodes[f.clock-1]
	if op.Kind == prim.Eigh && f.graph.Values[node.Results[1]].Uses == 0 {
		computed = 1 // the eigenvectors are most of the work
	}

	step := &runtime.Linalg{Routine: string(op.Kind)}
	for _, v := range in {
		step.In = append(step.In, f.contiguous(v.reshape(joined(v.typ))))
	}
	results := make([]value, len(types))
	for i, t := range types[:computed] {
		result := f.inBuffer(joined(t), runtime.Temporary)
		step.Out = append(step.Out, result.memory())
		results[i] = result.reshape(t)
	}
	f.addStep(step, types[0].Size())
	return results
}
