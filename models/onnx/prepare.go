package onnx

import (
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Prepare compiles the model for prediction, on inputs of the given ones' types. The
// program takes the inputs in the order of [Model.Inputs], and returns the outputs in
// the order of [Model.Outputs]. Whatever depends only on the weights is done here, once.
//
// Inputs are frozen, and initialisers replaced, as by [Model.Diagram].
func (m *Model) Prepare(inputs map[string]rdc.Array, o lower.Options) (*runtime.Prepared, error) {
	m, types, err := m.specialize(inputs)
	if err != nil {
		return nil, err
	}
	m.predicting = true
	d, err := m.build(types, inputs, ops.AsWritten)
	if err != nil {
		return nil, err
	}
	b, values := rdc.NewBuilder(), map[string]rdc.Value{}
	for i, in := range m.inputs {
		values[in.Name] = b.Input(in.Name, types[i])
	}
	var used []initializer
	outputs := inline(b, d, func(name string) rdc.Value {
		if _, declared := values[name]; !declared {
			values[name] = b.Input(name, m.initializers[name].Type)
			used = append(used, m.initializers[name])
		}
		return values[name]
	}, nil)
	if d, err = b.Build(outputs...); err != nil {
		return nil, err
	}
	weights := make([]*tensor.Dense, len(used))
	for i, in := range used {
		if weights[i], err = in.source.Tensor(); err != nil {
			return nil, err
		}
	}
	return lower.Prepare(d.WithOutputNames(m.Outputs()...), weights, o)
}

// When predicting, what a file calls a float says nothing. A single number is best a
// constant, which the compiler can simplify with. Any more are best a weight, which it
// need not copy, hash or interpret. Some exporters write every weight as a Constant.

// isWeight reports whether an initialiser becomes a variable.
func (im *importer) isWeight(in initializer) bool {
	return in.Type.DType.IsFloat() && (!im.model.predicting || in.Type.Size() > 1)
}

// constantAsWeight returns a variable for a Constant node, or else the zero Value.
func (im *importer) constantAsWeight(n *proto.Node) rdc.Value {
	if !im.model.predicting || n.OpType != "Constant" || len(n.Attributes) != 1 || n.Attributes[0].Tensor == nil {
		return rdc.Value{}
	}
	in, err := readInitializer(*n.Attributes[0].Tensor)
	if err != nil || !im.isWeight(in) {
		return rdc.Value{}
	}
	// Branches may reuse a name, and no name in a file has a NUL by accident.
	name := fmt.Sprintf("%s\x00%d", n.Outputs[0], len(im.model.initializers))
	im.model.initializers[name] = in
	return im.Builder.Variable(name, in.Type)
}
