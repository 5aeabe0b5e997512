package models

import (
	"fmt"
	"slices"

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

// Activation makes a layer of a function that has no weights.
func Activation(f func(rdc.Value) rdc.Value) Layer {
	if f == nil {
		return nil
	}
	return Func(func(_ *Scope, x rdc.Value) rdc.Value { return f(x) })
}

// ReLU applies max(x, 0).
func ReLU() Layer { return Activation(rdc.ReLU) }

// GELU applies x·Φ(x), where Φ is the standard normal distribution function.
func GELU() Layer { return Activation(rdc.GELU) }

// SiLU applies x·sigmoid(x).
func SiLU() Layer { return Activation(rdc.SiLU) }

// Tanh applies the hyperbolic tangent.
func Tanh() Layer { return Activation(rdc.Tanh) }

// Sigmoid applies 1 / (1 + e⁻ˣ).
func Sigmoid() Layer { return Activation(rdc.Sigmoid) }

// Flatten joins every axis after the batch into one.
func Flatten() Layer { return Reshape(-1) }

// Reshape gives each example another shape. One size may be -1.
func Reshape(shape ...int) Layer {
	shape = slices.Clone(shape)
	return Activation(func(x rdc.Value) rdc.Value { return rdc.Reshape(x, append([]int{x.Dim(0)}, shape...)...) })
}

// Dropout zeroes each element with probability p in training, and scales the
// others by 1/(1-p). Otherwise it does nothing.
func Dropout(p float64) Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		if !s.training {
			return x
		}
		return rdc.Dropout(x, s.Key(), p)
	})
}
