package models

import (
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// Layer is a part of a network. It holds no weights, so one layer may serve
// many models.
type Layer interface {
	// Build adds the layer's operations and returns its outputs. It runs once
	// for each batch size and mode, not once for each step. The first axis of a
	// model's input is the batch, and outside training a layer must treat each
	// example on its own.
	Build(s *Scope, in ...rdc.Value) []rdc.Value
}

// Func is a layer with one input and one output.
type Func func(s *Scope, x rdc.Value) rdc.Value

// Build implements [Layer].
func (f Func) Build(s *Scope, in ...rdc.Value) []rdc.Value {
	if len(in) != 1 {
		return []rdc.Value{s.Fail(fmt.Errorf("it takes one input, not %d", len(in)))}
	}
	return []rdc.Value{f(s, in[0])}
}

// MultiFunc is a layer with any number of inputs and outputs.
type MultiFunc func(s *Scope, in ...rdc.Value) []rdc.Value

// Build implements [Layer].
func (f MultiFunc) Build(s *Scope, in ...rdc.Value) []rdc.Value { return f(s, in...) }

// Dense maps the last axis to the given width: x @ weight + bias. Both start
// uniform within ±1/√inputs, as in PyTorch's Linear, but the weight has the
// shape [inputs, width], the transpose of PyTorch's.
func Dense(width int) Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		if width < 1 {
			return s.Fail(fmt.Errorf("dense: the width must be at least 1, not %d", width))
		}
		if x.Rank() < 2 {
			return s.Fail(fmt.Errorf("dense: %v has no axis of features after the batch: flatten it first", x))
		}
		inputs := x.Dim(-1)
		initial := Uniform(1 / math.Sqrt(float64(max(inputs, 1))))
		return rdc.Add(rdc.MatMul(x, s.Param("weight", initial, inputs, width)), s.Param("bias", initial, width))
	})
}

// Flatten joins every axis after the batch into one.
func Flatten() Layer {
	return stateless(func(x rdc.Value) rdc.Value { return rdc.Reshape(x, x.Dim(0), -1) })
}

// ReLU applies max(x, 0).
func ReLU() Layer { return stateless(rdc.ReLU) }

// Tanh applies the hyperbolic tangent.
func Tanh() Layer { return stateless(rdc.Tanh) }

// Sigmoid applies 1 / (1 + e⁻ˣ).
func Sigmoid() Layer { return stateless(rdc.Sigmoid) }

func stateless(f func(rdc.Value) rdc.Value) Layer {
	return Func(func(_ *Scope, x rdc.Value) rdc.Value { return f(x) })
}
