package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// A loop of the diagram becomes a scan, whose body is compiled as a program of its own.
// That program reads the operands where they are, through their own strides, and writes
// each stacked value straight to its position. Each carry gets a buffer of its own by a copy,
// which the planner drops if nothing reads the first value afterwards.

// largestSharedCopy is the most elements that take less time to copy than a loop takes to start.
const largestSharedCopy = 256

// scan adds the step for a loop, and returns its results.
func (f *fuser) scan(op *rdc.Op, in []value, types []rdc.Type) ([]value, error) {
	l := op.Loop
	results := slices.Clone(in[:l.Carries])
	if l.Rounds == 0 {
		for _, t := range types[l.Carries:] {
			results = append(results, zeros(t))
		}
		return results, nil
	}
	body, err := newFuser(op.Body, f.limits)
	if err != nil {
		return nil, err
	}
	body.regions = f.regions
	step := &runtime.Scan{Rounds: l.Rounds, Reverse: l.Reverse, Conditional: l.Conditional}
	step.SkipsZeros = f.stacksOnlyResiduals(f.graph.Nodes[f.clock-1], body.graph)

	// All the copies are made before any is needed, so that they can share their loops.
	var small []*group
	for i, v := range results {
		results[i] = f.copy(v)
		if v.typ.Size() <= largestSharedCopy {
			small = append(small, results[i].cell.group)
		}
	}
	f.mergeOpenGroups(small)
	for i, v := range results {
		view := f.inMemory(v)
		step.Carries = append(step.Carries, view)
		results[i] = whole(v.typ, &cell{})
		results[i].cell.buffer = view.Buffer
		body.bindWindow(body.graph.Inputs[i], view)
	}
	isUnstrided := unstridedOperands(body.graph)
	for i, v := range in[l.Carries:] {
		input, isScanned := body.graph.Inputs[l.Carries+i], i < l.Scanned
		if !isScanned && isUnstrided[input] && !isContiguous(v.view) {
			v = f.sharedCopy(v) // once, and not in every round
		}
		f.bindOperand(step, body, input, v, isScanned)
	}
	if l.Limited {
		step.Limit = new(f.contiguous(in[l.Carries+l.Scanned]))
	}
	for _, t := range types[l.Carries:] {
		stack := f.inBuffer(t, runtime.Temporary)
		step.Stacked = append(step.Stacked, stack.memory())
		results = append(results, stack)
	}
	if err := body.compileRound(l.Carries); err != nil {
		return nil, err
	}
	step.Body = *body.PlanRound()
	f.addStep(step, 0)
	return results, nil
}

// bindOperand gives an input of the body a scanned tensor or an invariant.
func (f *fuser) bindOperand(step *runtime.Scan, body *fuser, input int, v value, isScanned bool) {
	t := body.graph.Values[input].Type
	switch {
	case body.graph.Values[input].Uses == 0 || t.Size() == 0:
		body.values[input] = zeros(t)
		return
	case v.cell.formula != nil && v.cell.formula.Op == runtime.Const:
		body.values[input] = whole(t, &cell{formula: v.cell.formula})
		return
	}
	inRound := v.typ.Rank() - t.Rank() // the first axis that a round sees
	v = f.withAxes(v)
	if slices.ContainsFunc(v.view.Strides[inRound:], func(stride int) bool { return stride < 0 }) {
		v = f.sharedCopy(v)
	}
	view := f.inMemory(v)
	if isScanned {
		step.Scanned = append(step.Scanned, view)
	} else {
		step.Invariants = append(step.Invariants, view)
	}
	body.bindWindow(input, runtime.View{Shape: view.Shape[inRound:], Strides: view.Strides[inRound:]})
}

// unstridedOperands marks the operands of the kernels that take no strides.
func unstridedOperands(g *flow.Graph) []bool {
	marks := make([]bool, len(g.Values))
	for _, n := range g.Nodes {
		if n.Op.Kind == prim.Conv || n.Op.Kind == prim.ConvInput || n.Op.Kind == prim.Gather {
			for _, operand := range n.Operands {
				marks[operand] = true
			}
		}
	}
	return marks
}

// bindWindow adds a port for an input of a body, which lies in memory as the view says.
func (f *fuser) bindWindow(input int, v runtime.View) {
	t := f.graph.Values[input].Type
	view := f.window(&f.Inputs, v, dtypes[t.DType])
	c := &cell{dtype: dtypes[t.DType], size: f.Buffers[view.Buffer].Len, buffer: view.Buffer}
	view.Buffer = 0
	f.values[input] = value{t, c, view}
}

// window adds a port whose buffer just spans a view, and returns the view within that buffer.
func (f *fuser) window(ports *[]runtime.Port, v runtime.View, dtype runtime.DType) runtime.View {
	length := 0
	if size(v.Shape) > 0 {
		length = 1
		for axis, n := range v.Shape {
			length += (n - 1) * v.Strides[axis]
		}
	}
	buffer := len(f.Buffers)
	f.Buffers = append(f.Buffers, runtime.Buffer{Storage: runtime.External, DType: dtype, Len: length})
	*ports = append(*ports, runtime.Port{Shape: []int{length}, Buffer: buffer})
	return runtime.View{Buffer: buffer, Shape: v.Shape, Strides: v.Strides}
}

// compileRound selects the steps of a body whose inputs are bound.
func (f *fuser) compileRound(carries int) error {
	if err := f.visitNodes(); err != nil {
		return err
	}
	for i, output := range f.graph.Outputs {
		v := f.values[output]
		port := runtime.Port{Shape: []int{v.typ.Size()}}
		if i < carries {
			port.Buffer = f.update(v, f.Inputs[i].Buffer)
		} else {
			port.Buffer = f.ownBuffer(v)
			f.Buffers[port.Buffer].Storage = runtime.External
		}
		f.Outputs = append(f.Outputs, port)
	}
	f.mergeOpenGroups(f.groups)
	return f.finish()
}

// mergeOpenGroups makes one loop of those of a size that are still open, and so are independent.
// Every round saves their starts, and a carry that one reads and another writes can stay in place.
func (f *fuser) mergeOpenGroups(groups []*group) {
	bySize := map[int]*group{}
	for _, g := range groups {
		g = g.root()
		if g.isClosed || g.anchor != nil {
			continue
		}
		earlier := bySize[g.size]
		if earlier == nil || !earlier.absorb(g, f.limits) {
			bySize[g.size] = g
		}
	}
}
