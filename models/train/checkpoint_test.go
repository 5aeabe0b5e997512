package train

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
)

var small = models.Sequential(models.Dense(3), scale, models.Dense(1))

func saved(t *testing.T) (*Result, string) {
	dir := filepath.Join(t.TempDir(), "new", "run")
	result, err := Fit(small, fiveRows(), Options{Steps: 3, Seed: 9, Dir: dir})
	require.NoError(t, err)
	return result, dir
}

func TestLoadingRestoresTheWeights(t *testing.T) {
	result, dir := saved(t)
	want, err := result.Model.Predict(column(1, 2))
	require.NoError(t, err)
	for _, path := range []string{dir, filepath.Join(dir, FileName)} {
		run, err := Load(path, small, models.Options{})
		require.NoError(t, err)
		assert.Equal(t, result.WeightsSHA256(), run.WeightsSHA256())
		got, err := run.Model.Predict(column(1, 2))
		require.NoError(t, err)
		assert.Equal(t, want.Float32s(), got.Float32s())
	}
}

func TestLoadingNeedsTheSameNetwork(t *testing.T) {
	_, dir := saved(t)
	for message, network := range map[string]models.Layer{
		"the network has weight, but the file":     models.Dense(1),
		"0.weight is f32[1,4] in the network":      models.Sequential(models.Dense(4)),
		`the file has "1.w", but the network does`: models.Sequential(models.Dense(3)),
	} {
		run, err := Load(dir, network, models.Options{})
		assert.ErrorContains(t, err, message)
		assert.Nil(t, run)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	_, dir := saved(t)
	path := filepath.Join(dir, FileName)
	good, err := os.ReadFile(path)
	require.NoError(t, err)
	flipped := bytes.Clone(good)
	flipped[len(good)-1] ^= 1
	for message, content := range map[string][]byte{
		"does not start as a safetensors file": {},
		"it declares a header":                 good[:100],
		"but the data ends":                    good[:len(good)-1],
		"does not match its checksum":          flipped,
		"it is damaged":                        bytes.Replace(good, []byte(`input_shape\":[1]`), []byte(`input_shape\":[2]`), 1),
		`format version "9"`:                   bytes.Replace(good, []byte(`version":"2"`), []byte(`version":"9"`), 1),
		"rdcc did not write it":                bytes.Replace(good, []byte(`"rdcc"`), []byte(`"else"`), 1),
	} {
		require.NoError(t, os.WriteFile(path, content, 0o600))
		_, err := Load(dir, small, models.Options{})
		assert.ErrorContains(t, err, message)
	}
	_, err = Load(t.TempDir(), small, models.Options{})
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestAnotherRunIsNeverOverwritten(t *testing.T) {
	result, dir := saved(t)
	_, err := Fit(small, fiveRows(), Options{Dir: dir, Progress: func(Progress) { t.Error("training started") }})
	assert.ErrorIs(t, err, fs.ErrExist)
	assert.ErrorIs(t, result.Save(dir), fs.ErrExist)

	run, err := Load(dir, small, models.Options{})
	require.NoError(t, err)
	assert.Equal(t, result.WeightsSHA256(), run.WeightsSHA256())
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 3)
}

func TestAFolderServesOneRunAtATime(t *testing.T) {
	dir := t.TempDir()
	_, err := Fit(small, fiveRows(), Options{Steps: 1, Dir: dir, Progress: func(Progress) {
		_, err := Fit(small, fiveRows(), Options{Dir: dir, Resume: true})
		assert.ErrorContains(t, err, "another run is using it")
	}})
	require.NoError(t, err)
}

func TestAFailedReportKeepsTheModel(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "report.html", "taken"), 0o700))
	result, err := Fit(small, fiveRows(), Options{Steps: 1, Dir: dir})
	require.NoError(t, err)
	require.Len(t, result.Notes, 1)
	assert.Contains(t, result.Notes[0], "report.html is not")
	assert.FileExists(t, filepath.Join(dir, FileName))
}

func TestANetworkInGoPredictsFromItsDiagram(t *testing.T) {
	dataset := noisy(t, 300)
	for _, wide := range []bool{false, true} {
		trained, err := New(stateful, dataset, models.Options{Float64: wide})
		require.NoError(t, err)
		trained.Source = &Source{"other", "net", []byte{0, 255}}
		dir := t.TempDir()
		_, err = trained.Continue(dataset, Options{Steps: 3, Dir: dir})
		require.NoError(t, err)

		run, err := Load(dir, nil, models.Options{})
		require.NoError(t, err)
		assert.Equal(t, trained.Source, run.Source)
		assert.Equal(t, trained.WeightsSHA256(), run.WeightsSHA256())
		assert.Equal(t, trained.Model.ParameterCount(), run.Model.ParameterCount())
		assert.Equal(t, trained.Model.DType(), run.Model.DType())
		for _, rows := range []int{1, 3, 300} {
			x := noisy(t, rows).Train.X
			want, err := trained.task().Outputs(x)
			require.NoError(t, err)
			got, err := run.task().Outputs(x)
			require.NoError(t, err)
			assert.InDeltaSlice(t, want, got, 1e-5)
		}
		_, err = run.Continue(dataset, Options{})
		assert.ErrorContains(t, err, "pass the same layers")
	}
}

func TestASourceCannotAskForMoreThanTheFileHolds(t *testing.T) {
	file, err := checkpoint.Read(fixture)
	require.NoError(t, err)
	file.Model.Source.Content = []byte("model = dense(10000000)")
	_, err = restore(file, fixture, nil, models.Options{})
	assert.ErrorContains(t, err, "numbers allowed")
}

// FuzzLoad mends the checksum, to reach what lies behind it.
func FuzzLoad(f *testing.F) {
	for _, dir := range []string{fixture, goFixture} {
		content, err := os.ReadFile(filepath.Join(dir, FileName))
		require.NoError(f, err)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := safetensors.Parse(content)
		if err != nil || file.Metadata == nil {
			return
		}
		file.Metadata["checksum"] = stored.Checksum(file)
		if c, err := checkpoint.Decode(file); err == nil {
			if run, err := restore(c, "", nil, models.Options{}); err == nil {
				assert.Equal(t, c.Weights.Hash(), run.WeightsSHA256())
			}
		}
	})
}
