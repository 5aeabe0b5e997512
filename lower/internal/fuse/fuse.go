// Package fuse turns a diagram of primitives into the steps of a program.
//
// It visits each operation once. A rearrangement only changes a view. Elementwise
// operations and reductions join the open groups that make their operands, and
// each group becomes one loop. A group closes when something needs one of its
// values in memory. An open group reads only from closed ones, so merging open
// groups can never make a cycle.
package fuse

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// Limits bounds fusion. The zero value gives each operation a step of its own.
type Limits struct {
	// Nodes is the size at which a loop stops growing.
	Nodes int
}

// Full fuses as far as is useful: beyond this, a loop's live values and streams
// from memory no longer fit the first-level cache.
var Full = Limits{Nodes: 96}

type fuser struct {
	plan.Draft
	limits Limits
	groups []*group             // every group, as they were opened
	closed []*group             // in an order in which they can run
	homes  map[int]runtime.View // of the buffers that lie within others
	maxima map[*cell]maximum    // by the cell of their positions
	clock  int                  // counts the operations visited
}

// Steps returns a draft of the code for a diagram without definitions. inPlace
// maps outputs to the inputs that they overwrite.
func Steps(d *rdc.Diagram, inPlace map[int]int, limits Limits) (*plan.Draft, error) {
	f := &fuser{limits: limits, homes: map[int]runtime.View{}, maxima: map[*cell]maximum{}}
	var inputs []value
	for _, p := range d.Inputs() {
		v := f.inBuffer(p.Type, runtime.External)
		f.Inputs = append(f.Inputs, runtime.Port{Name: p.Name, Shape: p.Type.Shape, Buffer: v.cell.buffer})
		inputs = append(inputs, v)
	}
	outputs, err := rdc.Interpret(d, inputs, func(op *rdc.Op, in []value, types []rdc.Type) ([]value, error) {
		if op.Kind == prim.Variable || op.Kind == prim.Assign {
			return nil, fmt.Errorf("variable %s has no value: open the diagram first", op.Name)
		}
		f.clock++
		v, err := f.operation(op, in, types[0])
		return []value{v}, err
	})
	if err != nil {
		return nil, err
	}
	for i, p := range d.Outputs() {
		old, overwrites := inPlace[i]
		if !overwrites {
			old = -1
		}
		f.Outputs = append(f.Outputs, runtime.Port{Name: p.Name, Shape: p.Type.Shape, Buffer: f.output(outputs[i], old)})
	}
	for _, g := range f.groups {
		f.close(g)
	}
	for _, g := range f.closed {
		f.Steps, f.Urgency = append(f.Steps, g.step()), append(f.Urgency, g.urgency())
	}
	if limits.Nodes > 0 {
		f.storeProductsDirectly()
	}
	f.moveHoused()
	return &f.Draft, nil
}

func (f *fuser) operation(op *rdc.Op, in []value, t rdc.Type) (value, error) {
	switch op.Kind {
	case prim.Const:
		return f.constant(*op.Value), nil
	case prim.Iota:
		return whole(t, &cell{formula: &runtime.Node{Op: runtime.Index}}), nil
	case prim.StopGradient:
		return in[0], nil
	case prim.Barrier:
		f.close(in[0].cell.group)
		return in[0], nil
	case prim.Slice:
		return f.withAxes(in[0]).slice(op, t), nil
	case prim.Concat:
		return f.concat(in, op.Axes[0], t), nil
	case prim.CumSum:
		x := f.contiguous(in[0])
		return f.kernel(t, func(out runtime.View) runtime.Step { return &runtime.CumSum{In: x, Out: out} }), nil
	case prim.Reshape:
		return value{t, in[0].cell, in[0].view}, nil
	case prim.Broadcast:
		return f.withAxes(in[0]).broadcast(t), nil
	case prim.Transpose:
		return f.withAxes(in[0]).transpose(op.Axes), nil
	case prim.MatMul:
		return f.matMul(in[0], in[1], t), nil
	case prim.Conv, prim.ConvInput, prim.ConvFilter:
		return f.conv(op, in, t), nil
	case prim.PoolIndex, prim.Pool, prim.Unpool:
		return f.pool(op, in, t), nil
	case prim.Gather:
		table, indices := f.contiguous(in[0]), f.contiguous(in[1])
		return f.kernel(t, func(out runtime.View) runtime.Step { return &runtime.Gather{Table: table, Indices: indices, Out: out} }), nil
	case prim.ScatterAdd:
		updates, indices := f.contiguous(in[0]), f.contiguous(in[1])
		return f.kernel(t, func(out runtime.View) runtime.Step {
			return &runtime.ScatterAdd{Updates: updates, Indices: indices, Out: out}
		}), nil
	}
	if code, ok := elementwise[op.Kind]; ok {
		return f.elementwise(runtime.Node{Op: code, Int: int64(op.Count)}, in, t), nil
	}
	if code, ok := reductions[op.Kind]; ok {
		return f.reduce(code, in[0], op.Axes, t), nil
	}
	return value{}, fmt.Errorf("there is no kernel for %v", op)
}

// output returns the buffer for an output, which overwrites the input buffer old
// unless that is -1.
func (f *fuser) output(v value, old int) int {
	if old >= 0 && (v.typ.Size() == 0 || v.isWhole() && v.cell.buffer == old && v.cell.formula == nil) {
		return old
	}
	if _, housed := f.homes[v.cell.buffer]; housed || !v.isWhole() || v.cell.group == nil || v.cell.isOutput {
		v = f.copy(v)
	}
	v.cell.isOutput = true
	buffer := f.bufferOf(v.cell)
	if old >= 0 {
		f.Updates = append(f.Updates, plan.Update{New: buffer, Old: old})
	} else {
		f.Buffers[buffer].Storage = runtime.External
	}
	return buffer
}

// kernel adds a step that fuses with nothing, and returns its result.
func (f *fuser) kernel(t rdc.Type, step func(out runtime.View) runtime.Step) value {
	v := f.inBuffer(t, runtime.Temporary)
	v.cell.group = f.open(t.Size())
	v.cell.group.anchor = step(plan.Whole(v.cell.buffer, t.Shape...))
	f.close(v.cell.group)
	return v
}

// matMul opens a group whose loop will be the product's epilogue.
func (f *fuser) matMul(a, b value, t rdc.Type) value {
	step := &runtime.MatMul{A: f.inMemory(f.withAxes(a)), B: f.inMemory(f.withAxes(b))}
	return f.anchor(t, step, &step.Out, &step.Epilogue)
}

// anchor opens a group around a step that can have an epilogue, and returns the step's result.
func (f *fuser) anchor(t rdc.Type, step runtime.Step, out *runtime.View, epilogue **runtime.Loop) value {
	v := f.inBuffer(t, runtime.Temporary)
	*out = plan.Whole(v.cell.buffer, t.Shape...)
	g := f.open(t.Size())
	g.anchor, g.epilogue = step, epilogue
	g.rows, g.cols = size(t.Shape[:t.Rank()-1]), t.Shape[t.Rank()-1]
	v.cell.group = g
	return v
}

func size(shape []int) int { return rdc.Type{Shape: shape}.Size() }

func pick(items, indices []int) []int {
	picked := slices.Clone(indices)
	for k, i := range indices {
		picked[k] = items[i]
	}
	return picked
}
