package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
)

func TestBenchRun(t *testing.T) {
	t.Chdir(t.TempDir())
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Tanh(b.Input("x", rdc.F32.Of(2, 64))))
	require.NoError(t, err)
	file, err := onnx.Export(d, onnx.ExportOptions{})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile("tanh.onnx", file, 0o600))
	require.NoError(t, call.Arrays{"x": numpy(t, make([]float32, 128), 2, 64)}.WriteFile("in.npz"))

	for _, model := range []string{"tanh.onnx", "mlp"} {
		result := lastJSON(t, "bench run "+model+" --inputs in.npz --threads 1 --time 0s --profile")
		assert.Subset(t, result, map[string]any{"model": model, "threads": 1.0})
		for _, key := range []string{"call_ms", "first_ms", "allocs_per_call", "profile"} {
			assert.Contains(t, result, key)
		}
	}
	for _, misuse := range []string{"mlp", "--inputs in.npz", "mlp --inputs in.npz --time -1s"} {
		code, stdout, _ := rdcc("bench run " + misuse)
		assert.Equal(t, 2, code, misuse)
		assert.Empty(t, stdout)
	}
}
