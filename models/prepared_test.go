package models_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestPredictionsFollowEveryChangeOfTheWeights(t *testing.T) {
	// The exponential depends on a weight alone, so it is prepared.
	scaled := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		return rdc.Mul(x, rdc.Exp(s.Param("w", models.Constant(0), 2)))
	})
	x := tensor.New(tensor.WithShape(2, 2), tensor.WithBacking([]float32{1, 2, 3, 4}))
	first := func(model *models.Model) float32 {
		y, err := model.Predict(x)
		require.NoError(t, err)
		return y.Float32s()[0]
	}

	written := newModel(t, scaled, rdc.F32.Of(2), models.Options{})
	assert.InDelta(t, 1, first(written), 1e-6)
	weights := written.Variables()[0].Value.Float32s()
	for w, want := range map[float32]float64{1: 2.718282, -1: 0.367879, 2: 7.389056} {
		weights[0] = w
		assert.InDelta(t, want, first(written), 1e-5)
	}

	trained := newModel(t, scaled, rdc.F32.Of(2), models.Options{})
	before := first(trained)
	trainer := newTrainer(t, trained, models.SquaredError, models.SGD{Rate: 0.01})
	for range 2 {
		step(t, trainer, x, tensor.New(tensor.WithShape(2, 2), tensor.Of(tensor.Float32)))
		assert.Less(t, first(trained), before)
		before = first(trained)
	}
}
