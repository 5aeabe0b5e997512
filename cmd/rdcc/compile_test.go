package main

import (
	"fmt"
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
	for _, flags := range []string{"", "--emit diagram", "--emit program --entry all", "--emit onnx -o m --main"} {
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

func TestACompiledStepHasTheRunsOptimizerAndLoss(t *testing.T) {
	t.Chdir(t.TempDir())
	steps := map[string]bool{}
	for i, flags := range []string{"", "--optimizer sgd", "--label-smoothing 0.1", "--class-weights balanced --seed 3 --holdout 0.5"} {
		code, _, stderr := rdcc(fmt.Sprintf("train linear --steps 1 --out run%d %s", i, flags))
		require.Zero(t, code, stderr)
		code, stdout, stderr := rdcc(fmt.Sprintf("compile run%d --emit program --entry step", i))
		require.Zero(t, code, stderr)
		steps[stdout] = true
	}
	assert.Len(t, steps, 4)

	for _, kind := range []string{"go", "c", "onnx"} {
		code, _, stderr := rdcc("compile run0 -o " + kind + " --emit " + kind)
		require.Zero(t, code, stderr)
	}
	for _, path := range []string{"go/go.mod", "c/c.h", "onnx"} {
		assert.FileExists(t, path)
	}
	code, _, _ := rdcc("compile run0 --emit onnx -o run0/model.safetensors")
	assert.Equal(t, 2, code)
}
