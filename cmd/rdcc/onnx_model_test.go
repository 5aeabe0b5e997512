package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx"
)

// importedModel copies a model that takes 36 numbers to 4, and moves to its folder.
func importedModel(t *testing.T, name string) {
	model, err := os.ReadFile(filepath.Join("../../models/onnx/testdata", name))
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("net.onnx", model, 0o600))
}

// writeClasses writes rows in which every so many columns are 1, starting at the class.
func writeClasses(t *testing.T, classes int) {
	var header strings.Builder
	for column := range 36 {
		fmt.Fprintf(&header, "c%d,", column)
	}
	writeTable(t, "d.csv", header.String()+"label", 200, func(i int) string {
		var row strings.Builder
		for column := range 36 {
			fmt.Fprintf(&row, "%.3f,", float64(1-min((column+i)%classes, 1))+float64(i*column%97)/500)
		}
		return fmt.Sprintf("%sk%d", &row, i%classes)
	})
}

func TestARunOfAnONNXModelNeedsNoFile(t *testing.T) {
	for _, name := range []string{"cnn-script-fixed.onnx", "lstm-script-dynamic.onnx", "encoder-script-fixed.onnx"} {
		t.Run(name, func(t *testing.T) {
			importedModel(t, name)
			writeClasses(t, 3)
			require.Equal(t, true, lastJSON(t, "check net.onnx")["ok"])
			const train = "train net.onnx --data d.csv --lr 0.02 --schedule constant "
			straight := lastJSON(t, train+"--steps 90 --out straight")
			require.Greater(t, straight["test_accuracy"], 0.95)
			lastJSON(t, train+"--steps 30 --out halted")
			require.NoError(t, os.Remove("net.onnx"))
			require.NotEmpty(t, straight["weights_sha256"])
			require.Equal(t, straight["weights_sha256"], lastJSON(t, "train --resume --steps 90 --out halted")["weights_sha256"])
			require.Greater(t, lastJSON(t, "eval halted --data d.csv")["test_accuracy"], 0.95)
		})
	}
}

func TestBatchNormTrainingExportsForAnyBatch(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("net.rdc", []byte("input = f32[3]\noutputs = 2\nmodel = dense(4) ; batch_norm ; dense(outputs)\n"), 0o600))
	code, _, stderr := rdcc("compile net.rdc --emit onnx --entry step -o step.onnx")
	require.Zero(t, code, stderr)
	m, err := onnx.Load("step.onnx")
	require.NoError(t, err)
	require.Equal(t, "f32[batch,3]", m.Inputs()[0].String())
}

func TestAnImportedPerceptronHasTheStepsOfANativeOne(t *testing.T) {
	importedModel(t, "mlp-script-dynamic.onnx")
	require.NoError(t, os.WriteFile("net.rdc", []byte("input = f32[36]\noutputs = 4\nmodel = dense(7) ; relu ; dense(outputs)\n"), 0o600))
	steps := func(model string) int {
		code, stdout, stderr := rdcc("compile --emit program --entry step " + model)
		require.Zero(t, code, stderr)
		return strings.Count(stdout, "\nstep ")
	}
	require.Positive(t, steps("net.rdc"))
	require.Equal(t, steps("net.rdc"), steps("net.onnx"))
}

func TestAnONNXModelWithTooFewOutputsIsRefused(t *testing.T) {
	importedModel(t, "mlp-script-fixed.onnx")
	writeClasses(t, 5)
	code, _, stderr := rdcc("train net.onnx --data d.csv")
	require.Equal(t, 1, code)
	require.Contains(t, stderr, "the data has 5 classes, but the model's outputs number 4")
}
