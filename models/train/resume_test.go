package train

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/fit"
	"github.com/rdcc/rdcc/rdc"
)

var stateful = models.Sequential(models.Dense(16), models.BatchNorm(), models.ReLU(), models.Dropout(0.1), models.Dense(1))

// noisy has nothing to learn, so its test loss soon stops improving.
func noisy(t *testing.T, rows int) *data.Dataset {
	random := rand.New(rand.NewPCG(1, 2))
	var sets [2]data.Set
	for i := range sets {
		var err error
		sets[i].X, err = data.Random(random, rows, rdc.F32.Of(4), 1)
		require.NoError(t, err)
		sets[i].Y, err = data.Random(random, rows, rdc.F32.Of(1), 1)
		require.NoError(t, err)
	}
	return &data.Dataset{Train: sets[0], Test: sets[1]}
}

func timeless(history []Epoch) []Epoch {
	history = slices.Clone(history)
	for i := range history {
		history[i].Seconds = 0
	}
	return history
}

func requireSame(t *testing.T, want, got *Result) {
	t.Helper()
	require.Equal(t, want.WeightsSHA256(), got.WeightsSHA256())
	require.Equal(t, timeless(want.History), timeless(got.History))
	require.Equal(t, want.Final.Test, got.Final.Test)
}

func TestInterruptionsChangeNothing(t *testing.T) {
	dataset, options := noisy(t, 22), Options{Steps: 300, Batch: 8, Patience: 3, Seed: 4, Optimizer: models.Adam{Rate: 0.02}}
	want, err := Fit(stateful, dataset, options)
	require.NoError(t, err)
	require.Less(t, want.Final.Step, 300)

	options.Dir, options.Resume = t.TempDir(), true
	for stops := 0; ; stops++ {
		ctx, cancel := context.WithCancel(t.Context())
		options.Progress = func(p Progress) {
			if p.Step == p.Resumed+4 {
				cancel()
			}
		}
		got, err := FitContext(ctx, stateful, dataset, options)
		if cancel(); err == nil {
			requireSame(t, want, got)
			require.Greater(t, stops, 1)
			break
		}
		require.ErrorIs(t, err, context.Canceled)
	}
	again, err := Fit(stateful, dataset, Options{Dir: options.Dir, Resume: true, Optimizer: options.Optimizer})
	require.NoError(t, err)
	requireSame(t, want, again)
	assert.Contains(t, again.Notes[0], "finished already")
	page, err := os.ReadFile(filepath.Join(options.Dir, "report.html"))
	require.NoError(t, err)
	assert.NotContains(t, string(page), "finished already")
}

func TestAnExtendedRunIsAStraightRun(t *testing.T) {
	dataset, dir := noisy(t, 22), t.TempDir()
	for _, steps := range []int{2, 6, 31, 50} {
		options := Options{Steps: steps, Batch: 8, Patience: 100, Optimizer: models.Adam{Rate: 0.02}}
		want, err := Fit(stateful, dataset, options)
		require.NoError(t, err)
		options.Dir, options.Resume = dir, true
		got, err := Fit(stateful, dataset, options)
		require.NoError(t, err)
		requireSame(t, want, got)
	}
}

func TestEarlyStoppingKeepsTheBestWeights(t *testing.T) {
	dataset, dir := noisy(t, 22), t.TempDir()
	result, err := Fit(stateful, dataset, Options{Epochs: 200, Patience: 4, Dir: dir, Optimizer: models.Adam{Rate: 0.02}})
	require.NoError(t, err)
	best := result.History[len(result.History)-1-4]
	assert.Contains(t, result.Notes[0], "Stopped early")
	assert.Equal(t, best.Test, result.Final.Test)
	run, err := Load(dir, stateful, models.Options{})
	require.NoError(t, err)
	metrics, err := run.Evaluate(dataset.Test, nil)
	require.NoError(t, err)
	assert.Equal(t, best.Test, metrics)

	_, validation, err := dataset.Train.Split(2, 0)
	require.NoError(t, err)
	metrics, err = run.Evaluate(validation, nil)
	require.NoError(t, err)
	assert.Equal(t, metrics.Loss, run.training.BestLoss)
	assert.Greater(t, run.training.LastLoss, metrics.Loss)
}

func TestTheTestSetNeverSteersTraining(t *testing.T) {
	rows, hashes := noisy(t, 60).Train, map[string]bool{}
	for _, test := range []data.Set{{}, rows, noisy(t, 22).Test} {
		result, err := Fit(stateful, &data.Dataset{Train: rows, Test: test}, Options{Epochs: 200, Patience: 4, Optimizer: models.Adam{Rate: 0.02}})
		require.NoError(t, err)
		assert.Contains(t, result.Notes[0], "Stopped early")
		hashes[result.WeightsSHA256()] = true
	}
	assert.Len(t, hashes, 1)
}

func TestOnlyTheDefaultLengthStopsEarlyUnasked(t *testing.T) {
	for _, c := range []struct {
		options         Options
		steps, patience int
	}{
		{Options{}, 2000, 60},
		{Options{Batch: 1}, 5400, 5},
		{Options{Patience: -1}, 2000, 0},
		{Options{Epochs: 3}, 15, 0},
		{Options{Steps: 7, Patience: 2}, 7, 2},
	} {
		plan, err := fit.NewPlan(noisy(t, 300), c.options.request())
		require.NoError(t, err)
		assert.Equal(t, []int{c.steps, c.patience}, []int{plan.Steps, plan.Patience})
	}
}

func TestResumingRefusesAnotherRun(t *testing.T) {
	_, dir := saved(t)
	for message, options := range map[string]Options{
		"the seed 9":             {Seed: 1},
		"the batch size 5":       {Batch: 2},
		"the patience 0":         {Patience: 2},
		"to Adam{Rate: 0.5}":     {Optimizer: models.Adam{Rate: 0.5}},
		"its loss cannot change": {Loss: models.AbsoluteError},
		"not cut to 2":           {Steps: 2},
	} {
		options.Dir, options.Resume = dir, true
		_, err := Fit(small, fiveRows(), options)
		assert.ErrorContains(t, err, message)
	}
	changed := fiveRows()
	changed.Train.X.Float32s()[3] = 1
	_, err := Fit(small, changed, Options{Dir: dir, Resume: true})
	assert.ErrorContains(t, err, "the data has changed")
	_, err = Fit(scale, fiveRows(), Options{Dir: dir, Resume: true})
	assert.ErrorContains(t, err, "the network has w, but the file does not")
}

func TestAnInterruptedMeasurementIsTakenOnResuming(t *testing.T) {
	options := Options{Steps: 2, Batch: 200}
	want, err := Fit(scale, line(), options)
	require.NoError(t, err)

	for _, size := range []int{1, 2} {
		options.Dir, options.Resume = t.TempDir(), true
		_, errs := together(size, func(ranks models.Ranks) (*Result, error) {
			// The last rank's context ends between the first step and its measurement.
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			own := options
			own.Ranks = ranks
			return FitContext(&endsAfter{Context: ctx, cancel: cancel, polls: 1 + 1000*(size-1-ranks.Rank())}, scale, line(), own)
		})
		for _, err := range errs {
			require.ErrorIs(t, err, context.Canceled)
		}
		stopped, err := Load(options.Dir, nil, models.Options{})
		require.NoError(t, err)
		assert.Equal(t, "training stopped after step 1 of 2", stopped.Unfinished())
		assert.Empty(t, stopped.History)

		got, err := Fit(scale, line(), options)
		require.NoError(t, err)
		requireClose(t, want, got)
		assert.Len(t, got.History, 2)
	}
}

// endsAfter is a context that ends once it has been polled so many times.
type endsAfter struct {
	context.Context
	cancel func()
	polls  int
}

func (c *endsAfter) Err() error {
	if c.polls == 0 {
		c.cancel()
	}
	c.polls--
	return c.Context.Err()
}
