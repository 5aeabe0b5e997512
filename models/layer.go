package models

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Layer is a part of a network. It holds no weights, so one layer may serve
// many models.
type Layer interface {
	// Build adds the layer's operations and returns its outputs. It runs once
	// for each batch size and mode, not once for each step. The first axis of a
	// model's input is the batch. Outside training a layer should treat each
	// example on its own: see [Model.Predict].
	Build(s *Scope, in ...rdc.Value) []rdc.Value
}

// Func is a layer with one input and one output.
type Func func(s *Scope, x rdc.Value) rdc.Value

// Build implements [Layer].
func (f Func) Build(s *Scope, in ...rdc.Value) []rdc.Value {
	switch {
	case f == nil:
		return []rdc.Value{s.Fail(errNilLayer)}
	case len(in) != 1:
		return []rdc.Value{s.Fail(fmt.Errorf("it takes one input, not %d", len(in)))}
	}
	return []rdc.Value{f(s, in[0])}
}

// MultiFunc is a layer with any number of inputs and outputs.
type MultiFunc func(s *Scope, in ...rdc.Value) []rdc.Value

// Build implements [Layer].
func (f MultiFunc) Build(s *Scope, in ...rdc.Value) []rdc.Value {
	if f == nil {
		return []rdc.Value{s.Fail(errNilLayer)}
	}
	return f(s, in...)
}

var errNilLayer = errors.New("the layer is nil")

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
