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
// of 8 and a patience of 50. The first has a .rdc source, and the second had the
// same layers in Go.
const (
	fixture   = "testdata/version1"
	goFixture = "testdata/version1-go"
)

func TestVersion1StillPredicts(t *testing.T) {
	for _, dir := range []string{fixture, goFixture} {
		run, err := Load(dir, nil, models.Options{})
		require.NoError(t, err)
		assert.Equal(t, "2ea1d6e00c14c0379d58bbe69aefdefa615975793b220b52468805917f87eeb0", run.WeightsSHA256())
		set, err := run.Encoding.ReadInputs("testdata/sizes.csv")
		require.NoError(t, err)
		predictions, err := run.Predict(set.X)
		require.NoError(t, err)
		for row, want := range map[int]Prediction{0: {Text: "small", Probability: 0.57355}, 7: {Text: "small", Probability: 0.90703}} {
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
	result, err := run.Continue(dataset, Options{Steps: 64, Optimizer: models.Adam{Rate: 0.02}, Dir: dir, Resume: true})
	require.NoError(t, err)
	assert.Equal(t, 58, result.Final.Resumed)
	require.Len(t, result.History, 16)
	assert.InDelta(t, 0.17793, result.History[15].TrainLoss, 1e-3)
}
