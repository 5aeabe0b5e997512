package models_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestMistakesInLayersNameTheLayer(t *testing.T) {
	scalar, rows, sequence, image := rdc.F32.Of(), rdc.F32.Of(4), rdc.F32.Of(5, 6), rdc.F32.Of(4, 3, 3)
	masked := m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		return s.Call("", m.Attention(2), x, s.Builder().Full(rdc.Bool.Of(x.Dim(0), 1), 1))
	})
	for _, c := range []struct {
		layer   m.Layer
		input   rdc.Type
		message string
	}{
		{m.Func(nil), rows, "the layer is nil"},
		{m.MultiFunc(nil), rows, "the layer is nil"},
		{m.Dense(3), scalar, "dense: f32[2] has no axis of features"},
		{m.Dense(3), rdc.I32.Of(4), "dense: it takes floats, not i32[2,4]"},
		{m.Dense(3, m.Stride(2)), rows, `dense has no option "stride": it has bias, init`},
		{m.Dense(3, m.Init(m.Normal(math.NaN()))), rows, "1.weight: the initialiser gives NaN"},
		{m.Embedding(3, 3), rows, "embedding: it takes integers"},
		{m.Conv(3, 3), scalar, "conv: it takes [batch, channels] and 1 to 3 spatial axes, not f32[2]"},
		{m.Conv(3, 5), image, "conv"},
		{m.Conv(3, 1, m.Size(1, 1, 1)), image, "conv: there are 3 sizes for the 2 spatial axes"},
		{m.Conv(3, 1, m.Groups(2)), image, "conv: 4 and 3 channels do not divide into 2 groups"},
		{m.ConvTranspose(3, 1, m.Stride(0)), image, "stride"},
		{m.MaxPool(0), image, "size"},
		{m.GlobalAvgPool(), rows, "global_avg_pool: it takes"},
		{m.GroupNorm(3), image, "group_norm: 4 channels do not divide into 3 groups"},
		{m.BatchNorm(m.Momentum(2)), rows, "batch_norm: the momentum must be from 0 to 1, not 2"},
		{m.LayerNorm(m.Epsilon(-1)), rows, "layer_norm: epsilon must be"},
		{m.Softmax(), scalar, "softmax: f32[2] has no axis of features"},
		{m.Attention(4), sequence, "attention: 6 features do not divide into 4 heads"},
		{masked, sequence, "attention: the mask is bool[2,1], not the [batch, keys] of f32[2,5,6]"},
		{m.GRU(3), rows, "gru: it takes [batch, positions, features], not f32[2,4]"},
		{m.Last(), scalar, "last: it takes"},
		{m.Dropout(1.5), rows, "the probability must be from 0 to 1"},
		{m.Reshape(3), rows, "reshape"},
		{m.Residual(m.Dense(3)), rows, "residual: the layers take f32[2,4] to f32[2,3]"},
		{m.Parallel(m.ReLU(), m.ReLU()), rows, "parallel: there are 2 layers but 1 inputs"},
		{m.Repeat(-1, m.ReLU()), rows, "repeat: the count must be"},
	} {
		_, err := m.New(m.Sequential(m.Sequential(), c.layer), c.input, m.Options{})
		assert.ErrorContains(t, err, "layer 1: ")
		assert.ErrorContains(t, err, c.message)
	}
}

func TestOddLayersTrainOrFailWithoutPanic(t *testing.T) {
	inputs := []rdc.Type{
		rdc.F32.Of(), rdc.F32.Of(0), rdc.F32.Of(2), rdc.F32.Of(0, 2), rdc.F32.Of(2, 0), rdc.F64.Of(1, 1), rdc.F32.Of(2, 1, 2),
		rdc.F32.Of(1, 1, 1, 1, 1), rdc.I32.Of(2), rdc.I64.Of(2, 2), rdc.Bool.Of(2, 2), rdc.F32.Of(-1),
	}
	mean := func(output, _ rdc.Value) rdc.Value { return rdc.Mean(output) }
	trained := 0
	for _, n := range []int{math.MinInt, -1, 0, 1, 2, 1 << 40, 1 << 62, math.MaxInt} {
		for i, layer := range []m.Layer{
			m.Dense(n), m.Embedding(n, 2), m.Embedding(2, n), m.Positions(), m.Conv(n, 1), m.Conv(2, n), m.Conv(2, 1, m.Groups(n)),
			m.Conv(2, 1, m.Stride(n), m.Dilation(n)), m.Conv(2, 1, m.Padding(n)), m.ConvTranspose(2, n), m.ConvTranspose(2, 1, m.Stride(n)),
			m.ConvTranspose(2, 1, m.OutputPadding(n)), m.MaxPool(n), m.AvgPool(1, m.Padding(n)), m.GlobalAvgPool(), m.GroupNorm(n),
			m.BatchNorm(), m.RMSNorm(), m.Attention(n, m.Causal()), m.GRU(n), m.LSTM(n), m.Last(), m.Reshape(n), m.Flatten(), m.Concat(n),
			m.Dropout(float64(n)), m.Softmax(), m.Dense(2, m.Init(m.Orthogonal())), m.Recompute(m.RNN(n)),
		} {
			for _, input := range inputs {
				assert.NotPanics(t, func() {
					model, err := m.New(m.Sequential(layer, scale), input, m.Options{})
					if err != nil || n < 1 {
						return
					}
					x := tensorOf(t, rdc.NewArray(input.DType.Of(append([]int{3}, input.Shape...)...)))
					step(t, newTrainer(t, model, mean, m.SGD{}), x, x)
					trained++
				}, "layer %d of %d on %v", i, n, input)
			}
		}
	}
	assert.Greater(t, trained, 100)
}

type optimizerFunc func(*m.Scope, []m.Parameter) []rdc.Value

func (f optimizerFunc) Update(s *m.Scope, _ rdc.Value, parameters []m.Parameter) []rdc.Value {
	return f(s, parameters)
}

func TestMistakesInLossesAndOptimizers(t *testing.T) {
	x, y := randomBatch(2)
	model := newModel(t, m.Dense(3, m.NoBias()), rdc.F32.Of(4), m.Options{})
	for message, loss := range map[string]m.Loss{
		"there are 2 weights for 3 classes":       m.WeightedCrossEntropy([]float64{1, 1}, 0),
		"must be finite and not negative":         m.WeightedCrossEntropy([]float64{1, 1, -1}, 0),
		"the smoothing must be from 0 to 1":       m.WeightedCrossEntropy(nil, math.NaN()),
		"huber: delta must be a positive number":  m.Huber(0),
		"the output is f32[2,3] but the target":   m.BinaryCrossEntropy,
		"f32[2,3], not a float scalar":            func(output, _ rdc.Value) rdc.Value { return output },
		"not a float scalar":                      func(_, _ rdc.Value) rdc.Value { return rdc.Value{} },
		"stray has no value":                      func(output, _ rdc.Value) rdc.Value { return output.Builder().Variable("stray", rdc.F32.Of()) },
		"weight is used both as f32[4,3] and as ": func(output, _ rdc.Value) rdc.Value { return output.Builder().Variable("weight", rdc.F32.Of()) },
	} {
		_, err := newTrainer(t, model, loss, m.SGD{}).Step(x, y)
		assert.ErrorContains(t, err, message)
		_, err = model.Evaluate(x, y, loss)
		assert.ErrorContains(t, err, message)
	}
	for message, optimizer := range map[string]m.Optimizer{
		"rmsprop: alpha must be":           m.RMSProp{Alpha: 1},
		"adamw: the weight decay must be":  m.AdamW{WeightDecay: -1},
		"clipping: the optimiser is nil":   m.Clipped{Norm: 1},
		"clipping: the norm must be":       m.Clipped{Optimizer: m.SGD{}, Norm: -1},
		"the steps of a warm-up must be":   m.SGD{Schedule: m.WarmUp(0, nil)},
		"the steps of a cosine schedule":   m.SGD{Schedule: m.WarmUp(1, m.Cosine(0, 0))},
		"the factor of decay must be":      m.SGD{Schedule: m.StepDecay(1, 0)},
		"the schedule gives":               m.SGD{Schedule: func(rdc.Value) rdc.Value { return rdc.Value{} }},
		"returns 0 values for 1 parameter": optimizerFunc(func(*m.Scope, []m.Parameter) []rdc.Value { return nil }),
		"it returns f32[] for weight, which is f32[4,3]": optimizerFunc(func(_ *m.Scope, p []m.Parameter) []rdc.Value {
			return []rdc.Value{rdc.Sum(p[0].Value)}
		}),
	} {
		_, err := newTrainer(t, model, m.CrossEntropy, optimizer).Step(x, y)
		assert.ErrorContains(t, err, message)
	}
}

func TestIndexingAfterAMistakeKeepsTheMistake(t *testing.T) {
	careless := func(x rdc.Value) rdc.Value {
		failed := rdc.Reshape(x, 5, 7)
		return rdc.Unstack(failed, 1)[failed.Shape()[failed.Rank()-1]]
	}
	_, err := m.New(m.Sequential(m.Activation(careless)), rdc.F32.Of(4), m.Options{})
	assert.ErrorContains(t, err, "do not fit the shape [5,7]")

	x, y := randomBatch(2)
	_, err = newModel(t, classifier, rdc.F32.Of(4), m.Options{}).Evaluate(x, y, func(output, _ rdc.Value) rdc.Value { return careless(output) })
	assert.ErrorContains(t, err, "do not fit the shape [5,7]")

	// A panic with no mistake before it is the user's own.
	assert.Panics(t, func() {
		_, _ = m.New(m.Activation(func(x rdc.Value) rdc.Value { return rdc.Unstack(x, 1)[4] }), rdc.F32.Of(4), m.Options{})
	})
}
