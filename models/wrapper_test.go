package models_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestFourAccumulatedStepsEqualOneOnTheJoinedBatch(t *testing.T) {
	network := models.Sequential(models.Embedding(9, 4), classifier)
	x, y := dense([]int32{0, 1, 2, 1, 3, 0, 4, 4, 5, 6, 7, 5, 6, 6, 0, 7}, 16), dense([]int32{0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0}, 16)
	adam := models.Adam{Rate: 0.1, Schedule: models.WarmUp(3, nil)}
	for _, optimizer := range []models.Optimizer{adam, models.Clipped{Optimizer: models.Lazy{Optimizer: adam}, Norm: 0.1}} {
		options := models.Options{Float64: true}
		joined, parted := newModel(t, network, rdc.I32.Of(), options), newModel(t, network, rdc.I32.Of(), options)
		whole := newTrainer(t, joined, models.CrossEntropy, optimizer)
		parts := newTrainer(t, parted, models.CrossEntropy, models.Accumulated{Optimizer: optimizer, Steps: 4})
		for _, first := range []int{0, 8, 0} {
			var rows []int
			for row := first; row < first+8; row += 2 {
				_, err := parts.StepRows(x, y, []int{row, row + 1})
				require.NoError(t, err)
				rows = append(rows, row, row+1)
			}
			_, err := whole.StepRows(x, y, rows)
			require.NoError(t, err)
		}
		got := valuesByName(t, parted.Variables())
		for name, want := range valuesByName(t, joined.Variables()) {
			assert.InDeltaSlice(t, want, got[name], 1e-12, name)
		}
	}
}

func TestSettingsByName(t *testing.T) {
	store := models.NewStore(models.Options{})
	others := models.ByName{Patterns: []string{"b"}, Optimizer: models.SGD{Rate: 0.25}, Otherwise: models.SGD{Rate: 0.5}}
	run(t, newStep(t, store, sumOfParameters, models.ByName{Patterns: []string{"*.bias"}, Optimizer: models.SGD{Rate: models.Zero}, Otherwise: others}))
	assert.Equal(t, map[string][]float64{"a.w": {0.5}, "a.bias": {1}, "b.w": {0.75}}, valuesByName(t, store.Variables()))
}

func TestZeroIsNotTheDefault(t *testing.T) {
	after := func(optimizer models.Optimizer) float64 {
		store := models.NewStore(models.Options{Float64: true})
		run(t, newStep(t, store, sumOfParameters, optimizer))
		return valuesByName(t, store.Variables())["a.w"][0]
	}
	const zero = models.Zero
	assert.Equal(t, after(models.Adam{}), after(models.AdamW{WeightDecay: zero}))
	assert.Equal(t, 0.5, after(models.Adam{Rate: 0.5, Betas: [2]float64{zero, zero}, Epsilon: zero}))
	assert.Equal(t, 0.5, after(models.RMSProp{Rate: 0.5, Alpha: zero, Epsilon: zero}))
}

func TestTheRateChangesWithoutCompiling(t *testing.T) {
	builds := 0
	store := models.NewStore(models.Options{})
	step := newStep(t, store, func(s *models.Scope, _ ...rdc.Value) rdc.Value {
		builds++
		return sumOfParameters(s)
	}, models.SGD{Rate: 0.5})
	var weights []float64
	for _, factor := range []float64{1, 0, 4} {
		require.NoError(t, step.SetRateFactor(factor))
		run(t, step)
		weights = append(weights, valuesByName(t, store.Variables())["a.w"]...)
	}
	assert.Equal(t, []float64{0.5, 0.5, -1.5}, weights)
	assert.Equal(t, 1, builds)
	assert.Error(t, step.SetRateFactor(math.NaN()))

	deaf := newStep(t, store, sumOfParameters, optimizerFunc(func(_ *models.Scope, p []models.Parameter) []rdc.Value {
		return []rdc.Value{p[0].Gradient}
	}), "b")
	require.NoError(t, deaf.SetRateFactor(2))
	_, err := deaf.Run(t.Context())
	assert.ErrorContains(t, err, "ignores the rate's factor")
}

func TestIgnoredAndWeightedRowsEqualLeftOutAndRepeatedOnes(t *testing.T) {
	x, y := randomBatch(4)
	labels := y.Int32s()
	padded := dense([]int32{labels[0], -100, labels[2], labels[3]}, 4)
	classWeights := []float64{1, 2, 5}
	weighted := func(weights ...float64) models.Loss {
		return func(output, target rdc.Value) rdc.Value {
			w := output.Builder().ConstArray(rdc.Array{Type: rdc.F64.Of(4), Floats: weights})
			return models.Weighted(models.CrossEntropy, w)(output, target)
		}
	}
	for name, c := range map[string]struct {
		loss, plain models.Loss
		rows        []int
	}{
		"ignored":  {models.CrossEntropyIgnoring(-100, classWeights, 0.1), models.WeightedCrossEntropy(classWeights, 0.1), []int{0, 2, 3}},
		"weighted": {weighted(1, 0, 3, 1), models.CrossEntropy, []int{0, 2, 2, 2, 3}},
	} {
		options := models.Options{Float64: true}
		got, want := newModel(t, classifier, rdc.F32.Of(4), options), newModel(t, classifier, rdc.F32.Of(4), options)
		loss, err := newTrainer(t, want, c.plain, models.SGD{Rate: 1}).StepRows(x, y, c.rows)
		require.NoError(t, err)
		assert.InDelta(t, loss, step(t, newTrainer(t, got, c.loss, models.SGD{Rate: 1}), x, padded), 1e-12, name)
		assert.InDeltaSlice(t, predict(t, want, x), predict(t, got, x), 1e-12, name)
	}
}

func TestAMaskWeighsPositions(t *testing.T) {
	f := models.NewStore(models.Options{}).Function(func(_ *models.Scope, in ...rdc.Value) []rdc.Value {
		isKnown := rdc.Equal(in[1], in[1])
		return []rdc.Value{models.Weighted(models.SquaredError, isKnown)(in[0], in[1])}
	})
	nan := float32(math.NaN())
	assert.Equal(t, []float64{5}, call(t, f, dense([]float32{1, 2, 3, 4}, 2, 2), dense([]float32{0, nan, 0, nan}, 2, 2)))
}
