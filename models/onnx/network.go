package onnx

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/rdc"
)

// Network returns a model of one input as a layer whose result is the first
// output. The first axis of both must be the batch, which may then have any size.
// An example with the right number of elements is reshaped to the model's input.
//
// The float initialisers are its parameters, except that scalars, masks that hold
// infinities, running statistics and first recurrent states are not trained.
func (m *Model) Network() models.Layer {
	return models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		x, err := m.conform(x)
		if err != nil {
			return s.Fail(err)
		}
		mode := ops.Evaluating
		if s.Training() {
			mode = ops.Training
		}
		d, err := m.atBatch(x.Type(), mode)
		if err != nil {
			return s.Fail(err)
		}
		states := m.states()
		return inline(s.Builder(), d, func(name string) rdc.Value {
			a := m.initializers[name]
			initial := func(_ *rand.Rand, values []float64, _ []int) { copy(values, a.Floats) }
			switch {
			case name == m.inputs[0].Name:
				return x
			case name == keyName:
				return s.Key()
			case slices.ContainsFunc(a.Floats, func(x float64) bool { return math.IsInf(x, 0) || math.Abs(x) > 1e30 }):
				return s.Builder().ConstArray(a)
			case states[name] || a.Type.Rank() == 0:
				return s.State(name, initial, a.Type)
			}
			return rdc.Cast(s.Param(name, initial, a.Type.Shape...), a.Type.DType)
		}, s.Assign)[0]
	})
}

// states finds the initialisers whose place shows that they are not weights.
func (m *Model) states() map[string]bool {
	first := map[string]int{"BatchNormalization": 3, "RNN": 5, "GRU": 5, "LSTM": 5}
	states := map[string]bool{}
	for _, n := range m.source.Graph.Nodes {
		for i, name := range n.Inputs {
			if from, ok := first[n.OpType]; ok && i >= from && i < from+2 {
				states[name] = true
			}
		}
	}
	return states
}

// conform gives a batch the type that the model takes.
func (m *Model) conform(x rdc.Value) (rdc.Value, error) {
	if len(m.inputs) != 1 || len(m.source.Graph.Outputs) == 0 {
		return x, fmt.Errorf("the model has %d inputs and %d outputs, but a network needs one input and an output", len(m.inputs), len(m.source.Graph.Outputs))
	}
	in := m.inputs[0]
	misfit := fmt.Errorf("the model takes %v, not %v", in, x)
	switch {
	case in.DType.IsFloat() != x.DType().IsFloat() || x.Rank() == 0 || in.Shape != nil && len(in.Shape) == 0:
		return x, misfit
	case in.Shape != nil && !slices.Contains(in.Shape[1:], -1) && (rdc.Type{Shape: in.Shape[1:]}).Size()*x.Dim(0) == x.Type().Size():
		x = rdc.Reshape(x, append([]int{x.Dim(0)}, in.Shape[1:]...)...)
	}
	x = rdc.Cast(x, in.DType)
	if in.Shape != nil {
		in.Shape, in.Symbols = append([]int{-1}, in.Shape[1:]...), append([]string{""}, in.Symbols[1:]...)
	}
	if !in.accepts(x.Type(), map[string]int{}) {
		return x, misfit
	}
	return x, nil
}
