package onnx

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/rdc"
)

// Diagram specialises the model to inputs of the given ones' types. The diagram
// takes the inputs and then the float initialisers, and it returns the arrays
// for all of those in order. An initialiser that is also declared as an input
// may be given too.
//
// An input whose value decides a shape or a branch is frozen. Running the diagram
// on a value that would decide otherwise is an error that names the input.
func (m *Model) Diagram(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error) {
	m, types, err := m.specialize(inputs)
	if err != nil {
		return nil, nil, err
	}
	d, err := m.build(types, inputs, ops.AsWritten)
	if err != nil {
		return nil, nil, err
	}
	b, values := rdc.NewBuilder(), map[string]rdc.Value{}
	var arrays []rdc.Array
	add := func(name string, a rdc.Array) {
		if _, repeated := values[name]; !repeated {
			values[name], arrays = b.Input(name, a.Type), append(arrays, a)
		}
	}
	for _, in := range m.inputs {
		add(in.Name, inputs[in.Name])
	}
	for _, t := range m.source.Graph.Initializers {
		if in := m.initializers[t.Name]; in.Type.DType.IsFloat() {
			if err := memlimit.Check("the weights", 8*int64(in.floats())); err != nil {
				return nil, nil, err
			}
			add(t.Name, in.array())
		}
	}
	d, err = b.Build(inline(b, d, func(name string) rdc.Value { return values[name] }, nil)...)
	return d.WithOutputNames(m.Outputs()...), arrays, err
}

// Outputs names the model's outputs.
func (m *Model) Outputs() []string {
	var names []string
	for _, info := range m.source.Graph.Outputs {
		names = append(names, info.Name)
	}
	return names
}

// specialize checks the inputs, and returns the model with any initialisers that they replace.
func (m *Model) specialize(inputs map[string]rdc.Array) (*Model, []rdc.Type, error) {
	special := m.variant()
	types := make([]rdc.Type, len(m.inputs))
	for i, in := range m.inputs {
		a, ok := inputs[in.Name]
		if !ok {
			return nil, nil, fmt.Errorf("there is no array for the input %s, which is %v", printable(in.Name), in)
		}
		types[i] = a.Type
		if !in.accepts(a.Type) {
			return nil, nil, fmt.Errorf("the input %s must be %v, not %v", printable(in.Name), in, a.Type)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		if err := inputs[name].Check(); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", printable(name), err)
		}
		if old, ok := m.initializers[name]; ok && old.Type.Equal(inputs[name].Type) {
			special.initializers[name] = initializerOf(name, inputs[name])
		} else if ok {
			return nil, nil, fmt.Errorf("%s must be %v, not %v", printable(name), old.Type, inputs[name].Type)
		} else if !slices.ContainsFunc(m.inputs, func(in Input) bool { return in.Name == name }) {
			return nil, nil, fmt.Errorf("the model has no input %s", printable(name))
		}
	}
	return special, types, nil
}

// accepts lets an open axis have any length. Files give one symbol, such as "?" or
// "sequence", to axes that need not be equal, so the operators alone decide that.
func (in Input) accepts(t rdc.Type) bool {
	fits := func(declared, length int) bool { return declared < 0 || declared == length }
	return t.DType == in.DType && (in.Shape == nil || slices.EqualFunc(in.Shape, t.Shape, fits))
}
