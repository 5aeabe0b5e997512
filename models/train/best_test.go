package train

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// line has 200 rows close to y = 2x to train on, and 50 to test on.
func line() *data.Dataset {
	rows := func(count int) data.Set {
		x, y := make([]float32, count), make([]float32, count)
		for i := range x {
			x[i] = float32(math.Sin(float64(i)))
			y[i] = 2*x[i] + float32(i%2*2-1)/1000
		}
		return data.Set{X: column(x...), Y: column(y...)}
	}
	return &data.Dataset{Train: rows(200), Test: rows(50)}
}

// rising learns the line at first. From about step 40 on, its rate is too high.
var rising = models.SGD{Rate: 50, Schedule: models.WarmUp(1000, nil)}

func TestADivergedRunHoldsItsBestWeights(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		finite  bool
	}{
		"NaN, with patience":            {Options{Steps: 1000, Batch: 60, Patience: 1000}, false},
		"NaN, without":                  {Options{Steps: 1000, Batch: 60}, false},
		"NaN, in the first epoch":       {Options{Steps: 1000, Batch: 2, Patience: 5}, false},
		"finite, with patience":         {Options{Steps: 70, Batch: 60, Patience: 1000}, true},
		"finite, without":               {Options{Steps: 70, Batch: 60}, true},
		"finite, after one whole epoch": {Options{Steps: 60, Batch: 3, Patience: 5}, true},
	} {
		t.Run(name, func(t *testing.T) {
			options := c.options
			options.Optimizer, options.Dir, options.Resume = rising, t.TempDir(), true
			// Resuming comes to the same end.
			for range 2 {
				run, err := New(scale, line(), models.Options{})
				require.NoError(t, err)
				result, err := run.Continue(line(), options)
				saved, unreadable := Load(options.Dir, nil, models.Options{})
				require.NoError(t, unreadable)
				assert.InDelta(t, 2, saved.Model.Variables()[0].Value.Float32s()[0], 0.01)
				assert.Equal(t, saved.WeightsSHA256(), run.WeightsSHA256())
				if c.finite {
					require.NoError(t, err)
					assert.Contains(t, strings.Join(result.Notes, " "), "Training diverged")
					assert.Less(t, result.Final.Test.RMSE, 0.01)
					assert.Empty(t, saved.Unfinished())
				} else {
					assert.ErrorAs(t, err, new(*Divergence))
					assert.ErrorContains(t, err, "keeps the best weights")
					assert.Contains(t, saved.Unfinished(), "diverged at step")
				}
			}
		})
	}
}
