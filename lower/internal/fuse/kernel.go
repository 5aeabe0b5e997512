package fuse

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// kernel adds a step that fuses with nothing, and returns its results. The step
// writes each through the view that is given here, which kernel fills in.
func (f *fuser) kernel(step runtime.Step, types []rdc.Type, outs ...*runtime.View) []value {
	results := make([]value, len(types))
	for i, t := range types {
		results[i] = f.inBuffer(t, runtime.Temporary)
		*outs[i] = results[i].memory()
	}
	f.addStep(step, types[0].Size())
	return results
}

// addStep adds a finished step, which computes so many elements.
func (f *fuser) addStep(step runtime.Step, size int) {
	g := f.open(size)
	g.anchor = step
	f.close(g)
}

// anchor opens a group around a step that can have an epilogue, and returns the step's result.
func (f *fuser) anchor(t rdc.Type, step runtime.Step, out *runtime.View, epilogue **runtime.Loop) value {
	v := f.inBuffer(t, runtime.Temporary)
	*out = v.memory()
	last := t.Rank() - 1
	g := f.open(t.Size())
	g.anchor, g.epilogue = step, epilogue
	g.rows, g.cols = size(t.Shape[:last]), t.Shape[last]
	v.cell.group = g
	return v
}

func (f *fuser) matMul(a, b value, t rdc.Type) value {
	step := &runtime.MatMul{A: f.inMemory(f.withAxes(a)), B: f.inMemory(f.withAxes(b))}
	return f.anchor(t, step, &step.Out, &step.Epilogue)
}

func (f *fuser) cumSum(x value, t rdc.Type) value {
	step := &runtime.CumSum{In: f.contiguous(x)}
	return f.kernel(step, []rdc.Type{t}, &step.Out)[0]
}

func (f *fuser) gather(table, indices value, t rdc.Type) value {
	step := &runtime.Gather{Table: f.contiguous(table), Indices: f.contiguous(indices)}
	return f.kernel(step, []rdc.Type{t}, &step.Out)[0]
}

func (f *fuser) scatterAdd(updates, indices value, t rdc.Type) value {
	step := &runtime.ScatterAdd{Updates: f.contiguous(updates), Indices: f.contiguous(indices)}
	return f.kernel(step, []rdc.Type{t}, &step.Out)[0]
}
