package onnx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// The body of a loop, or a branch, is built as the model is: by an importer of its own, as a
// diagram from variables to outputs. Its inputs, and the outer values that it reads, become
// variables too. So its shapes can be computed as any others are, and if it cannot be built,
// the operator can still try another way.

// A binding is what a variable of a subgraph stands for: an outer value, or else one of the open inputs.
type binding struct {
	outer rdc.Value
	input int
}

// close implements [ops.Context.Close].
func (im *importer) close(g *proto.Graph, fixed []rdc.Value, open []rdc.Type) (ops.Body, error) {
	if len(g.Inputs) != len(fixed)+len(open) {
		return ops.Body{}, fmt.Errorf("its graph has %d inputs, not %d", len(g.Inputs), len(fixed)+len(open))
	}
	context := im.Context
	context.Builder = rdc.NewBuilder()
	inner := im.model.newImporter(context)
	inner.outer = im
	inner.bindings = map[string]binding{}
	inner.Key = func() rdc.Value { return inner.capture(im.Key()) }
	for i, v := range fixed {
		inner.values[g.Inputs[i].Name] = inner.capture(v)
	}
	for i, t := range open {
		inner.values[g.Inputs[len(fixed)+i].Name] = inner.bind(binding{input: i}, t)
	}
	outputs, err := inner.graph(g)
	if err != nil {
		return ops.Body{}, err
	}
	d, err := inner.Builder.Build(outputs...)
	if err != nil {
		return ops.Body{}, err
	}
	if d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Assign }) {
		return ops.Body{}, errors.New("a batch normalisation within it cannot update its statistics")
	}
	body := ops.Body{
		IsTrue: func(output int) bool { return inner.isTrue(outputs[output]) },
		Apply:  func(in ...rdc.Value) []rdc.Value { return inner.apply(d, in) },
	}
	for _, p := range d.Outputs() {
		body.Outputs = append(body.Outputs, p.Type)
	}
	return body, nil
}

// capture returns what stands for an outer value. A constant stays one, for the compiler to simplify with.
func (im *importer) capture(v rdc.Value) rdc.Value {
	if op, _ := v.Origin(); op != nil && op.Kind == prim.Const {
		return im.Builder.ConstArray(*op.Value)
	}
	return im.bind(binding{outer: v}, v.Type())
}

func (im *importer) bind(b binding, t rdc.Type) rdc.Value {
	name := fmt.Sprint("\x00", len(im.bindings)) // which no initialiser has by accident
	im.bindings[name] = b
	return im.Builder.Variable(name, t)
}

// freezeBinding leaves an outer value to the outer importer, which guards any input that it freezes.
func (im *importer) freezeBinding(b binding) (*folded, error) {
	if !b.outer.Valid() {
		return nil, errors.New("a shape depends on the round of a loop")
	}
	a, err := im.outer.static(b.outer)
	return &folded{array: a}, err
}

func (im *importer) isTrue(v rdc.Value) bool {
	if im.varies(v) {
		return false
	}
	a, err := im.static(v)
	return err == nil && slices.Equal(a.Ints, []int64{1})
}

// apply adds a subgraph's diagram to the outer builder.
func (im *importer) apply(d *rdc.Diagram, open []rdc.Value) []rdc.Value {
	b := im.outer.Builder
	return inline(b, d, func(name string) rdc.Value {
		switch bound, ok := im.bindings[name]; {
		case !ok:
			return b.Variable(name, im.model.initializers[name].Type)
		case bound.outer.Valid():
			return bound.outer
		default:
			return open[bound.input]
		}
	}, nil)
}

// hoistInitializers moves the subgraphs' initialisers to the graph itself.
func hoistInitializers(g *proto.Graph) {
	for _, n := range g.AllNodes() {
		for _, inner := range n.Graphs() {
			g.Initializers = append(g.Initializers, inner.Initializers...)
			g.SparseInitializers = append(g.SparseInitializers, inner.SparseInitializers...)
			inner.Initializers, inner.SparseInitializers = nil, nil
		}
	}
}
