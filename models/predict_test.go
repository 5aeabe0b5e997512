package models_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestPredictionsAreThoseOfTheBatchAsGiven(t *testing.T) {
	type v = rdc.Value
	for name, f := range map[string]func(x v) v{
		"centred":     func(x v) v { return rdc.Sub(x, rdc.Mean(x, 0)) },
		"softmax":     func(x v) v { return rdc.Softmax(x, 0) },
		"running sum": func(x v) v { return rdc.CumSum(x, 0) },
		"reversed":    func(x v) v { return rdc.Reverse(x, 0) },
		"last row":    func(x v) v { return rdc.Sub(x, rdc.Index(x, 0, -1)) },
		"similarity":  func(x v) v { return rdc.MatMul(rdc.MatMul(x, rdc.Transpose(x)), x) },
		"scrambled":   func(x v) v { return rdc.Reshape(rdc.Transpose(x), x.Shape()...) },
		"over rows":   func(x v) v { return rdc.Div(x, x.Dim(0)) },
		"counted":     func(x v) v { return rdc.Mul(x, rdc.Sum(x.Builder().Full(x.Type(), 1), 0)) },
		"positions":   func(x v) v { return rdc.Add(x, x.Builder().Iota(x.Type())) },
		"each alone":  func(x v) v { return rdc.Softmax(x, 1) },
	} {
		model := newModel(t, models.Activation(f), rdc.F32.Of(4), models.Options{})
		for _, rows := range []int{5, 300} {
			x, _ := randomBatch(rows)
			d, err := model.Diagram(rows)
			require.NoError(t, err)
			input, err := rdc.ArrayOf(x)
			require.NoError(t, err)
			want, err := eval.Run(d, input)
			require.NoError(t, err)
			assert.InDeltaSlice(t, want[0].Floats, predict(t, model, x), 1e-3, name)

			scores, err := model.Evaluate(x, tensorOf(t, want[0]), models.AbsoluteError)
			require.NoError(t, err)
			assert.InDelta(t, 0, scores[0], 1e-3, name)
		}
	}
}

// largestBuild predicts on zeros, and returns the largest batch that the network was built for.
func largestBuild(t *testing.T, network models.Layer, example rdc.Type, rows int) int {
	t.Helper()
	largest := 0
	watched := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		largest = max(largest, x.Dim(0))
		return s.Call("", network, x)
	})
	x := tensorOf(t, rdc.NewArray(example.DType.Of(append([]int{rows}, example.Shape...)...)))
	predict(t, newModel(t, watched, example, models.Options{}), x)
	return largest
}

func TestUsualNetworksRunInChunks(t *testing.T) {
	images := models.Sequential(models.Conv(2, 3), models.BatchNorm(), models.MaxPool(2), models.GroupNorm(2),
		models.ConvTranspose(2, 2), models.Dropout(0.5), models.Flatten(), models.Dense(2))
	text := models.Sequential(models.Embedding(3, 4), models.Positions(), models.LayerNorm(), models.Attention(2, models.Causal()),
		models.LSTM(2), models.Last())
	assert.Equal(t, 256, largestBuild(t, images, rdc.F32.Of(1, 6, 6), 512))
	assert.Equal(t, 256, largestBuild(t, text, rdc.I32.Of(2), 512))

	wide := models.Sequential(models.Dense(1<<18), models.Dense(1))
	assert.Equal(t, 16, largestBuild(t, wide, rdc.F32.Of(1), 32))
}

func TestPredictReadsAViewInTheOrderOfItsIndices(t *testing.T) {
	x := dense([]float32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, 3, 2, 2)
	require.NoError(t, x.T(0, 2, 1))
	rows, err := x.Slice(tensor.S(1, 3))
	require.NoError(t, err)
	model := newModel(t, models.Flatten(), rdc.F32.Of(2, 2), models.Options{})
	assert.Equal(t, []float64{4, 6, 5, 7, 8, 10, 9, 11}, predict(t, model, rows.(*tensor.Dense)))
}

func TestAnEvaluationEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x, y := randomBatch(3)
	evaluator := newModel(t, classifier, rdc.F32.Of(4), models.Options{}).Evaluator(models.CrossEntropy)
	_, err := evaluator.EvaluateContext(ctx, x, y)
	assert.ErrorIs(t, err, context.Canceled)
}
