package models_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestDropoutWithinControlFlowDiffersFromStepToStep(t *testing.T) {
	const size = 4000
	drop := func(s *m.Scope, x rdc.Value) []rdc.Value {
		return []rdc.Value{s.Call("drop", m.Sequential(m.Dropout(0.5)), x)}
	}
	for name, layer := range map[string]m.Func{
		"loop": func(s *m.Scope, x rdc.Value) rdc.Value {
			final, _ := rdc.Repeat(1, []rdc.Value{x}, func(_ rdc.Value, x []rdc.Value) (next, y []rdc.Value) { return drop(s, x[0]), nil })
			return final[0]
		},
		"branch": func(s *m.Scope, x rdc.Value) rdc.Value {
			branch := func() []rdc.Value { return drop(s, x) }
			return rdc.Cond(rdc.Less(0, rdc.Sum(x)), branch, branch)[0]
		},
	} {
		x, y := dense(slices.Repeat([]float32{1}, size), 1, size), dense(make([]float32, size), 1, size)
		model := newModel(t, m.Sequential(scale, layer), rdc.F32.Of(size), m.Options{})
		trainer := newTrainer(t, model, m.SquaredError, m.SGD{Rate: 1e-30})
		first, second := step(t, trainer, x, y), step(t, trainer, x, y)
		assert.InDelta(t, 2, first, 0.2, name)
		assert.NotEqual(t, first, second, name)
	}
}
