package models

import (
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// meeting is a set of ranks, each on a goroutine of its own.
type meeting struct {
	size  int
	terms chan *tensor.Dense
	done  []chan struct{} // by rank
}

type member struct {
	*meeting
	rank int
}

func (m member) Rank() int                                     { return m.rank }
func (m member) Size() int                                     { return m.size }
func (member) Broadcast(content []byte, _ int) ([]byte, error) { return content, nil }

func (m member) Sum(values *tensor.Dense) error {
	if m.rank > 0 {
		m.terms <- values
		<-m.done[m.rank]
		return nil
	}
	others := make([]*tensor.Dense, m.size-1)
	for i := range others {
		others[i] = <-m.terms
		floats.Add(values.Float64s(), others[i].Float64s())
	}
	for _, other := range others {
		copy(other.Raw, values.Raw)
	}
	for _, done := range m.done[1:] {
		done <- struct{}{}
	}
	return nil
}

func TestRanksGiveTheGradientOfOneProcessForAnyLoss(t *testing.T) {
	type v = rdc.Value
	squares := func(a, b v) v { return rdc.Square(rdc.Sub(a, b)) }
	labels := func(b v) v { return rdc.ArgMax(b, -1) }
	decay := func(a v) v { return rdc.Sum(rdc.Square(a.Builder().Variable("weight", rdc.F64.Of(3, 4)))) }
	positions := func(a v) v { return a.Builder().Iota(a.Type()) }
	network := Func(func(s *Scope, x v) v {
		y := s.Call("", Dense(4), x)
		s.AddLoss(rdc.Mean(rdc.Square(y)))
		return y
	})
	centresCotangent := &rdc.Definition{
		Name:    "centres",
		Forward: func(in []v) []v { return in },
		Reverse: func(_, _, dz []v) []v { return []v{rdc.Sub(dz[0], rdc.Mean(dz[0], 0))} },
	}
	for name, c := range map[string]struct {
		loss   Loss
		pooled bool
	}{
		"squared":       {SquaredError, false},
		"huber":         {Huber(1), false},
		"binary":        {BinaryCrossEntropy, false},
		"cross-entropy": {func(a, b v) v { return CrossEntropy(a, labels(b)) }, false},
		"sum":           {func(a, b v) v { return rdc.Sum(squares(a, b)) }, false},
		"over a prime":  {func(a, b v) v { return rdc.Div(rdc.Sum(squares(a, b)), 101) }, false},
		"over rows²":    {func(a, b v) v { return rdc.Div(SquaredError(a, b), a.Dim(0)) }, false},
		"plus constant": {func(a, b v) v { return rdc.Add(SquaredError(a, b), 3) }, false},
		"weight decay":  {func(a, b v) v { return rdc.Add(SquaredError(a, b), decay(a)) }, false},
		"by position":   {func(a, b v) v { return rdc.Mean(rdc.Mul(squares(a, b), positions(a))) }, false},
		"rows last": {func(a, b v) v {
			d := rdc.Reshape(rdc.Transpose(squares(a, b)), -1)
			return rdc.Mean(rdc.Mul(d, positions(d)))
		}, false},
		"weighted":       {func(a, b v) v { return WeightedCrossEntropy([]float64{1, 2, 3, 4}, 0.1)(a, labels(b)) }, true},
		"root and decay": {func(a, b v) v { return rdc.Sqrt(rdc.Add(SquaredError(a, b), decay(a))) }, true},
		"product":        {func(a, b v) v { return rdc.Mul(rdc.Mean(a), rdc.Mean(b)) }, true},
		"centred":        {func(a, b v) v { return SquaredError(rdc.Sub(a, rdc.Mean(a)), b) }, true},
		"reversed":       {func(a, b v) v { return SquaredError(rdc.Reverse(a, 0), b) }, true},
		"scrambled":      {func(a, b v) v { return SquaredError(rdc.Reshape(rdc.Transpose(a), a.Shape()...), b) }, true},
		"worst":          {func(a, b v) v { return rdc.Max(rdc.Sub(a, b)) }, true},
		"own rule":       {func(a, b v) v { return SquaredError(centresCotangent.Call(a), b) }, true},
	} {
		// Two rows leave the third rank without any.
		for _, rows := range []int{2, 5} {
			x, y := wave(rows, 3), wave(rows, 4)
			newTrainer := func() *Trainer {
				model, err := New(network, rdc.F64.Of(3), Options{Threads: 1})
				require.NoError(t, err)
				trainer, err := NewTrainer(model, c.loss, SGD{Rate: 1})
				require.NoError(t, err)
				return trainer
			}
			alone := newTrainer()
			want, err := alone.Step(x, y)
			require.NoError(t, err, name)

			ranks := &meeting{3, make(chan *tensor.Dense), []chan struct{}{nil, make(chan struct{}), make(chan struct{})}}
			var all sync.WaitGroup
			for rank := range ranks.size {
				part, err := newTrainer().Among(member{ranks, rank})
				require.NoError(t, err)
				_, scored, err := part.Prepare(x, y)
				require.NoError(t, err, name)
				assert.Equal(t, c.pooled, scored == rows, name)
				all.Go(func() {
					loss, err := part.Step(x, y)
					assert.NoError(t, err, name)
					assert.InDelta(t, want, loss, 1e-10, name)
					for i, v := range part.whole.model.Variables() {
						assert.InDeltaSlice(t, alone.model.Variables()[i].Value.Float64s(), v.Value.Float64s(), 1e-10, name)
					}
				})
			}
			all.Wait()
		}
	}
}

func wave(rows, columns int) *tensor.Dense {
	x := zeros(rdc.F64.Of(rows, columns))
	for i := range x.Float64s() {
		x.Float64s()[i] = math.Sin(float64(i * columns))
	}
	return x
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
