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

func (s *Scope) stages(layers []Layer) []rdc.Stage {
	stages := make([]rdc.Stage, len(layers))
	for i, layer := range layers {
		stages[i] = s.stage(strconv.Itoa(i), layer)
	}
	return stages
}
