package onnx

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/models/weights"
	"github.com/rdcc/rdcc/rdc"
)

// ParseTensor reads a TensorProto, such as the input_0.pb that comes with a model.
func ParseTensor(data []byte) (rdc.Array, error) {
	var t proto.Tensor
	if err := proto.Unmarshal(data, &t); err != nil {
		return rdc.Array{}, fmt.Errorf("it is damaged or is not an ONNX tensor: %w", err)
	}
	return t.Array()
}

// InputType returns the element type of an input, or of an initialiser that an array may replace.
func (m *Model) InputType(name string) (rdc.DType, bool) {
	if i := slices.IndexFunc(m.inputs, func(in Input) bool { return in.Name == name }); i >= 0 {
		return m.inputs[i].DType, true
	}
	a, ok := m.initializers[name]
	return a.Type.DType, ok
}

// WithWeights returns the model with its initialisers taken from a file, by
// name. Integers, scalars and masks that hold infinities may be absent from it.
func (m *Model) WithWeights(f *weights.File) (*Model, error) {
	var slots []weights.Slot
	for _, t := range m.source.Graph.Initializers {
		a := m.initializers[t.Name].array()
		isMask := slices.ContainsFunc(a.Floats, func(x float64) bool { return math.Abs(x) > 1e30 })
		slots = append(slots, weights.Slot{Name: t.Name, Type: a.Type, Optional: isMask || a.Type.Rank() == 0 || !a.Type.DType.IsFloat()})
	}
	arrays, err := f.Match(slots)
	if err != nil {
		return nil, err
	}
	loaded := m.variant()
	graph := *m.source.Graph
	graph.Initializers = slices.Clone(graph.Initializers)
	for i, t := range graph.Initializers {
		if a, ok := arrays[t.Name]; ok {
			loaded.initializers[t.Name] = initializerOf(t.Name, a)
			graph.Initializers[i] = loaded.initializers[t.Name].source
		}
	}
	loaded.source.Graph = &graph
	return loaded, nil
}
