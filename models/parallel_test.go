package models

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

func TestOnlyAMeanOfRowsIsTakenForOne(t *testing.T) {
	values, labels := rdc.F32.Of(5, 101), rdc.I32.Of(5)
	type v = rdc.Value
	for name, c := range map[string]struct {
		loss   Loss
		target rdc.Type
		want   bool
	}{
		"cross-entropy": {CrossEntropy, labels, true},
		"squared":       {SquaredError, values, true},
		"huber":         {Huber(1), values, true},
		"binary":        {BinaryCrossEntropy, values, true},
		"blend":         {func(a, b v) v { return rdc.Add(SquaredError(a, b), rdc.Mul(0.1, AbsoluteError(a, b))) }, values, true},
		"weighted":      {WeightedCrossEntropy(nil, 0.1), labels, false},
		"sum":           {func(a, b v) v { return rdc.Sum(rdc.Sub(a, b)) }, values, false},
		"root":          {func(a, b v) v { return rdc.Sqrt(SquaredError(a, b)) }, values, false},
		"product":       {func(a, b v) v { return rdc.Mul(rdc.Mean(a), rdc.Mean(b)) }, values, false},
		"centred":       {func(a, b v) v { return SquaredError(rdc.Sub(a, rdc.Mean(a)), b) }, values, false},
		"reversed":      {func(a, b v) v { return SquaredError(rdc.Reverse(a, 0), b) }, values, false},
		"worst":         {func(a, b v) v { return rdc.Max(rdc.Sub(a, b)) }, values, false},
	} {
		assert.Equal(t, c.want, isRowMean(c.loss, values, c.target), name)
	}
}

// unheard is one of two ranks, to whose sums the other adds nothing.
type unheard int

func (r unheard) Rank() int                                     { return int(r) }
func (unheard) Size() int                                       { return 2 }
func (unheard) Sum(*tensor.Dense) error                         { return nil }
func (unheard) Broadcast(content []byte, _ int) ([]byte, error) { return content, nil }

func rankOf(t *testing.T, rank int, network Layer, loss Loss) (*Model, *ParallelTrainer) {
	model, err := New(network, rdc.F32.Of(64), Options{})
	require.NoError(t, err)
	whole, err := NewTrainer(model, loss, Clipped{Optimizer: Adam{}, Norm: 1})
	require.NoError(t, err)
	trainer, err := whole.Among(unheard(rank))
	require.NoError(t, err)
	return model, trainer
}

func TestAParallelStepAllocatesNothing(t *testing.T) {
	x, y := tensor.Ones(tensor.Float32, 6, 64), zeros(rdc.I32.Of(6))
	for _, loss := range []Loss{CrossEntropy, WeightedCrossEntropy([]float64{1, 2}, 0)} {
		_, trainer := rankOf(t, 0, Sequential(Dense(4), BatchNorm(), Dropout(0.5), Dense(2)), loss)
		_, err := trainer.Step(x, y)
		require.NoError(t, err)
		assert.Zero(t, testing.AllocsPerRun(5, func() { _, _ = trainer.Step(x, y) }))
	}
}

func TestRanksDrawTheirOwnMasks(t *testing.T) {
	scaled := Func(func(s *Scope, x rdc.Value) rdc.Value { return rdc.Mul(x, s.Param("w", Constant(1), 64)) })
	var weights [2][]float32
	for rank := range weights {
		model, trainer := rankOf(t, rank, Sequential(scaled, Dropout(0.5)), SquaredError)
		_, err := trainer.Step(tensor.Ones(tensor.Float32, 2, 64), zeros(rdc.F32.Of(2, 64)))
		require.NoError(t, err)
		// Only the weights that the mask kept have moved.
		weights[rank] = model.Variables()[0].Value.Float32s()
	}
	agreeing := 0
	for i := range weights[0] {
		if (weights[0][i] == 1) == (weights[1][i] == 1) {
			agreeing++
		}
	}
	assert.InDelta(t, 32, agreeing, 16)
}
