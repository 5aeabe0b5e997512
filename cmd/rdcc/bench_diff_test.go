package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBenchDiff(t *testing.T) {
	result := lastJSON(t, "bench diff --ops 100 --shape tree --threads 1")
	assert.Subset(t, result, map[string]any{"ops": 100.0, "result_ops": 400.0, "threads": 1.0, "gradient_ops": 100.0})
	for _, key := range []string{"build_ms", "diff_ms", "layer_ms", "gradient_ms", "peak_bytes_per_op"} {
		assert.Contains(t, result, key)
	}
	for _, misuse := range []string{"--ops 0", "--ops 3000000000", "--shape ring", "--threads 100000", "tree"} {
		code, stdout, _ := rdcc("bench diff " + misuse)
		assert.Equal(t, 2, code, misuse)
		assert.Empty(t, stdout)
	}
}
