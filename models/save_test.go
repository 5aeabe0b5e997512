package models_test

import (
	"bytes"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

var withStates = models.Sequential(models.Dense(8), models.BatchNorm(), models.Dropout(0.25), models.Dense(3))

func TestATrainerResumesToTheSameBits(t *testing.T) {
	x, y := randomBatch(8)
	start := func(seed uint64) (*models.Model, *models.Trainer) {
		model := newModel(t, withStates, rdc.F32.Of(4), models.Options{Seed: seed})
		return model, newTrainer(t, model, models.CrossEntropy, models.Accumulated{Optimizer: models.Adam{Rate: 0.1}, Steps: 2})
	}
	for _, before := range []int{0, 3} {
		model, trainer := start(1)
		for range before {
			step(t, trainer, x, y)
			require.NoError(t, trainer.SetRateFactor(0.5))
		}
		var file bytes.Buffer
		require.NoError(t, trainer.Save(&file))

		resumed, resumer := start(2)
		step(t, resumer, x, y)
		require.NoError(t, resumer.Load(&file))
		for range 3 {
			assert.Equal(t, step(t, trainer, x, y), step(t, resumer, x, y))
		}
		assert.Equal(t, valuesByName(t, model.Variables()), valuesByName(t, resumed.Variables()))
	}
}

func TestAStoreResumesItsStepsBeforeAnyHasRun(t *testing.T) {
	x, y := randomBatch(8)
	start := func(seed uint64) (*models.Store, []*models.Step) {
		store, loss := models.NewStore(models.Options{Seed: seed}), lossOf(withStates, models.CrossEntropy)
		return store, []*models.Step{newStep(t, store, loss, models.Adam{}, "0"), newStep(t, store, loss, models.SGD{Momentum: 0.9})}
	}
	store, steps := start(1)
	for _, step := range steps {
		run(t, step, x, y)
	}
	var file bytes.Buffer
	require.NoError(t, store.Save(&file, steps...))
	resumed, resumers := start(2)
	require.NoError(t, resumed.Load(&file, resumers...))
	for i := range steps {
		assert.Equal(t, run(t, steps[i], x, y), run(t, resumers[i], x, y))
	}
	assert.Equal(t, valuesByName(t, store.Variables()), valuesByName(t, resumed.Variables()))

	_, err := resumed.Function(scale.Build).Call(t.Context(), x)
	assert.ErrorContains(t, err, "the network has w, but the file that was loaded does not")
}

func TestAModelLoadsWithOrWithoutItsNetwork(t *testing.T) {
	x, y := randomBatch(19)
	model := newModel(t, withStates, rdc.F32.Of(4), models.Options{Seed: 5, Float64: true})
	trainer := newTrainer(t, model, models.CrossEntropy, models.Adam{})
	step(t, trainer, x, y)
	var file bytes.Buffer
	require.NoError(t, model.Save(&file))
	content := bytes.Clone(file.Bytes())
	for _, network := range []models.Layer{withStates, nil, nil} {
		loaded, err := models.Load(&file, network, models.Options{})
		require.NoError(t, err)
		assert.InDeltaSlice(t, predict(t, model, x), predict(t, loaded, x), 1e-12)
		require.NoError(t, loaded.Save(&file))
	}

	assert.ErrorContains(t, trainer.Load(bytes.NewReader(content)), "no optimiser's state")
	_, err := models.Load(bytes.NewReader(content), classifier, models.Options{})
	assert.ErrorContains(t, err, `the file has "1.bias", but the network does not`)
	_, err = models.Load(bytes.NewReader(content[:len(content)-1]), nil, models.Options{})
	assert.ErrorContains(t, err, "damaged")
	content[len(content)-1]++
	_, err = models.Load(bytes.NewReader(content), nil, models.Options{})
	assert.ErrorContains(t, err, "checksum")
}

func TestCheckpointsOfTheFirstReleaseLoad(t *testing.T) {
	for _, run := range []string{"version1", "version1-go"} {
		model, err := models.LoadFS(os.DirFS("train/testdata"), run, nil, models.Options{})
		require.NoError(t, err)
		input := model.Input()
		x := tensorOf(t, rdc.NewArray(input.DType.Of(append([]int{1}, input.Shape...)...)))
		assert.Len(t, predict(t, model, x), model.Output().Size())
	}
}

func TestPredictingLinksNoReadersOrReports(t *testing.T) {
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.Contains(t, string(packages), "rdcc/runtime")
	assert.NotRegexp(t, `parquet|excel|xlsx|html|rdcc/models/data`, string(packages))
}
