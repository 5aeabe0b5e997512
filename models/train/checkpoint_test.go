package train

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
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
		"pass the same layers":                     nil,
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
	// As if the other run had finished while this one was writing.
	assert.ErrorIs(t, createAtomically(dir, func(io.Writer) error { return nil }), fs.ErrExist)

	run, err := Load(dir, small, models.Options{})
	require.NoError(t, err)
	assert.Equal(t, result.WeightsSHA256(), run.WeightsSHA256())
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir, full := t.TempDir(), errors.New("no space left")
	assert.ErrorIs(t, createAtomically(dir, func(io.Writer) error { return full }), full)
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, files)
}
