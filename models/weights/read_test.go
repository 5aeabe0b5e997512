package weights

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/rdc"
)

// writeScalars writes a safetensors file in which each tensor is one number.
func writeScalars(t *testing.T, path string, scalars map[string]float32, metadata map[string]string) {
	file := safetensors.File{Metadata: metadata, Tensors: map[string]safetensors.Tensor{}}
	for name, x := range scalars {
		file.Tensors[name] = safetensors.Tensor{DType: "F32", Data: binary.LittleEndian.AppendUint32(nil, math.Float32bits(x))}
	}
	var content bytes.Buffer
	require.NoError(t, safetensors.Write(&content, file))
	require.NoError(t, os.WriteFile(path, content.Bytes(), 0o600))
}

// loadScalars returns the numbers that a path gives to slots of these names.
func loadScalars(path string, names ...string) (values []float64, err error) {
	f, err := Read(path)
	if err != nil {
		return nil, err
	}
	var slots []Slot
	for _, name := range names {
		slots = append(slots, Slot{Name: name, Type: rdc.F32.Of()})
	}
	arrays, err := f.Match(slots)
	for _, name := range names {
		values = append(values, arrays[name].Floats...)
	}
	return values, err
}

func TestTiedTensorsAreFoundUnderEachName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tied.safetensors")
	writeScalars(t, path, map[string]float32{"0.weight": 1, "2.bias": 2}, map[string]string{"2.weight": "0.weight", "format": "pt"})
	for _, c := range []struct {
		names []string
		want  []float64
	}{
		{[]string{"0.weight", "1.weight", "1.bias"}, []float64{1, 1, 2}},
		{[]string{"0.weight", "1.bias"}, []float64{1, 2}},
		{[]string{"2.weight", "2.bias"}, []float64{1, 2}},
	} {
		got, err := loadScalars(path, c.names...)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
	_, err := loadScalars(path, "2.bias")
	assert.ErrorContains(t, err, `unexpected "0.weight"`)
}

func TestShardsAreReadThroughTheirIndex(t *testing.T) {
	folder := t.TempDir()
	index, first := filepath.Join(folder, "model.safetensors.index.json"), filepath.Join(folder, "m-1-of-2.safetensors")
	writeScalars(t, first, map[string]float32{"a": 1}, nil)
	writeScalars(t, filepath.Join(folder, "m-2-of-2.safetensors"), map[string]float32{"b": 2}, nil)
	writeIndex := func(second string) {
		text := `{"metadata": {"total_size": 8, "c": "a"}, "weight_map": {"a": "m-1-of-2.safetensors", "b": "` + second + `"}}`
		require.NoError(t, os.WriteFile(index, []byte(text), 0o600))
	}
	writeIndex("m-2-of-2.safetensors")
	for _, path := range []string{index, folder} {
		got, err := loadScalars(path, "a", "b", "c")
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 2, 1}, got)
	}
	_, err := loadScalars(first, "a", "b")
	assert.ErrorContains(t, err, "one shard of several")

	for second, want := range map[string]string{"lost.safetensors": "a shard that cannot be read", "../m.safetensors": "not within its folder"} {
		writeIndex(second)
		_, err := loadScalars(index, "a", "b")
		assert.ErrorContains(t, err, want)
	}
}
