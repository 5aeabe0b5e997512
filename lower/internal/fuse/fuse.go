// Package fuse turns a diagram of primitives into the steps of a program.
//
// It is greedy, and visits each operation once, in topological order. A reshape,
// transpose, slice or broadcast only changes a strided view. An elementwise operation
// or a reduction joins the open groups that compute its operands, and each group
// becomes one loop. A product or a convolution opens a group too, whose loop is its
// epilogue. A group closes when something needs one of its values in memory. An open
// group reads only from closed ones, so merging open groups can never make a cycle,
// and the order in which groups close is one in which they can run.
package fuse

import (
	"fmt"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/lower/internal/tile"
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
	graph  *flow.Graph
	values []value // for each value of the graph
	clock  int     // the position of the operation in hand, counting from 1

	groups []*group // every group, as they were opened
	closed []*group // in an order in which they can run

	aliases map[int]runtime.View // where each buffer lies that is a part of another
	copies  map[viewKey]*cell    // the contiguous copies of views
	maxima  map[*cell]maximum    // by the cell of their positions

	regions tile.Regions
	tiled   []tiledStep

	limitedScans map[limitedScan]int // nil until a loop needs it
}

// Steps returns a draft of the code for a diagram whose only calls are of tiled
// regions. inPlace maps outputs to the inputs that they overwrite.
func Steps(d *rdc.Diagram, regions tile.Regions, inPlace map[int]int, limits Limits) (*plan.Draft, error) {
	f, err := newFuser(d, limits)
	if err != nil {
		return nil, err
	}
	f.regions = regions
	for i, p := range d.Inputs() {
		v := f.inBuffer(p.Type, runtime.External)
		f.values[f.graph.Inputs[i]] = v
		f.Inputs = append(f.Inputs, runtime.Port{Name: p.Name, Shape: p.Type.Shape, Buffer: v.cell.buffer})
	}
	if err := f.visitNodes(); err != nil {
		return nil, err
	}
	for i, p := range d.Outputs() {
		v := f.values[f.graph.Outputs[i]]
		port := runtime.Port{Name: p.Name, Shape: p.Type.Shape}
		if input, overwrites := inPlace[i]; overwrites {
			port.Buffer = f.update(v, f.Inputs[input].Buffer)
		} else {
			port.Buffer = f.ownBuffer(v)
			f.Buffers[port.Buffer].Storage = runtime.External
		}
		f.Outputs = append(f.Outputs, port)
	}
	return &f.Draft, f.finish()
}

func newFuser(d *rdc.Diagram, limits Limits) (*fuser, error) {
	graph, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	return &fuser{
		limits: limits, graph: graph, values: make([]value, len(graph.Values)),
		aliases: map[int]runtime.View{}, copies: map[viewKey]*cell{}, maxima: map[*cell]maximum{},
	}, nil
}

// visitNodes gives each value of the graph its view, given those of the inputs.
func (f *fuser) visitNodes() error {
	sums, absorbed := findPaddedSums(f.graph)
	users := elementwiseUsers(f.graph)
	for i, n := range f.graph.Nodes {
		f.clock = i + 1
		if absorbed[i] {
			continue
		}
		if sum := sums[i]; sum != nil {
			f.values[n.Results[0]] = f.accumulate(sum)
			continue
		}
		types := make([]rdc.Type, len(n.Results))
		for k, result := range n.Results {
			types[k] = f.graph.Values[result].Type
		}
		results, err := f.operation(n.Op, flow.Pick(f.values, n.Operands), types)
		if err != nil {
			return err
		}
		if n.Op.Kind == prim.Transpose && users[n.Results[0]] > 1 {
			results[0] = f.inOrder(results[0])
		}
		for k, result := range n.Results {
			f.values[result] = results[k]
		}
	}
	return nil
}

// finish turns the groups into steps.
func (f *fuser) finish() error {
	for _, g := range f.groups {
		f.close(g)
	}
	for _, g := range f.closed {
		f.Steps = append(f.Steps, g.step())
		f.Priority = append(f.Priority, g.priority())
	}
	if f.limits.Nodes > 0 {
		f.storeProductsDirectly()
	}
	f.resolveAliases()
	return f.compileBodies()
}

// operation returns the results of an operation, which have the given types.
func (f *fuser) operation(op *rdc.Op, in []value, types []rdc.Type) ([]value, error) {
	switch op.Kind {
	case prim.Variable, prim.Assign:
		return nil, fmt.Errorf("variable %s has no value: open the diagram first", op.Name)
	case prim.Call:
		return f.tiles(f.regions[op.Body], in, types), nil
	case prim.Scan:
		return f.scan(op, in, types)
	case prim.Cholesky, prim.Solve, prim.SolveLower, prim.SolveUpper, prim.Det, prim.LogDet, prim.Eigh:
		return f.linalg(op, in, types), nil
	case prim.Barrier:
		for _, v := range in {
			f.close(v.cell.group)
		}
		return in, nil
	}
	v, err := f.soleResult(op, in, types[0])
	return []value{v}, err
}

// soleResult is [fuser.operation] for the primitives that have one result.
func (f *fuser) soleResult(op *rdc.Op, in []value, t rdc.Type) (value, error) {
	switch op.Kind {
	case prim.Const:
		return f.constant(*op.Value), nil
	case prim.Iota:
		return whole(t, &cell{formula: &runtime.Node{Op: runtime.Index}}), nil
	case prim.StopGradient, prim.Reshape:
		return in[0].reshape(t), nil
	case prim.Broadcast:
		return f.withAxes(in[0]).broadcast(t), nil
	case prim.Transpose:
		return f.withAxes(in[0]).transpose(op.Axes), nil
	case prim.Slice:
		return f.slice(op, in[0], t), nil
	case prim.Concat:
		return f.concat(in, op.Axes[0], t), nil
	case prim.CumSum:
		return f.cumSum(in[0], t), nil
	case prim.Gather:
		return f.gather(in[0], in[1], t), nil
	case prim.ScatterAdd:
		return f.scatterAdd(in[0], in[1], t), nil
	case prim.Scatter:
		return f.scatter(in[0], in[1], in[2], t), nil
	case prim.ArgSort:
		return f.argSort(op, in[0], t), nil
	case prim.MatMul:
		return f.matMul(in[0], in[1], t), nil
	case prim.Conv, prim.ConvInput, prim.ConvFilter:
		return f.conv(op, in, t), nil
	case prim.PoolIndex:
		return f.poolIndex(op, in[0], t), nil
	case prim.Pool, prim.Unpool:
		return f.pool(op, in, t), nil
	}
	code, ok := loopOps[op.Kind]
	switch {
	case !ok:
		return value{}, fmt.Errorf("there is no kernel for %v", op)
	case flow.IsReduction(op.Kind):
		return f.reduce(code, in[0], op.Axes, t), nil
	}
	return f.elementwise(runtime.Node{Op: code, Int: int64(op.Count), Message: op.Name}, in, t), nil
}

// update returns the buffer for an output that overwrites the input buffer old.
func (f *fuser) update(v value, old int) int {
	unchanged := v.isWhole() && v.cell.buffer == old
	if unchanged || v.typ.Size() == 0 {
		return old
	}
	buffer := f.ownBuffer(v)
	f.Updates = append(f.Updates, plan.Update{New: buffer, Old: old})
	return buffer
}

// ownBuffer returns a temporary buffer that holds just v, and that no other output has.
func (f *fuser) ownBuffer(v value) int {
	c := v.cell
	_, isAlias := f.aliases[c.buffer]
	isGiven := c.buffer >= 0 && f.Buffers[c.buffer].Storage != runtime.Temporary
	if !v.isWhole() || c.formula != nil || c.isOutput || isAlias || isGiven {
		c = f.copy(v).cell
	}
	c.isOutput = true
	return f.bufferOf(c)
}
