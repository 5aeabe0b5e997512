// Package export writes tensor diagrams as ONNX graphs.
//
// Every number that may depend on the batch size is written as an initialiser of
// its own and never as an attribute, so that [AnyBatch] can make it a formula.
package export

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// Opset is the version of the operators that are written.
const Opset = 18

// tensor is a named ONNX value.
type tensor struct {
	name string
	rdc.Type
}

type writer struct {
	proto.Graph
	taken map[string]bool
	count int

	transposed         map[string]permutation
	reshaped, expanded map[string]tensor
	zeros              map[string]bool // the float scalars that are 0
}

func newWriter() *writer {
	return &writer{
		Graph: proto.Graph{Name: "rdcc"}, taken: map[string]bool{}, zeros: map[string]bool{},
		transposed: map[string]permutation{}, reshaped: map[string]tensor{}, expanded: map[string]tensor{},
	}
}

// Graph writes a diagram. The inputs that have values become initialisers. They
// stay inputs too if they are replaceable, or if an output has their name.
func Graph(d *rdc.Diagram, values map[string]rdc.Array, replaceable bool) (*proto.Graph, error) {
	d, err := respell(d)
	if err != nil {
		return nil, err
	}
	w := newWriter()
	inputs, err := w.inputs(d, values, replaceable)
	if err != nil {
		return nil, err
	}
	ports := d.Outputs()
	for i := range ports {
		for w.taken[ports[i].Name] {
			ports[i].Name += ".next"
		}
		w.taken[ports[i].Name] = true
	}
	outputs, err := w.diagram(d, inputs)
	if err != nil {
		return nil, err
	}
	w.outputs(outputs, ports)
	return prune(&w.Graph), nil
}

// diagram adds the nodes of a respelt diagram, and returns its outputs.
func (w *writer) diagram(d *rdc.Diagram, inputs []tensor) ([]tensor, error) {
	return rdc.Interpret(d, inputs, func(op *rdc.Op, in []tensor, types []rdc.Type) ([]tensor, error) {
		if op.Loop != nil {
			return w.loop(op, in, types)
		}
		if len(types) != 1 {
			return nil, unsupported(op)
		}
		name, err := w.operation(op, in, types[0])
		return []tensor{{name, types[0]}}, err
	})
}

func (w *writer) inputs(d *rdc.Diagram, values map[string]rdc.Array, replaceable bool) ([]tensor, error) {
	replaced := map[string]bool{}
	for _, p := range d.Outputs() {
		replaced[p.Name] = true
	}
	var inputs []tensor
	for _, p := range d.Inputs() {
		a, initialized := values[p.Name]
		switch {
		case w.taken[p.Name]:
			return nil, fmt.Errorf("two inputs are called %q", p.Name)
		case initialized && (!a.Type.Equal(p.Type) || a.Check() != nil):
			return nil, fmt.Errorf("the value of %q is not %v", p.Name, p.Type)
		case initialized:
			w.Initializers = append(w.Initializers, proto.TensorOf(p.Name, a))
		}
		if !initialized || replaceable || replaced[p.Name] {
			w.Inputs = append(w.Inputs, valueInfo(p))
		}
		w.taken[p.Name], inputs = true, append(inputs, tensor{p.Name, p.Type})
	}
	return inputs, nil
}

func valueInfo(p rdc.Port) proto.ValueInfo {
	shape := new(proto.Shape)
	for _, n := range p.Type.Shape {
		shape.Dims = append(shape.Dims, proto.Dim{Value: new(int64(n))})
	}
	return proto.ValueInfo{Name: p.Name, Type: &proto.Type{Tensor: &proto.TensorType{DataType: proto.DataType(p.Type.DType), Shape: shape}}}
}

func (w *writer) fresh() string {
	for {
		if w.count++; !w.taken[fmt.Sprint("t", w.count)] {
			return fmt.Sprint("t", w.count)
		}
	}
}

// node adds an operator and returns its result.
func (w *writer) node(opType string, inputs ...string) string {
	return w.nodeWith(opType, nil, inputs...)
}

type attributes = []proto.Attribute

func (w *writer) nodeWith(opType string, list attributes, inputs ...string) string {
	w.Nodes = append(w.Nodes, proto.Node{OpType: opType, Inputs: inputs, Outputs: []string{w.fresh()}, Attributes: list})
	return w.Nodes[len(w.Nodes)-1].Outputs[0]
}

func (w *writer) constant(a rdc.Array) string {
	if a.Type.DType.IsFloat() {
		// As an initialiser it would be taken for a weight.
		name := w.nodeWith("Constant", attributes{{Name: "value", Type: proto.TensorAttribute, Tensor: new(proto.TensorOf("", a))}})
		w.zeros[name] = a.Type.Rank() == 0 && a.Floats[0] == 0
		return name
	}
	w.Initializers = append(w.Initializers, proto.TensorOf(w.fresh(), a))
	return w.Initializers[len(w.Initializers)-1].Name
}

func (w *writer) integer(n int64) string {
	return w.constant(rdc.Array{Type: rdc.I64.Of(), Ints: []int64{n}})
}

func (w *writer) list(ns ...int) string {
	return w.constant(rdc.Array{Type: rdc.I64.Of(len(ns)), Ints: wide(ns)})
}

func wide(ns []int) []int64 {
	list := make([]int64, len(ns))
	for i, n := range ns {
		list[i] = int64(n)
	}
	return list
}

func intAttribute[N int | int64](name string, n N) proto.Attribute {
	return proto.Attribute{Name: name, Type: proto.IntAttribute, Int: new(int64(n))}
}

func intsAttribute(name string, lists ...[]int) proto.Attribute {
	return proto.Attribute{Name: name, Type: proto.IntsAttribute, Ints: wide(slices.Concat(lists...))}
}

func stringAttribute(name, text string) proto.Attribute {
	return proto.Attribute{Name: name, Type: proto.StringAttribute, String: text}
}

func (w *writer) cast(x string, dataType int64) string {
	return w.nodeWith("Cast", attributes{intAttribute("to", dataType)}, x)
}
