package train

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// These files are of format version 1, and must never be written again. Each is
// 58 steps of Adam at 0.02 on testdata/sizes.csv, with a quarter held out, a batch
// of 8 and a patience of 14. The first has a .rdc source, and the second had the
// same layers in Go.
const (
	fixture   = "testdata/version1"
	goFixture = "testdata/version1-go"
)

func TestVersion1StillPredicts(t *testing.T) {
	for _, dir := range []string{fixture, goFixture} {
		run, err := Load(dir, nil, models.Options{})
		require.NoError(t, err)
		assert.Equal(t, "bc8512fa9987cc1a152107a1868261705a6edc315fb399ce584b66356395d76f", run.WeightsSHA256())
		set, err := run.Encoding.ReadInputs("testdata/sizes.csv")
		require.NoError(t, err)
		predictions, err := run.Predict(set.X)
		require.NoError(t, err)
		for row, want := range map[int]Prediction{0: {Text: "large", Probability: 0.59611}, 7: {Text: "small", Probability: 0.72745}} {
			assert.Equal(t, want.Text, predictions[row].Text)
			assert.InDelta(t, want.Probability, predictions[row].Probability, 1e-4)
		}
	}
}

func TestVersion1StillResumes(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(fixture)))
	run, err := Load(dir, nil, models.Options{})
	require.NoError(t, err)
	dataset, err := data.Load("testdata/sizes.csv", data.Options{Holdout: 0.25, Encoding: run.Encoding})
	require.NoError(t, err)
	result, err := run.Continue(dataset, Options{Steps: 400, Optimizer: models.Adam{Rate: 0.02}, Dir: dir, Resume: true})
	require.NoError(t, err)
	assert.Equal(t, 58, result.Final.Resumed)
	require.Len(t, result.History, 33)
	assert.InDelta(t, 0.43197, result.History[15].TrainLoss, 1e-3)
	assert.Contains(t, result.Notes[0], "had not improved since epoch 19, with a patience of 14")
}

// A program written for version 1 loads its data afresh, and then resumes in one of three ways.
func TestVersion1ResumesOnFreshlyLoadedData(t *testing.T) {
	stored, err := Load(fixture, nil, models.Options{})
	require.NoError(t, err)
	dataset, err := data.Load("testdata/sizes.csv", data.Options{Holdout: 0.25})
	require.NoError(t, err)
	network := stored.Program.Network(dataset.Encoding.Outputs())
	fresh, err := New(network, dataset, models.Options{})
	require.NoError(t, err)
	fit := func(d *data.Dataset, o Options) (*Result, error) { return Fit(network, d, o) }

	for _, resume := range []func(*data.Dataset, Options) (*Result, error){fit, fresh.Continue, stored.Continue} {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS(fixture)))
		result, err := resume(dataset, Options{Steps: 64, Optimizer: models.Adam{Rate: 0.02}, Dir: dir, Resume: true})
		require.NoError(t, err)
		assert.InDelta(t, 0.43197, result.History[15].TrainLoss, 1e-3)
		assert.Zero(t, result.Encoding.Version)
	}
}
