package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc/archive"
)

func TestCompilePrintsTheScheduleAndWritesTheDiagram(t *testing.T) {
	t.Chdir(t.TempDir())
	for entry, outputs := range map[string]int{"predict": 1, "grad": 3, "step": 8} {
		code, stdout, stderr := rdcc("compile linear --emit program --entry " + entry)
		require.Zero(t, code, stderr)
		assert.Regexp(t, `^program: \d+ steps, arena of \d+ bytes`, stdout)
		assert.Contains(t, stdout, "= matmul ")

		code, _, stderr = rdcc("compile linear --emit diagram -o d.arrow --entry " + entry)
		require.Zero(t, code, stderr)
		file, err := os.ReadFile("d.arrow")
		require.NoError(t, err)
		d, err := archive.Read(file)
		require.NoError(t, err)
		assert.Len(t, d.Outputs(), outputs, entry)
	}
	for _, flags := range []string{"", "--emit diagram", "--emit program --entry all"} {
		code, _, _ := rdcc("compile linear " + flags)
		assert.Equal(t, 2, code, flags)
	}
}

func TestAProfileAccountsForTheWholeStep(t *testing.T) {
	shares, products := 0.0, 0.0
	for _, row := range lastJSON(t, "bench step tiny --profile --time 0s")["profile"].([]any) {
		kernel := row.(map[string]any)
		shares += kernel["share"].(float64)
		if kernel["shapes"] == "[32,64] [64,32]" {
			products = kernel["gflops"].(float64) * kernel["ms"].(float64) * 1e6
		}
	}
	assert.InDelta(t, 1, shares, 1e-9)
	assert.InDelta(t, 2*32*64*32+2*32*32, products, 1, "a product, its bias and its ReLU")
}
