package train

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

func column(values ...float32) *tensor.Dense {
	return tensor.New(tensor.WithShape(len(values), 1), tensor.WithBacking(values))
}

// fiveRows has inputs of zero, so that with the layer scale nothing is learnt.
func fiveRows() *data.Dataset {
	set := data.Set{X: column(0, 0, 0, 0, 0), Y: column(1, 1, 1, 1, 6)}
	return &data.Dataset{Train: set, Test: set}
}

var scale = models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
	return rdc.Mul(x, s.Param("w", models.Constant(1)))
})

func TestAShortLastBatchIsWeightedByItsRows(t *testing.T) {
	absoluteError := func(output, target rdc.Value) rdc.Value { return rdc.Mean(rdc.Abs(rdc.Sub(output, target))) }
	for _, kernels := range runtime.KernelSets() {
		t.Setenv("RDCC_KERNELS", kernels)
		var means []float64
		result, err := Fit(scale, fiveRows(), Options{Epochs: 6, Batch: 4, Loss: absoluteError, Progress: func(p Progress) {
			if p.EpochEnded {
				means = append(means, p.TrainLoss)
			}
		}})
		require.NoError(t, err)
		assert.Equal(t, []float64{2, 2, 2, 2, 2, 2}, means)
		assert.Equal(t, 12, result.Final.Step)
		assert.Equal(t, kernels, result.Kernels)
	}
}

func TestStepsReplaceEpochs(t *testing.T) {
	var tested []int
	result, err := Fit(scale, fiveRows(), Options{Epochs: 1, Steps: 7, Batch: 2, Progress: func(p Progress) {
		if p.Test != nil {
			tested = append(tested, p.Step)
		}
	}})
	require.NoError(t, err)
	assert.Equal(t, []int{3, 6, 7}, tested)
	assert.Equal(t, 3, result.Final.Epochs)
}

func TestRMSEIsInTheTargetsUnits(t *testing.T) {
	dataset := fiveRows()
	dataset.Encoding = &data.Encoding{Shape: []int{1}, Target: data.Column{Mean: 100, Scale: 10}}
	result, err := Fit(scale, dataset, Options{Steps: 1})
	require.NoError(t, err)
	assert.InDelta(t, 8, result.Final.Test.Loss, 1e-6)
	assert.InDelta(t, 28.28427, result.Final.Test.RMSE, 1e-4)
	predictions, err := result.Predict(column(0.5))
	require.NoError(t, err)
	assert.Equal(t, []Prediction{{Text: "105", Value: 105}}, predictions)
}

func TestFitFailures(t *testing.T) {
	for message, options := range map[string]Options{
		"cannot be negative":  {Batch: -1},
		"no folder to resume": {Resume: true},
	} {
		_, err := Fit(models.Dense(1), fiveRows(), options)
		assert.ErrorContains(t, err, message)
	}
	_, err := Fit(scale, &data.Dataset{}, Options{})
	assert.ErrorContains(t, err, "no labelled rows")
}

func TestAWiderOutputIsMeasuredByItsLossAlone(t *testing.T) {
	firstOutput := func(output, target rdc.Value) rdc.Value {
		return models.SquaredError(rdc.Slice(output, 1, 0, 1), target)
	}
	for _, encoding := range []*data.Encoding{nil, {Shape: []int{1}, Target: data.Column{Scale: 1}}} {
		dataset, dir := line(), t.TempDir()
		dataset.Encoding = encoding
		result, err := Fit(models.Dense(2), dataset, Options{Epochs: 20, Loss: firstOutput, Optimizer: models.SGD{Rate: 0.2}, Dir: dir})
		require.NoError(t, err)
		assert.Empty(t, result.Notes)
		assert.Less(t, result.Final.Test.Loss, 1e-3)
		assert.True(t, math.IsNaN(result.Final.Test.RMSE))
		table, err := os.ReadFile(filepath.Join(dir, "metrics.csv"))
		require.NoError(t, err)
		assert.Regexp(t, `^epoch,steps,train_loss,test_loss,seconds\n1,4,[^,]+,[^,]+,[^,]+\n`, string(table))
	}
}

func TestZeroValuesGiveErrors(t *testing.T) {
	for _, r := range []*Run{nil, {}, new(Result).Run} {
		_, continuing := r.Continue(line(), Options{})
		_, evaluating := r.Evaluate(line().Test, nil)
		_, predicting := r.Predict(column(1))
		_, _, rehearsing := r.Rehearsal(1, 0)
		for _, err := range []error{r.Save(t.TempDir()), r.Generate(os.Stdout, "", Sampling{}), r.LoadWeights(nil), continuing, evaluating, predicting, rehearsing} {
			assert.ErrorContains(t, err, "the run has no model")
		}
		_, trained := r.Plan()
		assert.False(t, trained || r.Imported())
		assert.Equal(t, "model", r.Name()+r.WeightsSHA256()+r.Unfinished())
	}
	_, err := Untrained(nil, models.Options{})
	assert.Error(t, err)
	_, err = Import("a", nil, nil, models.Options{})
	assert.Error(t, err)
}
