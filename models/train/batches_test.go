package train_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// drawLine returns points of y = 2x + 1.
func drawLine(random *rand.Rand, rows int) data.Set {
	x, y := make([]float32, rows), make([]float32, rows)
	for i := range x {
		x[i] = random.Float32()
		y[i] = 2*x[i] + 1
	}
	column := func(v []float32) *tensor.Dense { return tensor.New(tensor.WithShape(rows, 1), tensor.WithBacking(v)) }
	return data.Set{X: column(x), Y: column(y)}
}

// Every batch is new, so an epoch has no end of its own.
func ExampleFitBatches() {
	epoch := func(number int) iter.Seq2[data.Set, error] {
		return func(yield func(data.Set, error) bool) {
			random := rand.New(rand.NewPCG(1, uint64(number)))
			for yield(drawLine(random, 32), nil) {
				continue
			}
		}
	}
	batches := train.Batches{Epoch: epoch, PerEpoch: 100}
	result, err := train.FitBatches(context.Background(), models.Dense(1), batches, train.Options{Epochs: 5, Optimizer: models.Adam{Rate: 0.05}})
	check(err)
	fmt.Println(result.Final.Step, result.Final.TrainLoss < 1e-4)
	// Output: 500 true
}

// lineSource has five batches of two sizes in each epoch, and counts its open iterators.
type lineSource struct {
	open  int
	spoil func(epoch, number int, batch data.Set) error
}

func (s *lineSource) epoch(epoch int) iter.Seq2[data.Set, error] {
	return func(yield func(data.Set, error) bool) {
		s.open++
		defer func() { s.open-- }()
		random := rand.New(rand.NewPCG(2, uint64(epoch)))
		for number := 1; number <= 5; number++ {
			batch := drawLine(random, 4+number%2*3)
			var err error
			if s.spoil != nil {
				err = s.spoil(epoch, number, batch)
			}
			if !yield(batch, err) {
				return
			}
		}
	}
}

func (s *lineSource) fit(ctx context.Context, o train.Options) (*train.Result, error) {
	return train.FitBatches(ctx, models.Dense(1), train.Batches{Epoch: s.epoch, Test: drawLine(rand.New(rand.NewPCG(3, 3)), 9)}, o)
}

func TestBatchesResumeToTheSameBits(t *testing.T) {
	source := new(lineSource)
	whole, err := source.fit(t.Context(), train.Options{Epochs: 3})
	require.NoError(t, err)
	require.Len(t, whole.History, 3)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := train.Options{Epochs: 3, Dir: t.TempDir(), Resume: true, Progress: func(p train.Progress) {
		if p.Step == 7 {
			cancel()
		}
	}}
	_, err = source.fit(ctx, options)
	require.ErrorIs(t, err, context.Canceled)
	resumed, err := source.fit(t.Context(), options)
	require.NoError(t, err)
	assert.Equal(t, 7, resumed.Final.Resumed)
	assert.Equal(t, whole.WeightsSHA256(), resumed.WeightsSHA256())
	assert.Equal(t, whole.History[1].TrainLoss, resumed.History[1].TrainLoss)
	assert.Zero(t, source.open, "an iterator was left open")
}

func TestAnEpochsLossWeighsEachBatchByItsRows(t *testing.T) {
	var want, rows float64
	for batch, err := range new(lineSource).epoch(1) {
		require.NoError(t, err)
		for _, y := range batch.Y.Float32s() {
			want += float64(y * y)
			rows++
		}
	}
	still := models.Dense(1, models.Init(models.Constant(0)))
	result, err := train.FitBatches(t.Context(), still, train.Batches{Epoch: new(lineSource).epoch}, train.Options{Epochs: 1, Optimizer: models.SGD{Rate: 1e-30}})
	require.NoError(t, err)
	assert.InDelta(t, want/rows, result.Final.TrainLoss, 1e-5)
}

func TestBatchesStopEarlyByTheirValidationRows(t *testing.T) {
	opposite := drawLine(rand.New(rand.NewPCG(4, 4)), 8)
	for i := range opposite.Y.Float32s() {
		opposite.Y.Float32s()[i] = -9
	}
	batches := train.Batches{Epoch: new(lineSource).epoch, Validation: opposite}
	result, err := train.FitBatches(t.Context(), models.Dense(1), batches, train.Options{Epochs: 50, Patience: 2})
	require.NoError(t, err)
	assert.Len(t, result.History, 3)
}

func TestBadBatchesAreNamed(t *testing.T) {
	at := func(epoch, number int, spoil func(data.Set) error) *lineSource {
		return &lineSource{spoil: func(e, n int, batch data.Set) error {
			if e == epoch && n == number {
				return spoil(batch)
			}
			return nil
		}}
	}
	unreadable := errors.New("the disk is gone")
	_, err := at(2, 3, func(data.Set) error { return unreadable }).fit(t.Context(), train.Options{Dir: t.TempDir()})
	require.ErrorIs(t, err, unreadable)
	assert.ErrorContains(t, err, "batch 3 of epoch 2")
	assert.ErrorContains(t, err, "step 7", "the steps before it are saved")

	_, err = at(2, 3, func(batch data.Set) error { batch.Y.Float32s()[0] = float32(math.NaN()); return nil }).fit(t.Context(), train.Options{})
	divergence, ok := errors.AsType[*train.Divergence](err)
	require.True(t, ok, err)
	assert.Equal(t, 8, divergence.Step)

	epoch := new(lineSource).epoch
	for want, c := range map[string]struct {
		train.Batches
		train.Options
	}{
		"an Epoch function":       {},
		"has no batches":          {Batches: train.Batches{Epoch: func(int) iter.Seq2[data.Set, error] { return nil }}},
		"only 5 batches, not 6":   {Batches: train.Batches{Epoch: epoch, PerEpoch: 6}},
		"leave out Options.Batch": {train.Batches{Epoch: epoch}, train.Options{Batch: 8}},
		"give Batches.Validation": {train.Batches{Epoch: epoch}, train.Options{Patience: 2}},
	} {
		_, err := train.FitBatches(t.Context(), models.Dense(1), c.Batches, c.Options)
		assert.ErrorContains(t, err, want)
	}
}
