package train

import (
	"math"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// ofWeight is a layer that gives a function of its one weight, whatever the input.
func ofWeight(initial float64, f func(rdc.Value) rdc.Value) models.Layer {
	return models.Sequential(models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		return rdc.Add(x, f(s.Param("w", models.Constant(initial))))
	}))
}

func meanOutput(output, _ rdc.Value) rdc.Value { return rdc.Mean(output) }

func TestADivergenceNamesItsCause(t *testing.T) {
	masked := func(w rdc.Value) rdc.Value {
		harmless := rdc.Exp(rdc.Add(rdc.StopGradient(w), math.Inf(-1)))
		return rdc.Add(harmless, rdc.Sqrt(w))
	}
	for message, network := range map[string]models.Layer{
		"the loss became NaN at step 1: log(f32[]) was the first operation to give NaN, in f32[], in or after the layer of 0.w": ofWeight(-1, rdc.Log),
		"the loss became +Inf at step 1: exp(f32[])": ofWeight(100, rdc.Exp), // finite in float64
		"the loss became NaN at step 1: sqrt(f32[])": ofWeight(-1, masked),
		"0.w is no longer finite after step 1: div(": ofWeight(0, rdc.Sqrt), // only the gradient is infinite
	} {
		dir := t.TempDir()
		_, err := Fit(network, fiveRows(), Options{Steps: 5, Loss: meanOutput, Dir: dir})
		assert.ErrorContains(t, err, message)
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Empty(t, files)
	}
}

func TestADivergenceKeepsAGoodCheckpoint(t *testing.T) {
	network := ofWeight(1, rdc.Log)
	for interval, kept := range map[time.Duration]string{time.Nanosecond: "4", time.Hour: "5"} {
		dir := t.TempDir()
		_, err := Fit(network, fiveRows(), Options{Steps: 50, Loss: meanOutput, Optimizer: models.SGD{Rate: 0.1}, Dir: dir, Interval: interval})
		var d *Divergence
		require.ErrorAs(t, err, &d)
		// w falls by 0.1/w from 1, and so is negative after six steps.
		assert.Equal(t, 7, d.Step)
		assert.Contains(t, d.Cause, "log(")
		run, err := Load(dir, nil, models.Options{})
		require.NoError(t, err)
		// A snapshot of step 6 leaves no way back to step 5, and step 4 is the last that was sampled.
		assert.Contains(t, run.Unfinished(), "diverged at step 7 of 50, and the weights are those of step "+kept)
		assert.Positive(t, run.Model.Variables()[0].Value.Float32s()[0])
	}
}
