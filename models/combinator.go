package models

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/rdc"
)

// Sequential feeds each layer's outputs to the next. The layers are named by
// position, so the first one's weight is "0.weight".
func Sequential(layers ...Layer) Layer {
	layers = slices.Clone(layers)
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value { return s.builder.Sequence(in, s.stages(layers)...) })
}

// Parallel gives each layer one of its inputs, and returns all their outputs.
// The layers are named by position.
func Parallel(layers ...Layer) Layer {
	layers = slices.Clone(layers)
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		if len(in) != len(layers) {
			s.Fail(fmt.Errorf("parallel: there are %d layers but %d inputs", len(layers), len(in)))
		}
		return s.builder.Parallel(slices.Collect(slices.Chunk(in, 1)), s.stages(layers)...)
	})
}

// Branch gives every layer all its inputs, and returns all their outputs. The
// layers are named by position.
func Branch(layers ...Layer) Layer {
	layers = slices.Clone(layers)
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		return s.builder.Parallel(slices.Repeat([][]rdc.Value{in}, len(layers)), s.stages(layers)...)
	})
}

// Concat joins its inputs along an axis; -1 is the last. It suits the outputs
// of [Branch], such as the two directions of a recurrent layer.
func Concat(axis int) Layer {
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		if !s.check("concat", atLeastOne("the number of inputs", len(in))) {
			return nil
		}
		return []rdc.Value{rdc.Concat(axis, in...)}
	})
}

// Residual adds its input to the result of the layers in sequence.
func Residual(layers ...Layer) Layer {
	body := Sequential(layers...)
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		y := s.Call("", body, x)
		if y.Valid() && !y.Type().Equal(x.Type()) {
			return s.Fail(fmt.Errorf("residual: the layers take %v to %v, so the two cannot be added", x, y))
		}
		return rdc.Add(x, y)
	})
}

const maxRepeats = 100_000

// Repeat applies a layer so many times in sequence, each with weights of its own.
func Repeat(times int, layer Layer) Layer {
	if times < 0 || times > maxRepeats {
		return failing(fmt.Errorf("repeat: the count must be from 0 to %d, not %d", maxRepeats, times))
	}
	return Sequential(slices.Repeat([]Layer{layer}, times)...)
}

// Shared gives a layer a name in the whole network, in place of its position.
// Layers with the same name have the same weights.
func Shared(name string, layer Layer) Layer {
	return within(layer, func(s *Scope) { s.path = name })
}

// Frozen keeps training from changing a layer's parameters. Gradients still
// pass through it, and states such as running means still change.
func Frozen(layer Layer) Layer { return within(layer, func(s *Scope) { s.frozen = true }) }

func within(layer Layer, change func(*Scope)) Layer {
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		inner := *s
		change(&inner)
		return inner.CallMany("", layer, in...)
	})
}

// Recompute runs a layer again in the reverse pass, in place of storing what it
// computes on the way. That trades time for memory, and changes no value.
func Recompute(layer Layer) Layer {
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value { return s.builder.Recompute(in, s.stage("", layer)) })
}

// failing is a layer that reports a mistake in its settings when it is built.
func failing(err error) Layer {
	return MultiFunc(func(s *Scope, _ ...rdc.Value) []rdc.Value { return []rdc.Value{s.Fail(err)} })
}

func (s *Scope) stages(layers []Layer) []rdc.Stage {
	stages := make([]rdc.Stage, len(layers))
	for i, layer := range layers {
		stages[i] = s.stage(strconv.Itoa(i), layer)
	}
	return stages
}
