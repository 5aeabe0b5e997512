// Package tile runs attention, and whatever has its form, a block of rows at a time.
//
// That form is a chain: a product makes a matrix of scores that is much larger than
// its operands, elementwise operations and reductions work along its rows, and other
// products make small matrices of it again. A row of scores needs no other row, so a
// worker can take a few rows through the whole chain in its own cache, and the scores
// never exist in full. Nothing here knows of softmax, or of derivatives: the reverse
// pass that the optic made is just more operations on the same scores.
//
//  1. Find the values of each chain (chain.go).
//  2. Cut a chain into regions where a path leaves it and comes back, as one does between
//     the forward and the reverse pass. A later region computes again the scores that it
//     needs, from the values for each row that the earlier one kept (partition.go).
//  3. Replace each region by one call, with a result for each value that leaves it (region.go).
//  4. Find the columns that a mask hides from each block of rows (hidden.go).
//  5. Write the blocks out as diagrams, which the fuser makes into one step (body.go).
//
// This is the tiling and recomputation of FlashAttention (Dao and others, 2022), but with
// whole rows in a block, so it needs no running maximum and changes no formula.
package tile

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Regions gives the region that each call stands for, by the call's body.
type Regions map[*rdc.Diagram]*Region

// Outline returns a diagram in which each region is one call. The diagram must have
// no other calls. Each operand and result of such a call is a batch of matrices.
func Outline(d *rdc.Diagram) (*rdc.Diagram, Regions, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.MatMul }) {
		return d, nil, nil
	}
	g, err := flow.Of(d)
	if err != nil {
		return nil, nil, err
	}
	a := findChains(g)
	if a == nil {
		return d, nil, nil
	}

	o := &outliner{
		analysis: a, builder: rdc.NewBuilder(), regionOf: a.findRegions(),
		rebuilt: make([]rdc.Value, len(g.Values)), calls: Regions{},
	}
	for i, v := range o.builder.Inputs(d.Inputs()...) {
		o.rebuilt[g.Inputs[i]] = v
	}
	for value, m := range a.members {
		if m.role == outside {
			o.rebuild(value)
		}
	}
	var names []string
	for i, p := range d.Outputs() {
		o.rebuild(g.Outputs[i])
		names = append(names, p.Name)
	}
	outlined, err := o.builder.Build(flow.Pick(o.rebuilt, g.Outputs)...)
	return outlined.WithOutputNames(names...), o.calls, err
}

type outliner struct {
	*analysis
	builder  *rdc.Builder
	regionOf map[int]*Region // for each value that leaves one
	rebuilt  []rdc.Value     // for each value of the graph, once it is in the builder
	calls    Regions
}

// rebuild adds a value to the builder, after whatever it needs that is not there yet.
// So operations keep their order, except that a region comes when the first of its
// results is needed, and brings all its operands forward.
func (o *outliner) rebuild(value int) {
	stack := []int{value}
	for len(stack) > 0 && o.builder.Err() == nil {
		top := stack[len(stack)-1]
		if o.rebuilt[top].Valid() {
			stack = stack[:len(stack)-1]
			continue
		}
		height := len(stack)
		for _, operand := range slices.Backward(o.needs(top)) {
			if !o.rebuilt[operand].Valid() {
				stack = append(stack, operand)
			}
		}
		if len(stack) > height {
			continue
		}
		if r := o.regionOf[top]; r != nil {
			o.addCall(r)
		} else {
			o.addNode(o.Producer(top))
		}
	}
}

// needs lists the operands of the node or region that computes a value.
func (o *outliner) needs(value int) []int {
	r := o.regionOf[value]
	if r == nil {
		return o.Producer(value).Operands
	}
	values := make([]int, len(r.operands))
	for i, operand := range r.operands {
		values[i] = operand.value
	}
	return values
}

func (o *outliner) addNode(n flow.Node) {
	for i, v := range o.builder.Apply(n.Op, flow.Pick(o.rebuilt, n.Operands)...) {
		o.rebuilt[n.Results[i]] = v
	}
}

func (o *outliner) addCall(r *Region) {
	operands := make([]rdc.Value, len(r.operands))
	for i, operand := range r.operands {
		operands[i] = operand.asMatrices(o.rebuilt[operand.value], r.batch)
		r.types = append(r.types, operands[i].Type())
	}
	body, err := r.wholeBody()
	if err != nil {
		o.builder.Fail(err)
		return
	}
	o.calls[body] = r
	for i, v := range o.builder.Apply(&rdc.Op{Kind: prim.Call, Name: "tiles", Body: body}, operands...) {
		result := r.results[i]
		if r.nodes[result.node].kind == columnProduct && len(r.tasks) > 1 {
			v = rdc.Sum(rdc.Reshape(v, r.batch, len(r.tasks), r.cols, v.Dim(-1)), 1)
		}
		shape := o.shape(result.value)
		if result.isTransposed {
			// The transposition comes last, where the next pass can cancel it.
			v = rdc.SwapAxes(rdc.Reshape(v, withMatrix(batchAxes(shape), v.Dim(-2), v.Dim(-1))...), -1, -2)
		}
		o.rebuilt[result.value] = rdc.Reshape(v, shape...)
	}
}
