package models_test

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

type lossFunc = func(s *models.Scope, in ...rdc.Value) rdc.Value

func lossOf(network models.Layer, loss models.Loss) lossFunc {
	return func(s *models.Scope, in ...rdc.Value) rdc.Value { return loss(s.Call("", network, in[0]), in[1]) }
}

func newStep(t *testing.T, store *models.Store, loss lossFunc, optimizer models.Optimizer, patterns ...string) *models.Step {
	t.Helper()
	step, err := store.Step(loss, optimizer, patterns...)
	require.NoError(t, err)
	return step
}

func run(t *testing.T, step *models.Step, inputs ...*tensor.Dense) float64 {
	t.Helper()
	loss, err := step.Run(t.Context(), inputs...)
	require.NoError(t, err)
	return loss
}

func call(t *testing.T, f *models.Function, inputs ...*tensor.Dense) []float64 {
	t.Helper()
	outputs, err := f.Call(t.Context(), inputs...)
	require.NoError(t, err)
	return floats(t, outputs[0])
}

// sumOfParameters has a gradient of 1 in each of "a.w", "a.bias" and "b.w", which start at 1.
func sumOfParameters(s *models.Scope, _ ...rdc.Value) rdc.Value {
	one := models.Constant(1)
	return rdc.Sum(rdc.Concat(0, s.Param("a.w", one, 1), s.Param("a.bias", one, 1), s.Param("b.w", one, 1)))
}

func TestAStepHasTheBitsOfATrainer(t *testing.T) {
	network := models.Sequential(models.Dense(8), models.BatchNorm(), models.Dropout(0.25), models.Dense(3))
	model := newModel(t, network, rdc.F32.Of(4), models.Options{Seed: 3})
	trainer := newTrainer(t, model, models.CrossEntropy, models.Adam{})
	store := models.NewStore(models.Options{Seed: 3})
	own := newStep(t, store, lossOf(network, models.CrossEntropy), models.Adam{})
	x, y := randomBatch(8)
	for range 3 {
		assert.Equal(t, step(t, trainer, x, y), run(t, own, x, y))
	}
	assert.Equal(t, valuesByName(t, model.Variables()), valuesByName(t, store.Variables()))
	assert.Equal(t, predict(t, model, x), call(t, store.Function(network.Build), x))
	assert.Equal(t, predict(t, model, x), call(t, model.Store().Function(network.Build), x))
}

func TestAStepTrainsWhatItsPatternsMatch(t *testing.T) {
	for pattern, want := range map[string][3]float64{"a": {0, 0, 1}, "*.w": {0, 1, 0}, "a.bias": {1, 0, 1}, "*": {0, 0, 0}} {
		store := models.NewStore(models.Options{})
		run(t, newStep(t, store, sumOfParameters, models.SGD{Rate: 1}, pattern))
		got := valuesByName(t, store.Variables())
		assert.Equal(t, want, [3]float64{got["a.w"][0], got["a.bias"][0], got["b.w"][0]}, pattern)
	}
	_, err := newStep(t, models.NewStore(models.Options{}), sumOfParameters, models.SGD{}, "a", "a.b").Run(t.Context())
	assert.ErrorContains(t, err, `the pattern "a.b" matches no parameter`)
}

func TestAStepLeavesWhatItUsesFrozen(t *testing.T) {
	store := models.NewStore(models.Options{})
	x := dense([]float32{1}, 1, 1)
	call(t, store.Function(models.Sequential(scale).Build), x) // declares "0.w" as a parameter
	loss := lossOf(models.Sequential(models.Frozen(scale), scale), models.SquaredError)
	run(t, newStep(t, store, loss, models.SGD{Rate: 0.5, WeightDecay: 1}), x, x)
	assert.Equal(t, map[string][]float64{"0.w": {1}, "1.w": {0.5}}, valuesByName(t, store.Variables()))
}

func TestWarmCallsAndStepsAllocateNothing(t *testing.T) {
	store := models.NewStore(models.Options{})
	step := newStep(t, store, func(s *models.Scope, in ...rdc.Value) rdc.Value {
		logits := s.Call("", classifier, in[0])
		s.Measure("accuracy", models.Accuracy(logits, in[1]))
		return models.CrossEntropy(logits, in[1])
	}, models.Adam{})
	f := store.Function(classifier.Build)
	x, y := randomBatch(16)
	fewX, fewY := randomBatch(3)
	ctx := t.Context()
	outputs, err := f.Call(ctx, x)
	require.NoError(t, err)
	assert.Zero(t, testing.AllocsPerRun(20, func() {
		_, _ = step.Run(ctx, fewX, fewY)
		_, err = step.Run(ctx, x, y)
	}))
	require.NoError(t, err)
	assert.Zero(t, testing.AllocsPerRun(20, func() { err = f.CallInto(ctx, outputs, x) }))
	require.NoError(t, err)
	assert.Equal(t, call(t, f, x), floats(t, outputs[0]))
}

func TestTwentyGoroutinesAtMixedShapes(t *testing.T) {
	store := models.NewStore(models.Options{MaxShapes: 3})
	average := models.NewStore(models.Options{})
	// Both outputs are multiples of one weight, so a call that overlapped a step would show.
	f := store.Function(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		w := s.Param("w", models.Constant(0), 1)
		return []rdc.Value{rdc.Mul(in[0], w), rdc.Mul(w, 2)}
	})
	step := newStep(t, store, func(s *models.Scope, in ...rdc.Value) rdc.Value {
		return rdc.Mean(rdc.Mul(s.Param("w", models.Constant(0), 1), rdc.Max(in[0])))
	}, models.SGD{Rate: 1})
	var group sync.WaitGroup
	for g := range 20 {
		group.Go(func() {
			for i := range 10 {
				values := make([]float32, 1+(g+i)%5)
				values[0] = 1
				x := dense(values, len(values))
				_, err := step.Run(t.Context(), x)
				assert.NoError(t, err)
				assert.NoError(t, average.Blend(store, 0.5))
				outputs, err := f.Call(t.Context(), x)
				if assert.NoError(t, err) {
					assert.Equal(t, x.Shape(), outputs[0].Shape())
					assert.Equal(t, 2*outputs[0].Float32s()[0], outputs[1].Float32s()[0])
				}
			}
		})
	}
	group.Wait()
	assert.Equal(t, []float64{-200}, valuesByName(t, store.Variables())["w"])
}

func TestAFunctionKeepsItsLatestShapes(t *testing.T) {
	builds := 0
	f := models.NewStore(models.Options{MaxShapes: 2}).Function(func(_ *models.Scope, in ...rdc.Value) []rdc.Value {
		builds++
		return in
	})
	var counts []int
	for _, length := range []int{1, 2, 1, 3, 1, 2} {
		call(t, f, dense(make([]float32, length), length))
		counts = append(counts, builds)
	}
	assert.Equal(t, []int{1, 2, 2, 3, 3, 4}, counts)
}

func TestPredictionsDrawAfreshAndLeaveTrainingAlone(t *testing.T) {
	noisy := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		return rdc.Add(scale(s, x), rdc.RandomNormal(s.Key(), x.Type()))
	})
	x := dense([]float32{1, 2, 3}, 3, 1)
	used, twin := newModel(t, noisy, rdc.F32.Of(1), models.Options{}), newModel(t, noisy, rdc.F32.Of(1), models.Options{})
	first, second := predict(t, used, x), predict(t, used, x)
	assert.NotEqual(t, first, second)
	f := twin.Store().Function(noisy.Build)
	assert.Equal(t, [][]float64{first, second}, [][]float64{call(t, f, x), call(t, f, x)})

	predict(t, used, x)
	scores := func(m *models.Model) []float64 {
		means, err := m.Evaluate(x, x, models.SquaredError)
		require.NoError(t, err)
		return append(means, step(t, newTrainer(t, m, models.SquaredError, models.SGD{}), x, x))
	}
	assert.Equal(t, scores(twin), scores(used))
}

func TestLayersAddTermsAndMeasures(t *testing.T) {
	penalised := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		w := s.Param("w", models.Constant(3), 1)
		s.AddLoss(rdc.Sum(rdc.Square(w)))
		s.Measure("positive", rdc.Greater(x, 0))
		return x
	})
	network := models.Sequential(penalised, models.Recompute(penalised))
	x := dense([]float32{1, -1, 2, 3}, 4, 1)
	want := map[string][]float64{"0.w": {1.5}, "1.w": {1.5}}

	store := models.NewStore(models.Options{})
	own := newStep(t, store, lossOf(network, models.SquaredError), models.SGD{Rate: 0.25})
	assert.Equal(t, 18.0, run(t, own, x, x))
	assert.Equal(t, map[string]float64{"0.positive": 0.75, "1.positive": 0.75}, own.Measures())
	assert.Equal(t, want, valuesByName(t, store.Variables()))

	model := newModel(t, network, rdc.F32.Of(1), models.Options{})
	assert.Equal(t, 18.0, step(t, newTrainer(t, model, models.SquaredError, models.SGD{Rate: 0.25}), x, x))
	assert.Equal(t, want, valuesByName(t, model.Variables()))
	assert.Equal(t, floats(t, x), predict(t, model, x))
}

func TestBlendCopiesAndThenAverages(t *testing.T) {
	store, average := models.NewStore(models.Options{}), models.NewStore(models.Options{})
	assert.ErrorContains(t, average.Blend(store, 1), "no weights yet")
	step := newStep(t, store, sumOfParameters, models.SGD{Rate: 1})
	// The square depends on a weight alone, so it is prepared.
	square := average.Function(func(s *models.Scope, _ ...rdc.Value) []rdc.Value {
		return []rdc.Value{rdc.Square(s.Param("b.w", models.Constant(9), 1))}
	})
	var got []float64
	for _, fraction := range []float64{0.5, 0.5, 1} {
		run(t, step)
		require.NoError(t, average.Blend(store, fraction))
		got = append(got, call(t, square)...)
	}
	assert.Equal(t, []float64{0, 0.25, 4}, got)
}

func TestBadCalls(t *testing.T) {
	store := models.NewStore(models.Options{})
	f := store.Function(models.Sequential(models.Dense(2), models.Reshape(2)).Build)
	ctx := t.Context()
	_, err := f.Call(ctx, dense(make([]float32, 10), 1, 2, 5))
	assert.ErrorContains(t, err, "layer 1: ")
	assert.Empty(t, store.Variables(), "a weight was sized by the mistaken input")

	x, y := randomBatch(2)
	call(t, f, x)
	_, err = f.Call(ctx, nil)
	assert.ErrorContains(t, err, "input 0: the tensor is nil")
	assert.ErrorContains(t, f.CallInto(ctx, nil, x), "has 1 outputs, not 0")
	assert.ErrorContains(t, f.CallInto(ctx, []*tensor.Dense{y}, x), "output 0: the tensor is i32[2], but the result is f32[2,2]")
	_, err = new(models.Store).Function(scale.Build).Call(ctx, x)
	assert.ErrorContains(t, err, "NewStore")
	for _, wantsMore := range []models.MultiFunc{
		func(_ *models.Scope, in ...rdc.Value) []rdc.Value { return []rdc.Value{in[1]} },
		func(_ *models.Scope, in ...rdc.Value) []rdc.Value { return in[:2] },
		func(_ *models.Scope, in ...rdc.Value) []rdc.Value { return in[2:] },
	} {
		_, err = store.Function(wantsMore).Call(ctx, x)
		assert.ErrorContains(t, err, "it was given 1 inputs")
	}

	ended, cancel := context.WithCancel(ctx)
	cancel()
	_, err = f.Call(ended, x)
	assert.ErrorIs(t, err, context.Canceled)
	_, err = newStep(t, store, sumOfParameters, models.SGD{}).Run(ended)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestErrorsSayWhatIsWrongWithABatch(t *testing.T) {
	model := newModel(t, models.Sequential(models.Embedding(5, 2)), rdc.I32.Of(2), models.Options{})
	_, err := model.Predict(dense([]int32{0, 1, 2, 3, 4, 9}, 3, 2))
	assert.ErrorContains(t, err, "(9 is in row 2 of the inputs; layer 0 embeds 5 values)")
	_, err = model.Predict(dense([]int32{0, 1}, 2))
	assert.ErrorContains(t, err, "one example, but the model takes a batch: reshape it to i32[1,2]")
}

func TestTensor(t *testing.T) {
	x, err := models.Tensor([]int64{1, 2, 3, 4, 5, 6}, -1, 2)
	require.NoError(t, err)
	assert.Equal(t, tensor.Shape{3, 2}, x.Shape())
	empty, err := models.Tensor([]float32{}, 0, 3)
	require.NoError(t, err)
	assert.Equal(t, tensor.Shape{0, 3}, empty.Shape())
	for _, shape := range [][]int{{2, 2}, {-1, 2}, {-1, -1}, {-3, -1}, {0, -1}, {1 << 30, 1 << 30, 1 << 30}} {
		_, err := models.Tensor([]bool{true, false, true}, shape...)
		assert.ErrorContains(t, err, "the shape", shape)
	}
}
