package models_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

func dense[T any](values []T, shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(values))
}

// randomBatch returns rows of four features, and labels among three classes.
func randomBatch(rows int) (x, y *tensor.Dense) {
	random := rand.New(rand.NewPCG(1, 2))
	features, labels := make([]float32, rows*4), make([]int32, rows)
	for i := range features {
		features[i], labels[i/4] = float32(random.NormFloat64()), random.Int32N(3)
	}
	return dense(features, rows, 4), dense(labels, rows)
}

var classifier = models.Sequential(models.Dense(8), models.Tanh(), models.Dense(3))

// scale multiplies by one parameter, w, which starts at 1.
var scale = models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
	return rdc.Mul(x, s.Param("w", models.Constant(1), 1))
})

func newModel(t *testing.T, network models.Layer, input rdc.Type, options models.Options) *models.Model {
	t.Helper()
	model, err := models.New(network, input, options)
	require.NoError(t, err)
	return model
}

func newTrainer(t *testing.T, model *models.Model, loss models.Loss, optimizer models.Optimizer) *models.Trainer {
	t.Helper()
	trainer, err := models.NewTrainer(model, loss, optimizer)
	require.NoError(t, err)
	return trainer
}

func step(t *testing.T, trainer *models.Trainer, x, y *tensor.Dense) float64 {
	t.Helper()
	loss, err := trainer.Step(x, y)
	require.NoError(t, err)
	return loss
}

func floats(t *testing.T, x *tensor.Dense) []float64 {
	t.Helper()
	a, err := rdc.ArrayOf(x)
	require.NoError(t, err)
	return a.Floats
}

func valuesByName(t *testing.T, variables []models.Variable) map[string][]float64 {
	t.Helper()
	values := map[string][]float64{}
	for _, v := range variables {
		values[v.Name] = floats(t, v.Value)
	}
	return values
}

func onEveryKernelSet(t *testing.T, test func(*testing.T, models.Options)) {
	for _, kernels := range runtime.KernelSets() {
		t.Run(kernels, func(t *testing.T) { test(t, models.Options{Kernels: kernels}) })
	}
}

func tensorOf(t *testing.T, a rdc.Array) *tensor.Dense {
	t.Helper()
	x, err := a.Tensor()
	require.NoError(t, err)
	return x
}

func predict(t *testing.T, model *models.Model, x *tensor.Dense) []float64 {
	t.Helper()
	output, err := model.Predict(x)
	require.NoError(t, err)
	return floats(t, output)
}
