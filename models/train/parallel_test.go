package train

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/rdc"
)

// goroutineRank is a rank within this process. Mail goes by [sender][receiver].
type goroutineRank struct {
	rank int
	mail [][]chan any
}

func (r goroutineRank) Rank() int { return r.rank }
func (r goroutineRank) Size() int { return len(r.mail) }

func (r goroutineRank) exchange(own any) (all []any) {
	for _, to := range r.mail[r.rank] {
		to <- own
	}
	for _, from := range r.mail {
		all = append(all, <-from[r.rank])
	}
	return all
}

func (r goroutineRank) Sum(values *tensor.Dense) error {
	sums := values.Float32s()
	all := r.exchange(slices.Clone(sums))
	clear(sums)
	for _, terms := range all {
		for i := range max(len(sums), len(terms.([]float32))) {
			sums[i] += terms.([]float32)[i]
		}
	}
	return nil
}

func (r goroutineRank) Broadcast(content []byte, from int) ([]byte, error) {
	return slices.Clone(r.exchange(content)[from].([]byte)), nil
}

// together runs a function on each of so many ranks.
func together(size int, fit func(ranks models.Ranks) (*Result, error)) ([]*Result, []error) {
	mail, results, errs := make([][]chan any, size), make([]*Result, size), make([]error, size)
	for from := range mail {
		for range size {
			mail[from] = append(mail[from], make(chan any, 1))
		}
	}
	var all sync.WaitGroup
	for rank := range size {
		all.Go(func() { results[rank], errs[rank] = fit(goroutineRank{rank, mail}) })
	}
	all.Wait()
	return results, errs
}

// fitAmong also requires that all ranks end alike.
func fitAmong(t *testing.T, size int, network models.Layer, dataset *data.Dataset, options Options) *Result {
	t.Helper()
	results, errs := together(size, func(ranks models.Ranks) (*Result, error) {
		own := options
		own.Ranks = ranks
		return Fit(network, dataset, own)
	})
	for rank, result := range results {
		require.NoError(t, errs[rank])
		requireSame(t, results[0], result)
	}
	return results[0]
}

func requireClose(t *testing.T, want, got *Result) {
	t.Helper()
	require.Equal(t, want.Final.Step, got.Final.Step)
	require.InEpsilon(t, want.Final.TrainLoss, got.Final.TrainLoss, 1e-5)
	require.InEpsilon(t, want.Final.Test.Loss, got.Final.Test.Loss, 1e-5)
	for i, v := range want.Model.Variables() {
		require.InDeltaSlice(t, v.Value.Float32s(), got.Model.Variables()[i].Value.Float32s(), 1e-5, v.Name)
	}
}

// classified has 15 rows, so batches of 7 leave a last one of 1.
func classified(t *testing.T) *data.Dataset {
	set := noisy(t, 15).Train
	var err error
	set.Y, err = data.Random(rand.New(rand.NewPCG(3, 4)), 15, rdc.I32.Of(), 3)
	require.NoError(t, err)
	return &data.Dataset{Train: set, Test: set}
}

var (
	classifier = models.Sequential(models.Dense(5), models.Tanh(), models.Dense(3))
	// Adam would hide a gradient of the wrong scale.
	descent = models.Clipped{Optimizer: models.SGD{Rate: 0.2, Momentum: 0.5}, Norm: 0.8}
)

func TestRanksFindTheGradientOfOneProcess(t *testing.T) {
	for name, loss := range map[string]models.Loss{
		"mean":     nil,
		"weighted": models.WeightedCrossEntropy([]float64{0, 1, 5}, 0.1),
		"root":     func(logits, labels rdc.Value) rdc.Value { return rdc.Sqrt(rdc.Sum(rdc.CrossEntropy(logits, labels))) },
	} {
		t.Run(name, func(t *testing.T) {
			options := Options{Epochs: 3, Batch: 7, Loss: loss, Optimizer: descent}
			want, err := Fit(classifier, classified(t), options)
			require.NoError(t, err)
			requireClose(t, want, fitAmong(t, 3, classifier, classified(t), options))
		})
	}
}

func TestRanksShareTextAndReconstruction(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txt")
	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("abacus ", 40)), 0o600))
	text, err := data.Load(path, data.Options{Context: 4, Holdout: 0.2})
	require.NoError(t, err)
	rows := noisy(t, 15)
	rows.Encoding = &data.Encoding{Shape: []int{4}, Reconstruct: true}
	for dataset, network := range map[*data.Dataset]models.Layer{text: models.Embedding(6, 6), rows: models.Dense(4)} {
		options := Options{Steps: 6, Batch: 7, Optimizer: descent}
		want, err := Fit(network, dataset, options)
		require.NoError(t, err)
		requireClose(t, want, fitAmong(t, 2, network, dataset, options))
	}
}

func TestRanksKeepTheStatesOfOneProcess(t *testing.T) {
	network, options := models.Sequential(models.BatchNorm(), models.Dropout(0.5), models.Dense(3)), Options{Epochs: 2, Batch: 7}
	alone, err := Fit(network, classified(t), options)
	require.NoError(t, err)
	want, got := checkpoint.Export(alone.Model.Variables()), fitAmong(t, 3, network, classified(t), options)
	assert.Equal(t, want["random_key"], checkpoint.Export(got.Model.Variables())["random_key"])
	require.Equal(t, "0.running_mean", got.Model.Variables()[0].Name)
	assert.InDeltaSlice(t, alone.Model.Variables()[0].Value.Float32s(), got.Model.Variables()[0].Value.Float32s(), 1e-6)
}

func TestOneRankStopsAllAndAnyNumberResume(t *testing.T) {
	dataset, options := classified(t), Options{Steps: 200, Batch: 4, Patience: 4, Optimizer: descent}
	want, err := Fit(classifier, dataset, options)
	require.NoError(t, err)
	require.Less(t, want.Final.Step, 200)

	options.Dir, options.Resume, options.Interval = t.TempDir(), true, time.Nanosecond
	for stops, size := range []int{2, 3} {
		results, errs := together(size, func(ranks models.Ranks) (*Result, error) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			own := options
			if own.Ranks = ranks; ranks.Rank() == 1 {
				own.Dir = filepath.Join(options.Dir, "unused")
				own.Progress = func(p Progress) {
					if p.Step == p.Resumed+4 {
						cancel()
					}
				}
			}
			return FitContext(ctx, classifier, dataset, own)
		})
		for rank, result := range results {
			require.ErrorIs(t, errs[rank], context.Canceled)
			require.Equal(t, 5*(stops+1), result.Final.Step)
		}
	}
	assert.NoDirExists(t, filepath.Join(options.Dir, "unused"))
	options.Interval = 0
	requireClose(t, want, fitAmong(t, 2, classifier, dataset, options))
}

func TestRanksDivergeTogether(t *testing.T) {
	dir := t.TempDir()
	_, errs := together(2, func(ranks models.Ranks) (*Result, error) {
		return Fit(ofWeight(1, rdc.Log), fiveRows(), Options{Steps: 50, Loss: meanOutput, Optimizer: models.SGD{Rate: 0.1}, Dir: dir, Ranks: ranks})
	})
	for _, err := range errs {
		var d *Divergence
		require.ErrorAs(t, err, &d)
		assert.Equal(t, 7, d.Step)
	}
	assert.ErrorContains(t, errs[0], "log(")
	assert.ErrorContains(t, errs[0], "keeps the checkpoint of step 5")
}

func TestAnErrorOnOneRankReachesAll(t *testing.T) {
	for message, spoil := range map[string]func(*data.Dataset, *Options){
		"the data's fingerprint is":       func(d *data.Dataset, _ *Options) { d.Train.X.Float32s()[0]++ },
		"the seed is 1, but on rank 0 it": func(_ *data.Dataset, o *Options) { o.Seed = 1 },
		"the optimiser is SGD":            func(_ *data.Dataset, o *Options) { o.Optimizer = models.SGD{} },
		"there are no labelled rows":      func(d *data.Dataset, _ *Options) { d.Train = data.Set{} },
		"99": func(d *data.Dataset, o *Options) {
			o.Progress = func(Progress) { copy(d.Train.Y.Int32s(), slices.Repeat([]int32{99}, 15)) }
		},
	} {
		_, errs := together(3, func(ranks models.Ranks) (*Result, error) {
			dataset, options := classified(t), Options{Steps: 5, Batch: 7, Ranks: ranks}
			if ranks.Rank() == 1 {
				spoil(dataset, &options)
			}
			return Fit(classifier, dataset, options)
		})
		require.ErrorContains(t, errs[1], message)
		assert.EqualError(t, errs[0], "rank 1: "+errs[1].Error())
		assert.EqualError(t, errs[2], "rank 1: "+errs[1].Error())
	}
}
