package models_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// The gradient of the sum of dropout(w·1) is the mask, so one step of SGD at
// rate 1 reveals the mask that the reverse pass used.
func TestDropoutMasks(t *testing.T) {
	const size = 4000
	dropped := m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		y := s.Call("", m.Dropout(0.2), rdc.Mul(x, s.Param("w", m.Constant(1), size)))
		s.State("output", m.Constant(0), rdc.F32.Of(size))
		s.Assign("output", rdc.Index(y, 0, 0))
		return y
	})
	sum := func(output, _ rdc.Value) rdc.Value { return rdc.Sum(output) }
	ones := slices.Repeat([]float32{1}, size)
	x := dense(ones, 1, size)
	onEveryKernelSet(t, func(t *testing.T, options m.Options) {
		model := newModel(t, m.Branch(dropped), rdc.F32.Of(size), options)
		assert.Equal(t, floats(t, x), predict(t, model, x))

		trainer := newTrainer(t, model, sum, m.SGD{Rate: 1})
		var masks [][]float64
		for range 2 {
			copy(model.Variables()[0].Value.Float32s(), ones)
			loss := step(t, trainer, x, x)
			after := valuesByName(t, model.Variables())
			mask := after["0.output"]
			assert.InDelta(t, size, loss, 0.03*size)
			for i, kept := range mask {
				require.Contains(t, []float64{0, 1.25}, kept)
				require.Equal(t, kept, 1-after["0.w"][i])
			}
			masks = append(masks, mask)
		}
		assert.NotEqual(t, masks[0], masks[1])
	})
}

func TestTwoDropoutsAreIndependent(t *testing.T) {
	const size = 4000
	x := dense(slices.Repeat([]float32{1}, size), 1, size)
	half := m.Shared("one", m.Dropout(0.5))
	lossOf := func(seed uint64) float64 {
		model := newModel(t, m.Sequential(scale, half, half), rdc.F32.Of(size), m.Options{Seed: seed})
		return step(t, newTrainer(t, model, m.AbsoluteError, m.SGD{}), x, dense(make([]float32, size), 1, size))
	}
	assert.InDelta(t, 1, lossOf(1), 0.1) // one mask used twice would give 2
	assert.Equal(t, lossOf(1), lossOf(1))
	assert.NotEqual(t, lossOf(1), lossOf(2))
}

func TestFrozenParametersKeepTheirValues(t *testing.T) {
	network := m.Sequential(m.Dense(4), m.Frozen(m.Sequential(m.Dense(4), m.BatchNorm())), m.Dense(3))
	model := newModel(t, network, rdc.F32.Of(4), m.Options{})
	before := valuesByName(t, model.Variables())
	x, y := randomBatch(8)
	step(t, newTrainer(t, model, m.CrossEntropy, m.AdamW{WeightDecay: 0.5}), x, y)
	var unchanged []string
	for name, after := range valuesByName(t, model.Variables()) {
		if slices.Equal(before[name], after) {
			unchanged = append(unchanged, name)
		}
	}
	assert.ElementsMatch(t, []string{"1.0.weight", "1.0.bias", "1.1.weight", "1.1.bias"}, unchanged)
	assert.Equal(t, 20+15, model.ParameterCount())
}

func TestAParameterFrozenInOnePlaceLearnsFromTheOther(t *testing.T) {
	tied := m.Shared("tied", scale)
	for _, network := range []m.Layer{m.Sequential(m.Frozen(tied), tied), m.Sequential(tied, m.Frozen(tied))} {
		model := newModel(t, network, rdc.F64.Of(1), m.Options{})
		step(t, newTrainer(t, model, m.SquaredError, m.SGD{Rate: 0.125}), dense([]float64{1}, 1, 1), dense([]float64{0}, 1))
		assert.Equal(t, map[string][]float64{"tied.w": {0.75}}, valuesByName(t, model.Variables()))
	}
}

// stateful has a part whose behaviour and state depend on the mode.
func stateful(wrap func(m.Layer) m.Layer) m.Layer {
	part := m.Sequential(m.Dense(8, m.NoBias()), m.BatchNorm(), m.GELU(), m.Dropout(0.3), m.Frozen(m.Dense(8)))
	return m.Sequential(m.Dense(8), wrap(m.Residual(wrap(part))), m.Dense(3))
}

func plain(layer m.Layer) m.Layer { return layer }

func TestRecomputeChangesNoValue(t *testing.T) {
	x, y := randomBatch(8)
	trained := func(wrap func(m.Layer) m.Layer) map[string][]float64 {
		model := newModel(t, stateful(wrap), rdc.F32.Of(4), m.Options{Float64: true})
		trainer := newTrainer(t, model, m.CrossEntropy, m.SGD{Rate: 0.1})
		for range 5 {
			step(t, trainer, x, y)
		}
		return valuesByName(t, model.Variables())
	}
	want, got := trained(plain), trained(m.Recompute)
	require.Len(t, got, len(want))
	for name := range want {
		assert.InDeltaSlice(t, want[name], got[name], 1e-12, name)
	}
}

func TestAFailedStepChangesNothing(t *testing.T) {
	x, y := randomBatch(2)
	optimizers := []m.Optimizer{m.SGD{Momentum: 0.9}, m.AdamW{}, m.Clipped{Optimizer: m.RMSProp{}, Norm: 1}}
	for _, loss := range []m.Loss{m.CrossEntropy, m.WeightedCrossEntropy([]float64{1, 2, 3}, 0.1)} {
		for _, optimizer := range optimizers {
			model := newModel(t, stateful(plain), rdc.F32.Of(4), m.Options{})
			trainer := newTrainer(t, model, loss, optimizer)
			step(t, trainer, x, y)
			memory := func() (bytes []byte) {
				for _, v := range append(model.Variables(), trainer.State()...) {
					bytes = append(bytes, v.Value.Raw...)
				}
				return bytes
			}
			before := memory()
			_, err := trainer.Step(x, dense([]int32{0, 3}, 2))
			require.ErrorContains(t, err, "out of range")
			assert.Equal(t, before, memory())
		}
	}
}

func TestBatchNormTrainsOnOneRow(t *testing.T) {
	model := newModel(t, m.BatchNorm(m.Epsilon(0)), rdc.F32.Of(1), m.Options{})
	assert.Equal(t, 9.0, step(t, newTrainer(t, model, m.SquaredError, m.SGD{}), dense([]float32{3}, 1, 1), dense([]float32{0}, 1)))
	assert.Equal(t, []float64{1}, valuesByName(t, model.Variables())["running_var"])
}

func TestARowIsPredictedAlikeInAnyBatch(t *testing.T) {
	network := m.Sequential(stateful(plain), m.Reshape(3, 1), m.GRU(4), m.Attention(2, m.Causal()), m.Conv(2, 2), m.MaxPool(2), m.Flatten())
	model := newModel(t, network, rdc.F32.Of(4), m.Options{})
	x, y := randomBatch(300)
	step(t, newTrainer(t, model, func(output, _ rdc.Value) rdc.Value { return rdc.Mean(output) }, m.Adam{}), x, y)
	want := predict(t, model, x)
	var group sync.WaitGroup
	for _, rows := range slices.Repeat([]int{1, 3, 17, 257}, 4) {
		last := dense(x.Float32s()[4*(300-rows):], rows, 4)
		group.Go(func() {
			if output, err := model.Predict(last); assert.NoError(t, err) {
				assert.InDeltaSlice(t, want[2*(300-rows):], output.Float32s(), 1e-5)
			}
			_, err := model.Evaluate(last, dense(make([]int32, rows), rows), m.CrossEntropy)
			assert.NoError(t, err)
		})
	}
	group.Wait()
}
