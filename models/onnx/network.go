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

// Network returns a model of one input as a layer whose result is the first
// output. The first axis of both must be the batch, which may then have any size.
// An example with the right number of elements is reshaped to the model's input.
//
// The float initialisers are its parameters, except for those whose uses show them
// to be scales, masks, running statistics or first recurrent states.
func (m *Model) Network() models.Layer {
	widened := sync.OnceValue(m.widened)
	return models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		if s.DType() == rdc.F64 {
			return widened().apply(s, x)
		}
		return m.apply(s, x)
	})
}

func (m *Model) apply(s *models.Scope, x rdc.Value) rdc.Value {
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
	y := inline(s.Builder(), d, func(name string) rdc.Value {
		a := m.initializers[name]
		initial := func(_ *rand.Rand, values []float64, _ []int) { copy(values, a.array().Floats) }
		switch {
		case name == m.inputs[0].Name:
			return x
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

// Example returns the type of one example for [Model.Network]: that of the
// model's input without its first axis.
func (m *Model) Example() (rdc.Type, error) {
	if err := m.checkNetwork(); err != nil {
		return rdc.Type{}, err
	}
	in := m.Inputs()[0]
	if len(in.Shape) == 0 || slices.Contains(in.Shape[1:], -1) {
		return rdc.Type{}, fmt.Errorf("the model takes %v, so only data can give the size of an example", in)
	}
	if in.DType.IsFloat() {
		in.DType = rdc.F32
	}
	return in.DType.Of(in.Shape[1:]...), nil
}

func (m *Model) checkNetwork() error {
	if inputs, outputs := len(m.inputs), len(m.source.Graph.Outputs); inputs != 1 || outputs == 0 {
		return fmt.Errorf("the model has %d inputs and %d outputs, but a network needs one input and an output; rdcc run takes any model", inputs, outputs)
	}
	return nil
}

// conform gives a batch the type that the model takes.
func (m *Model) conform(x rdc.Value) (rdc.Value, error) {
	if err := m.checkNetwork(); err != nil {
		return x, err
	}
	in := m.inputs[0]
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
