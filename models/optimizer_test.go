package models_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// With x = 1 and y = 0 the loss is w² and its gradient 2w, from w = 1.
func TestOptimizersFollowTheirFormulas(t *testing.T) {
	// Adam at rate 0.1, betas 0.5 and 0.75, ε = 2.
	// Step 1: g = 2, m = 1, v = 1, corrected to 2 and 4; w = 1 - 0.1·2/(2 + 2).
	// Step 2: g = 1.9, m = 1.45, v = 1.6525, corrected by 0.75 and 0.4375.
	adam2 := 0.95 - 0.1*(1.45/0.75)/(math.Sqrt(1.6525/0.4375)+2)
	// The default Adam. Step 2: g = 1.998, m = 0.3798, v = 0.007988004.
	default2 := 0.999 - 0.001*(0.3798/0.19)/math.Sqrt(0.007988004/0.001999)
	cases := []struct {
		optimizer models.Optimizer
		weights   []float64
	}{
		{models.SGD{Rate: 0.1}, []float64{0.8, 0.64, 0.512}},
		{models.SGD{Rate: 0.1, Momentum: 0.5}, []float64{0.8, 0.54, 0.302}}, // velocities 2, 2.6, 2.38
		{models.Adam{Rate: 0.1, Betas: [2]float64{0.5, 0.75}, Epsilon: 2}, []float64{0.95, adam2}},
		{models.Adam{}, []float64{0.999, default2}},
	}
	onEveryKernelSet(t, func(t *testing.T, options models.Options) {
		for _, c := range cases {
			for dtype, tolerance := range map[rdc.DType]float64{rdc.F32: 2e-7, rdc.F64: 1e-10} {
				model := newModel(t, scale, dtype.Of(1), options)
				trainer := newTrainer(t, model, models.SquaredError, c.optimizer)
				x, err := rdc.Array{Type: dtype.Of(1, 1), Floats: []float64{1}}.Tensor()
				require.NoError(t, err)
				before := 1.0
				for _, want := range c.weights {
					assert.InDelta(t, before*before, step(t, trainer, x, dense([]float32{0}, 1)), 2*tolerance)
					assert.InDelta(t, want, valuesByName(t, model.Variables())["w"][0], tolerance, "%+v in %v", c.optimizer, dtype)
					before = want
				}
			}
		}
	})
}

func TestAdamMomentsAreNeverSubnormal(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, options models.Options) {
		trainer := newTrainer(t, newModel(t, scale, rdc.F32.Of(1), options), models.SquaredError, models.Adam{})
		zero := dense([]float32{0}, 1, 1)
		step(t, trainer, dense([]float32{1e-8}, 1, 1), zero)
		state := valuesByName(t, trainer.State())
		require.Positive(t, state["optimizer.w.variance"][0])
		for range 10_000 {
			step(t, trainer, zero, zero)
			for _, v := range trainer.State()[1:] {
				if x := v.Value.Float32s()[0]; x != 0 && x < 0x1p-126 {
					t.Fatalf("%s is subnormal: %v", v.Name, x)
				}
			}
		}
		state = valuesByName(t, trainer.State())
		assert.Equal(t, []float64{0, 0}, append(state["optimizer.w.mean"], state["optimizer.w.variance"]...))
	})
}

func TestTheCompiledStepEqualsItsDiagram(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, options models.Options) {
		model := newModel(t, classifier, rdc.F32.Of(4), options)
		trainer := newTrainer(t, model, models.CrossEntropy, models.Adam{Rate: 0.01})
		x, y := randomBatch(5)
		step(t, trainer, x, y)
		d, err := trainer.Diagram(5, rdc.I32.Of())
		require.NoError(t, err)

		variables := append(model.Variables(), trainer.State()...)
		arrays := map[string]rdc.Array{}
		for _, v := range append([]models.Variable{{Name: "x", Value: x}, {Name: "y", Value: y}}, variables...) {
			arrays[v.Name], err = rdc.ArrayOf(v.Value)
			require.NoError(t, err)
		}
		var inputs []rdc.Array
		for _, p := range d.Inputs() {
			inputs = append(inputs, arrays[p.Name])
		}
		want, err := eval.Run(d, inputs...)
		require.NoError(t, err)
		require.Len(t, want, 1+len(variables))

		assert.InDelta(t, want[0].Floats[0], step(t, trainer, x, y), 1e-6)
		after := valuesByName(t, variables)
		for i, p := range d.Outputs()[1:] {
			assert.InDeltaSlice(t, want[1+i].Floats, after[p.Name], 1e-6, p.Name)
		}
	})
}

func TestBadOptimizerSettings(t *testing.T) {
	x, y := randomBatch(2)
	for message, optimizer := range map[string]models.Optimizer{
		"sgd: the learning rate must be a positive number, not -1":   models.SGD{Rate: -1},
		"sgd: the momentum must be at least 0 and less than 1":       models.SGD{Momentum: 1},
		"adam: the learning rate must be a positive number, not NaN": models.Adam{Rate: math.NaN()},
		"adam: beta 2 must be": models.Adam{Betas: [2]float64{0.9, 1}},
	} {
		trainer := newTrainer(t, newModel(t, classifier, rdc.F32.Of(4), models.Options{}), models.CrossEntropy, optimizer)
		_, err := trainer.Step(x, y)
		assert.ErrorContains(t, err, message)
	}
}
