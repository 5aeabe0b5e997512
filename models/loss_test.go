package models_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestLossesAtTheirEdges(t *testing.T) {
	row := func(values ...float32) *tensor.Dense { return dense(values, 1, len(values)) }
	label := func(class int32) *tensor.Dense { return dense([]int32{class}, 1) }
	never := float32(math.Inf(-1))
	cases := []struct {
		loss           m.Loss
		output, target *tensor.Dense
		want           []float64 // the loss and then its gradient
	}{
		{m.BinaryCrossEntropy, row(0), row(0), []float64{math.Ln2, 0.5}},
		{m.BinaryCrossEntropy, row(1000, -1000), row(0, 0), []float64{500, 0.5, 0}},
		{m.CrossEntropy, row(0, 0, never), label(0), []float64{math.Ln2, -0.5, 0.5, 0}},
		{m.CrossEntropy, row(1000, 0), label(1), []float64{1000, 1, -1}},
		{m.WeightedCrossEntropy([]float64{2, 1, 1}, 0), row(0, 0, never), label(0), []float64{math.Ln2, -0.5, 0.5, 0}},
		{m.WeightedCrossEntropy([]float64{0, 1}, 0), row(1, 2), label(0), []float64{0, 0, 0}},
		{m.WeightedCrossEntropy(nil, 0.5), row(1000, 0), label(0), []float64{250, 0.25, -0.25}},
		{m.AbsoluteError, row(1), row(1), []float64{0, 0}},
		{m.Huber(2), row(2, -2), row(0, 0), []float64{2, 1, -1}},
	}
	onEveryKernelSet(t, func(t *testing.T, options m.Options) {
		for i, c := range cases {
			model := newModel(t, m.Sequential(), rdc.F32.Of(c.output.Shape()[1]), options)
			d, inputs, err := model.Objective(c.loss, c.output, c.target)
			require.NoError(t, err)
			d, err = rdc.Gradient(d, 0)
			require.NoError(t, err)
			program, err := lower.Compile(d, lower.Options{Kernels: options.Kernels})
			require.NoError(t, err)
			compiled, err := program.Run(inputs...)
			require.NoError(t, err)
			assert.InDeltaSlice(t, c.want, append(floats(t, compiled[0]), floats(t, compiled[1])...), 1e-6, "case %d", i)

			arrays := make([]rdc.Array, len(inputs))
			for k, input := range inputs {
				arrays[k], err = rdc.ArrayOf(input)
				require.NoError(t, err)
			}
			interpreted, err := eval.Run(d, arrays...)
			require.NoError(t, err)
			assert.InDeltaSlice(t, c.want, append(interpreted[0].Floats, interpreted[1].Floats...), 1e-6, "case %d", i)
		}
	})
}

func TestEvaluateWeighsClassesOverAllRows(t *testing.T) {
	labels := slices.Concat(make([]int32, 500), slices.Repeat([]int32{1}, 100))
	model := newModel(t, m.Sequential(), rdc.F64.Of(2), m.Options{})
	means, err := model.Evaluate(dense(slices.Repeat([]float64{1, 0}, 600), 600, 2), dense(labels, 600), m.WeightedCrossEntropy([]float64{1, 5}, 0))
	require.NoError(t, err)
	assert.InDelta(t, math.Log(1+math.Exp(-1))+0.5, means[0], 1e-12)
}

func TestEvaluateManyOutputsInParts(t *testing.T) {
	const rows = 600
	wide := m.Activation(func(x rdc.Value) rdc.Value { return rdc.Broadcast(x, x.Dim(0), 1<<14) })
	x := make([]float32, rows)
	for i := range x {
		x[i] = float32(i)
	}
	sum := func(output, y rdc.Value) rdc.Value { return rdc.Mean(rdc.Add(rdc.Max(output, 1), y)) }
	means, err := newModel(t, wide, rdc.F32.Of(1), m.Options{}).Evaluate(dense(x, rows, 1), dense(x, rows), sum)
	require.NoError(t, err)
	assert.InDelta(t, rows-1, means[0], 1e-3)
}

func TestEvaluateSharesThePredictionsProgram(t *testing.T) {
	builds := 0
	model := newModel(t, m.Activation(func(x rdc.Value) rdc.Value { builds++; return x }), rdc.F32.Of(4), m.Options{})
	x, y := randomBatch(5)
	predict(t, model, x)
	builds = 0
	for _, loss := range []m.Loss{m.CrossEntropy, m.Accuracy} {
		_, err := model.Evaluate(x, y, loss)
		require.NoError(t, err)
	}
	assert.Zero(t, builds)
}
