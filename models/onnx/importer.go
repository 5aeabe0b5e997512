package onnx

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// importer builds a model's graph with a variable for each input and each float
// initialiser. So the part that a shape depends on can be cut out and computed.
type importer struct {
	ops.Context
	model  *Model
	values map[string]rdc.Value
	given  map[string]rdc.Array // the inputs whose values are known
	known  map[rdc.Value]*folded
	// decisions are the values that decided a shape or a branch, and depend on given inputs.
	decisions []rdc.Value
	varying   map[rdc.Value]bool // the answers of [importer.varies]

	// These are for a graph within a node; see subgraph.go.
	outer    *importer
	bindings map[string]binding // by the name of a variable
}

// keyName is the variable that stands for the key of random numbers. No ONNX value can have it.
const keyName = ""

// build returns a diagram without inputs, from the variables to the model's outputs.
func (m *Model) build(types []rdc.Type, given map[string]rdc.Array, mode ops.Mode) (*rdc.Diagram, error) {
	d, err := m.buildWith(types, given, mode, nil)
	if err != nil {
		return nil, err
	}
	return d, m.checkDeclared(d, types)
}

func (m *Model) buildWith(types []rdc.Type, given map[string]rdc.Array, mode ops.Mode, rebatching *ops.Rebatching) (*rdc.Diagram, error) {
	b, keys := rdc.NewBuilder(), 0
	im := m.newImporter(ops.Context{Builder: b, Opset: m.opset, Mode: mode, Wide: m.wide, Rebatching: rebatching})
	im.given = given
	im.Key = func() rdc.Value {
		keys++
		return rdc.DeriveKey(b.Variable(keyName, rdc.I64.Of()), keys)
	}
	for i, in := range m.inputs {
		im.values[in.Name] = b.Variable(in.Name, types[i])
	}
	outputs, err := im.graph(m.source.Graph)
	if err != nil {
		return nil, err
	}
	return b.Build(im.guarded(outputs)...)
}

func (m *Model) newImporter(c ops.Context) *importer {
	im := &importer{Context: c, model: m, values: map[string]rdc.Value{}, known: map[rdc.Value]*folded{}, varying: map[rdc.Value]bool{}}
	im.Static = im.static
	im.Varies = im.varies
	im.Graph = im.graph
	im.Close = im.close
	return im
}

// graph builds a graph's nodes, and returns its outputs.
func (im *importer) graph(g *proto.Graph) ([]rdc.Value, error) {
	if err := im.Builder.Err(); err != nil {
		return nil, err
	}
	for i := range g.Nodes {
		if err := im.node(&g.Nodes[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", describe(&g.Nodes[i]), err)
		}
	}
	var outputs []rdc.Value
	for _, info := range g.Outputs {
		v, err := im.value(info.Name)
		if err != nil {
			return nil, fmt.Errorf("an output: %w", err)
		}
		outputs = append(outputs, v)
	}
	return outputs, nil
}

func describe(n *proto.Node) string {
	if n.Name == "" && len(n.Outputs) > 0 {
		return fmt.Sprintf("the %s that makes %s", n.OpType, printable(n.Outputs[0]))
	}
	return fmt.Sprintf("%s %s", n.OpType, printable(n.Name))
}

func (im *importer) value(name string) (rdc.Value, error) {
	if v, ok := im.values[name]; ok {
		return v, nil
	}
	switch a, ok := im.model.initializers[name]; {
	case !ok && im.outer != nil:
		v, err := im.outer.value(name)
		if err != nil {
			return v, err
		}
		im.values[name] = im.capture(v)
	case !ok || name == keyName:
		return rdc.Value{}, fmt.Errorf("nothing before it makes %s", printable(name))
	case im.isWeight(a):
		im.values[name] = im.Builder.Variable(name, a.Type)
	default:
		im.values[name] = im.Builder.ConstArray(a.array())
	}
	return im.values[name], nil
}

func (im *importer) node(n *proto.Node) (err error) {
	if weight := im.constantAsWeight(n); weight.Valid() {
		im.values[n.Outputs[0]] = weight
		return nil
	}
	inputs := make([]rdc.Value, len(n.Inputs))
	for i, name := range n.Inputs {
		if name != "" {
			if inputs[i], err = im.value(name); err != nil {
				return err
			}
		}
	}
	outputs, err := im.Build(n, inputs)
	if err != nil {
		return err
	}
	for i, name := range n.Outputs[:min(len(outputs), len(n.Outputs))] {
		if name != "" {
			im.values[name] = outputs[i]
		}
	}
	if n.OpType == "BatchNormalization" && im.Mode == ops.Training && len(n.Outputs) > 2 {
		for i, name := range n.Inputs[3:5] {
			if _, ok := im.model.initializers[name]; ok {
				im.Builder.Assign(name, outputs[1+i])
			}
		}
	}
	return nil
}

// inline adds a built diagram to a builder, with other values in place of its variables.
func inline(b *rdc.Builder, d *rdc.Diagram, read func(name string) rdc.Value, assign func(name string, v rdc.Value)) []rdc.Value {
	outputs, err := rdc.Interpret(d, nil, func(op *rdc.Op, in []rdc.Value, _ []rdc.Type) ([]rdc.Value, error) {
		switch op.Kind {
		case prim.Variable:
			return []rdc.Value{read(op.Name)}, b.Err()
		case prim.Assign:
			assign(op.Name, in[0])
			return nil, b.Err()
		}
		return b.Apply(op, in...), b.Err()
	})
	if err != nil {
		return slices.Repeat([]rdc.Value{b.Fail(err)}, len(d.Outputs()))
	}
	return outputs
}
