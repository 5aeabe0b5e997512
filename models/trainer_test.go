package models_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestStepsAllocateNothing(t *testing.T) {
	trainer := newTrainer(t, newModel(t, classifier, rdc.F32.Of(4), models.Options{}), models.CrossEntropy, models.Adam{})
	x, y := randomBatch(16)
	rows := []int{3, 1, 4}
	var errWhole, errRows error
	assert.Zero(t, testing.AllocsPerRun(20, func() {
		_, errWhole = trainer.Step(x, y)
		_, errRows = trainer.StepRows(x, y, rows)
	}))
	assert.NoError(t, errWhole)
	assert.NoError(t, errRows)
}

// Every batch has the same gradient, so its size must not matter.
func TestStateOutlivesChangesOfBatchSize(t *testing.T) {
	weightAfter := func(size func(step int) int) float64 {
		model := newModel(t, scale, rdc.F64.Of(1), models.Options{})
		trainer := newTrainer(t, model, models.SquaredError, models.Adam{Rate: 0.1})
		for i := range 30 {
			_, err := trainer.StepRows(dense([]float64{1}, 1, 1), dense([]float64{0}, 1), make([]int, size(i)))
			require.NoError(t, err)
		}
		return valuesByName(t, model.Variables())["w"][0]
	}
	assert.InDelta(t, weightAfter(func(int) int { return 1 }), weightAfter(func(i int) int { return 1 + i%12 }), 1e-12)
}

func TestOnlyRecentBatchSizesStayCompiled(t *testing.T) {
	builds := 0
	counted := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		builds++
		return scale(s, x)
	})
	trainer := newTrainer(t, newModel(t, counted, rdc.F32.Of(1), models.Options{}), models.SquaredError, models.SGD{})
	compiles := func(size int) bool {
		before := builds
		step(t, trainer, dense(make([]float32, size), size, 1), dense(make([]float32, size), size))
		return builds > before
	}
	require.True(t, compiles(1))
	for size := 2; size < 20; size++ {
		assert.True(t, compiles(size))
		assert.False(t, compiles(1))
	}
	assert.True(t, compiles(2))
}

func TestSquaredErrorNeverBroadcasts(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, options models.Options) {
		x := dense([]float32{1, 2, 3}, 3, 1)
		model := newModel(t, scale, rdc.F32.Of(1), options)
		for _, shape := range [][]int{{3}, {3, 1}} {
			means, err := model.Evaluate(x, dense([]float32{1, 2, 6}, shape...), models.SquaredError)
			require.NoError(t, err)
			assert.InDelta(t, 3, means[0], 1e-6)
		}
		_, err := model.Evaluate(x, dense(make([]float32, 9), 3, 3), models.SquaredError)
		assert.ErrorContains(t, err, "the output is f32[3,1] but the target is f32[3,3]")
	})
}

func TestSharedParametersAddTheirGradients(t *testing.T) {
	twice := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		return s.Call("tied", scale, s.Call("tied", scale, x))
	})
	model := newModel(t, twice, rdc.F64.Of(1), models.Options{})
	step(t, newTrainer(t, model, models.SquaredError, models.SGD{Rate: 0.125}), dense([]float64{1}, 1, 1), dense([]float64{0}, 1))
	assert.Equal(t, map[string][]float64{"tied.w": {0.5}}, valuesByName(t, model.Variables())) // (w⁴)′ = 4
}

func TestStatesChangeOnlyInTraining(t *testing.T) {
	network := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		total := s.State("total", models.Constant(0), rdc.F32.Of())
		s.Assign("total", rdc.Add(total, rdc.Sum(x)))
		s.State("last", models.Constant(0), rdc.F32.Of())
		s.Assign("last", rdc.Sum(x))
		if s.Training() {
			return scale(s, x)
		}
		return rdc.Add(scale(s, x), total)
	})
	model := newModel(t, network, rdc.F32.Of(1), models.Options{})
	trainer := newTrainer(t, model, models.SquaredError, models.SGD{})
	x := dense([]float32{1, 2}, 2, 1)
	step(t, trainer, x, x)
	step(t, trainer, x, x)
	output, err := model.Predict(x)
	require.NoError(t, err)
	assert.Equal(t, []float64{7, 8}, floats(t, output))
	assert.Equal(t, map[string][]float64{"total": {6}, "last": {3}, "w": {1}}, valuesByName(t, model.Variables()))
	assert.Equal(t, 1, model.ParameterCount())
}

func TestBadBatches(t *testing.T) {
	model := newModel(t, classifier, rdc.F32.Of(4), models.Options{})
	trainer := newTrainer(t, model, models.CrossEntropy, models.Adam{})
	before := valuesByName(t, model.Variables())
	x, y := randomBatch(2)
	for message, batch := range map[string][2]*tensor.Dense{
		"the inputs: the tensor is nil":                                  {nil, y},
		"the inputs: the tensor has no type":                             {{}, y},
		"the inputs are f32[2,5], but the model takes a batch of f32[4]": {dense(make([]float32, 10), 2, 5), y},
		"the inputs are f64[2,4]":                                        {dense(make([]float64, 8), 2, 4), y},
		"2 examples but 3 targets":                                       {x, dense(make([]int32, 3), 3)},
		"the targets: tensors of int are not supported":                  {x, dense(make([]int, 2), 2)},
		"needs one integer label":                                        {x, dense(make([]float32, 2), 2)},
		"77":                                                             {x, dense([]int32{0, 77}, 2)},
	} {
		_, err := trainer.Step(batch[0], batch[1])
		assert.ErrorContains(t, err, message)
	}
	_, err := trainer.StepRows(x, y, []int{2})
	assert.EqualError(t, err, "there is no row 2 among 2")
	assert.Equal(t, before, valuesByName(t, model.Variables()))

	_, err = newTrainer(t, newModel(t, models.ReLU(), rdc.F32.Of(4), models.Options{}), models.CrossEntropy, models.SGD{}).Step(x, y)
	assert.ErrorContains(t, err, "nothing to train")
}

func TestEveryBatchSizeHasTheSameOptimizer(t *testing.T) {
	factor := 1.0
	sgd := &models.SGD{Rate: 0.5, Schedule: func(taken rdc.Value) rdc.Value { return taken.Builder().Full(taken.Type(), factor) }}
	model := newModel(t, scale, rdc.F64.Of(1), models.Options{})
	// The gradient is 1 at any weight and batch size.
	mean := func(output, _ rdc.Value) rdc.Value { return rdc.Mean(output) }
	trainer := newTrainer(t, model, mean, models.Clipped{Optimizer: sgd, Value: 10})
	rate := func(rows int) float64 {
		before := valuesByName(t, model.Variables())["w"][0]
		_, err := trainer.StepRows(dense([]float64{1}, 1, 1), dense([]float64{0}, 1), make([]int, rows))
		require.NoError(t, err)
		return before - valuesByName(t, model.Variables())["w"][0]
	}
	require.Equal(t, 0.5, rate(1))
	sgd.Rate, factor = 2, 4
	assert.Equal(t, []float64{0.5, 0.5}, []float64{rate(1), rate(2)})
	require.NoError(t, trainer.SetOptimizer(sgd))
	assert.Equal(t, []float64{8, 8, 8}, []float64{rate(1), rate(2), rate(4)})
	assert.Error(t, trainer.SetOptimizer(nil))
}

func TestASharedBatchNormMovesItsStatisticsAtEachUse(t *testing.T) {
	shared := models.Shared("norm", models.BatchNorm(models.Momentum(0.5), models.Epsilon(0)))
	stretch := func(factor, shift float64) models.Layer {
		return models.Activation(func(x rdc.Value) rdc.Value { return rdc.Add(rdc.Mul(x, factor), shift) })
	}
	network := models.Sequential(shared, stretch(2, 10), models.Recompute(models.Sequential(shared, stretch(3, 100), shared)))
	model := newModel(t, network, rdc.F64.Of(1), models.Options{})
	step(t, newTrainer(t, model, models.SquaredError, models.SGD{}), dense([]float64{1, 3}, 2, 1), dense([]float64{0, 0}, 2))
	// The three uses see means of 2, 10 and 100, and unbiased variances of 2, 8 and 18.
	values := valuesByName(t, model.Variables())
	assert.InDelta(t, 2.0/8+10.0/4+100.0/2, values["norm.running_mean"][0], 1e-12)
	assert.InDelta(t, 1.0/8+2.0/8+8.0/4+18.0/2, values["norm.running_var"][0], 1e-12)
}
