package models_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestWeightsDependOnTheSeedAndTheNameAlone(t *testing.T) {
	weights := func(seed uint64, layers ...models.Layer) map[string][]float64 {
		return valuesByName(t, newModel(t, models.Sequential(layers...), rdc.F32.Of(25), models.Options{Seed: seed}).Variables())
	}
	layer := models.Dense(25)
	short, long := weights(1, layer), weights(1, layer, models.Sequential(models.ReLU(), layer))
	assert.Equal(t, short["0.weight"], long["0.weight"])
	assert.NotEqual(t, short["0.weight"], weights(2, layer)["0.weight"])
	assert.NotEqual(t, long["0.weight"], long["1.1.weight"])
	assert.InDelta(t, 0.195, slices.Max(long["1.1.weight"]), 0.005)
	assert.InDelta(t, -0.195, slices.Min(long["1.1.weight"]), 0.005)
}

func TestLayersPassSeveralWires(t *testing.T) {
	fork := models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		return []rdc.Value{in[0], s.Call("gate", models.Sigmoid(), in[0])}
	})
	join := models.MultiFunc(func(_ *models.Scope, in ...rdc.Value) []rdc.Value { return []rdc.Value{rdc.Mul(in[0], in[1])} })
	output, err := newModel(t, models.Sequential(fork, join), rdc.F64.Of(), models.Options{}).Predict(dense([]float64{0, 2}, 2))
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0, 2 / (1 + math.Exp(-2))}, floats(t, output), 1e-12)
}

func TestBadNetworks(t *testing.T) {
	layer := func(f models.Func) models.Layer { return f }
	for message, network := range map[string]models.Layer{
		"the layer is nil": nil,
		"layer 1.0: dense: the width must be at least 1, not 0": models.Sequential(models.ReLU(), models.Sequential(models.Dense(0))),
		"its first axis must stay the batch":                    layer(func(_ *models.Scope, x rdc.Value) rdc.Value { return rdc.Sum(x) }),
		"a.weight is used both as f32[4,3] and as f32[3,3]": layer(func(s *models.Scope, x rdc.Value) rdc.Value {
			return s.Call("a", models.Dense(3), s.Call("a", models.Dense(3), x))
		}),
		"stray has no value":         layer(func(s *models.Scope, x rdc.Value) rdc.Value { return s.Builder().Variable("stray", x.Type()) }),
		"expected one output, not 0": models.MultiFunc(func(*models.Scope, ...rdc.Value) []rdc.Value { return nil }),
		"too large":                  models.Dense(1 << 30),
	} {
		_, err := models.New(network, rdc.F32.Of(4), models.Options{})
		assert.ErrorContains(t, err, message)
	}
}

// affine computes by hand what a Dense(3) model of four inputs should give.
func affine(t *testing.T, model *models.Model, x *tensor.Dense) []float64 {
	weights := valuesByName(t, model.Variables())
	var outputs []float64
	for row := range slices.Chunk(floats(t, x), 4) {
		for j, sum := range weights["bias"] {
			for i, feature := range row {
				sum += feature * weights["weight"][3*i+j]
			}
			outputs = append(outputs, sum)
		}
	}
	return outputs
}

func TestPredictAnyBatchSizeFromManyGoroutines(t *testing.T) {
	model := newModel(t, models.Dense(3), rdc.F32.Of(4), models.Options{})
	var group sync.WaitGroup
	for _, rows := range slices.Repeat([]int{1, 2, 3, 5, 100, 255, 256, 257, 700}, 3) {
		x, _ := randomBatch(rows)
		want := affine(t, model, x)
		group.Go(func() {
			if output, err := model.Predict(x); assert.NoError(t, err) {
				assert.Equal(t, []int{rows, 3}, []int(output.Shape()))
				assert.InDeltaSlice(t, want, output.Float32s(), 1e-5)
			}
		})
	}
	group.Wait()

	output, err := model.Predict(tensor.New(tensor.Of(tensor.Float32), tensor.WithShape(0, 4)))
	require.NoError(t, err)
	assert.Equal(t, []int{0, 3}, []int(output.Shape()))
}

func TestPredictWhileTraining(t *testing.T) {
	model := newModel(t, classifier, rdc.F32.Of(4), models.Options{})
	trainer := newTrainer(t, model, models.CrossEntropy, models.Adam{})
	x, y := randomBatch(8)
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() {
		for range 50 {
			_, err := model.Predict(x)
			assert.NoError(t, err)
		}
	})
	first := step(t, trainer, x, y)
	for range 50 {
		assert.Less(t, step(t, trainer, x, y), first)
	}
}

func TestPredictReadsViews(t *testing.T) {
	model := newModel(t, models.Dense(3), rdc.F32.Of(4), models.Options{})
	transposed, _ := randomBatch(4)
	require.NoError(t, transposed.T())
	whole, _ := randomBatch(6)
	middle, err := whole.Slice(tensor.S(2, 5))
	require.NoError(t, err)
	for _, x := range []*tensor.Dense{transposed, middle.(*tensor.Dense)} {
		output, err := model.Predict(x)
		require.NoError(t, err)
		assert.InDeltaSlice(t, affine(t, model, x), floats(t, output), 1e-5)
	}
}

func TestEvaluateWeighsEveryRowEqually(t *testing.T) {
	const rows = 600
	logits, labels := slices.Repeat([]float32{1, 0}, rows), make([]int64, rows)
	for i := 540; i < rows; i++ {
		labels[i] = 1
	}
	model := newModel(t, models.Sequential(), rdc.F32.Of(2), models.Options{})
	means, err := model.Evaluate(dense(logits, rows, 2), dense(labels, rows), models.CrossEntropy, models.Accuracy)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{math.Log(1+math.Exp(-1)) + 0.1, 0.9}, means, 1e-6)
}
