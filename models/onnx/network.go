package onnx

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/rdc"
)

// Network returns a model as a layer that takes all its inputs, and whose result is the
// first output. The first axis of each must be the batch, which may then have any size.
// An example with the right number of elements is reshaped to the model's input.
//
// The float initialisers are its parameters, except for those whose uses show them
// to be scales, masks, running statistics or first recurrent states.
func (m *Model) Network() models.Layer {
	widened := sync.OnceValue(m.widened)
	return models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		if s.DType() == rdc.F64 {
			return []rdc.Value{widened().apply(s, in)}
		}
		return []rdc.Value{m.apply(s, in)}
	})
}

func (m *Model) apply(s *models.Scope, in []rdc.Value) rdc.Value {
	if err := m.checkNetwork(); err != nil {
		return s.Fail(err)
	}
	if len(in) != len(m.inputs) {
		return s.Fail(fmt.Errorf("the model has %d inputs, %v, but is given %d", len(m.inputs), m.inputs, len(in)))
	}
	batch, types := map[string]rdc.Value{}, make([]rdc.Type, len(in))
	for i, input := range m.inputs {
		x, err := conform(in[i], input)
		if err != nil {
			return s.Fail(err)
		}
		batch[input.Name], types[i] = x, x.Type()
	}
	x := batch[m.inputs[0].Name]
	mode := ops.Evaluating
	if s.Training() {
		mode = ops.Training
	}
	d, err := m.atBatch(types, mode)
	if err != nil {
		return s.Fail(err)
	}
	y := inline(s.Builder(), d, func(name string) rdc.Value {
		a := m.initializers[name]
		initial := func(_ *rand.Rand, values []float64, _ []int) { copy(values, a.array().Floats) }
		switch {
		case batch[name].Valid():
			return batch[name]
		case name == keyName:
			return s.Key()
		case m.roles()[name] == statistic:
			return s.State(name, initial, a.Type)
		case m.roles()[name] == weight:
			return rdc.Cast(s.Param(name, initial, a.Type.Shape...), a.Type.DType)
		}
		return s.Builder().ConstArray(a.array())
	}, s.Assign)[0]
	switch {
	case !y.Valid():
		return y
	case y.Rank() == 0 || y.Dim(0) != x.Dim(0):
		return s.Fail(fmt.Errorf("the model takes %v to %v: the first axis of both must be the batch", x, y))
	case y.DType().IsFloat():
		return rdc.Cast(y, s.DType())
	}
	return y
}

// widened returns the model in float64, in which gradients can be checked.
func (m *Model) widened() *Model {
	wide := m.variant()
	wide.wide = true
	for name, a := range wide.initializers {
		if a.Type.DType == rdc.F32 {
			a.Type.DType = rdc.F64
			wide.initializers[name] = a
		}
	}
	for i, in := range wide.inputs {
		if in.DType == rdc.F32 {
			wide.inputs[i].DType = rdc.F64
		}
	}
	return wide
}

// Example is [Model.Examples] of a model that has one input.
func (m *Model) Example() (rdc.Type, error) {
	if len(m.inputs) != 1 {
		return rdc.Type{}, fmt.Errorf("the model has %d inputs, so its example has no one type", len(m.inputs))
	}
	examples, err := m.Examples()
	if err != nil {
		return rdc.Type{}, err
	}
	return examples[0].Type, nil
}

// Examples returns the types of one example for [Model.Network]: those of the
// model's inputs without their first axis.
func (m *Model) Examples() ([]rdc.Port, error) {
	if err := m.checkNetwork(); err != nil {
		return nil, err
	}
	var examples []rdc.Port
	for _, in := range m.Inputs() {
		if len(in.Shape) == 0 || slices.Contains(in.Shape[1:], -1) {
			return nil, fmt.Errorf("the model takes %v, so only data can give the size of an example", in)
		}
		if in.DType.IsFloat() {
			in.DType = rdc.F32
		}
		examples = append(examples, rdc.Port{Name: in.Name, Type: in.DType.Of(in.Shape[1:]...)})
	}
	return examples, nil
}

func (m *Model) checkNetwork() error {
	if inputs, outputs := len(m.inputs), len(m.source.Graph.Outputs); inputs == 0 || outputs == 0 {
		return fmt.Errorf("the model has %d inputs and %d outputs, but a network needs an input and an output; rdcc run takes any model", inputs, outputs)
	}
	return nil
}

// conform gives a batch the type that an input takes.
func conform(x rdc.Value, in Input) (rdc.Value, error) {
	misfit := fmt.Errorf("the model takes %v, but an example is %v", in, x.DType().Of(x.Shape()[min(1, x.Rank()):]...))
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
	if !in.accepts(x.Type()) {
		return x, misfit
	}
	return x, nil
}
