package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
)

func ran(t *testing.T, line string, inputs, cotangents call.Arrays) call.Arrays {
	t.Helper()
	require.NoError(t, inputs.WriteFile("in.npz"))
	if cotangents != nil {
		require.NoError(t, cotangents.WriteFile("ct.npz"))
		line += " --cotangents ct.npz"
	}
	code, _, stderr := rdcc("run " + line + " --inputs in.npz --out out.npz")
	require.Zero(t, code, stderr)
	results, err := call.ReadFile("out.npz")
	require.NoError(t, err)
	return results
}

func numpy[T npy.Number | bool](t *testing.T, values []T, shape ...int) *npy.Array {
	a, err := npy.New(values, shape...)
	require.NoError(t, err)
	return a
}

// withPyTorchFiles moves to a folder that has the fixtures, and a .rdc file for each.
func withPyTorchFiles(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../models/weights/testdata")))
	t.Chdir(dir)
	for name, source := range map[string]string{
		"mlp": "input = f32[4]\nmodel = flatten ; dense(4) ; tanh ; dense(4)",
		"cnn": "input = f32[2, 3, 3]\nmodel = conv(2, 2) ; batch_norm ; relu ; flatten ; dense(3)",
		"gru": "input = f32[4, 3]\nmodel = gru(3) ; gru(3) ; last ; dense(3)",
	} {
		require.NoError(t, os.WriteFile(name+".rdc", []byte(source), 0o600))
	}
}

func TestPyTorchWeightsGivePyTorchOutputsAndGradients(t *testing.T) {
	withPyTorchFiles(t)
	for name, flags := range map[string]string{"mlp": "", "cnn": "", "gru": " --rename rnn=0,rnn.l1=1 --rename head=3"} {
		want, err := call.ReadFile(name + ".npz")
		require.NoError(t, err)
		got := ran(t, name+".rdc --weights "+name+".safetensors"+flags, call.Arrays{"x": want["x"]}, call.Arrays{"y": want["cotangent"]})
		requireClose(t, want["y"], got["y"], 1e-6, name)
		requireClose(t, want["grad.x"], got["grad.x"], 1e-6, name)
		assert.NotContains(t, got, "grad.1.running_mean")
	}
}

func TestTrainingStartsFromWeightsAndARunsOwnFileLoads(t *testing.T) {
	withPyTorchFiles(t)
	want, err := call.ReadFile("mlp.npz")
	require.NoError(t, err)
	x, y := numpy(t, make([]float32, 16), 4, 4), numpy(t, []int64{0, 1, 2, 3}, 4)
	require.NoError(t, call.Arrays{"x_train": x, "y_train": y, "x_test": x, "y_test": y}.WriteFile("data.npz"))
	lastJSON(t, "train mlp.rdc --weights mlp.safetensors --data data.npz --task classification --steps 1 --lr 1e-12 --out tuned")
	require.NoError(t, os.Remove("mlp.safetensors"))
	lastJSON(t, "train --resume --steps 2 --out tuned")
	for _, model := range []string{"tuned", "mlp.rdc --weights " + filepath.Join("tuned", "model.safetensors")} {
		requireClose(t, want["y"], ran(t, model, call.Arrays{"x": want["x"]}, nil)["y"], 1e-6, model)
	}
}

// writeOddModel writes a model with awkward names, a scalar, an empty array and booleans.
func writeOddModel(t *testing.T) call.Arrays {
	b := rdc.NewBuilder()
	x, n, empty := b.Input("/a/b:0", rdc.F32.Of()), b.Input("../n", rdc.I32.Of(2)), b.Input("é", rdc.F32.Of(0, 2))
	d, err := b.Build(rdc.Mul(x, b.Input("0.bias", rdc.F32.Of(4))), rdc.Sqrt(x), rdc.Greater(n, 1), rdc.Neg(empty))
	require.NoError(t, err)
	bias := rdc.Array{Type: rdc.F32.Of(4), Floats: []float64{1, 2, 3, 4}}
	file, err := onnx.Export(d.WithOutputNames("y:0", "root", "big", "none"), onnx.ExportOptions{Values: map[string]rdc.Array{"0.bias": bias}})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile("odd.onnx", file, 0o600))
	return call.Arrays{"/a/b:0": numpy(t, []float64{0}), "../n": numpy(t, []int64{1, 2}, 2), "é": numpy(t, []float64{}, 0, 2)}
}

func TestRunKeepsNamesAndTypes(t *testing.T) {
	t.Chdir(t.TempDir())
	got := ran(t, "odd.onnx", writeOddModel(t), call.Arrays{"y:0": numpy(t, []int64{1, 1, 1, 1}, 4)})
	zeros, empty := numpy(t, make([]float32, 4), 4), numpy(t, []float32{}, 0, 2)
	want := call.Arrays{
		"y:0": zeros, "root": numpy(t, []float32{0}), "big": numpy(t, []bool{false, true}, 2), "none": empty,
		"grad./a/b:0": numpy(t, []float32{10}), "grad.é": empty, "grad.0.bias": zeros,
	}
	assert.Len(t, got, len(want))
	for name := range want {
		requireClose(t, want[name], got[name], 0, name)
	}
}

func TestRunSizesAnUntrainedModelByItsInput(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("net.rdc", []byte("model = dense(10)"), 0o600))
	for _, model := range []string{"linear", "net.rdc"} {
		got := ran(t, model, call.Arrays{"x": numpy(t, make([]float64, 14), 2, 7)}, call.Arrays{"y": numpy(t, make([]float64, 20), 2, 10)})
		assert.Equal(t, []int{2, 7}, got["grad.x"].Shape, model)
	}
}

func TestRunNamesWhatIsWrong(t *testing.T) {
	withPyTorchFiles(t)
	odd, row := writeOddModel(t), numpy(t, make([]float64, 4), 1, 4)
	lastJSON(t, "train linear --steps 1 --out trained")
	require.NoError(t, call.Arrays{"x": numpy(t, make([]float64, 12), 1, 4, 3)}.WriteFile("gru-x.npz"))
	odd["../n"] = numpy(t, []float64{1, 1.5}, 2)
	for name, arrays := range map[string]call.Arrays{"odd.npz": odd, "x.npz": {"x": row}, "z.npz": {"z": row}, "y.npz": {"y": odd["../n"]}} {
		require.NoError(t, arrays.WriteFile(name))
	}
	for line, want := range map[string]string{
		"trained --inputs x.npz":                               "the input x must be f32[batch,64], not f32[1,4]",
		"mlp --inputs z.npz":                                   `there is no array for the input "x"; the array "z" is not an input`,
		"odd.onnx --inputs odd.npz":                            "element 1 is 1.5",
		"absent.onnx --inputs x.npz":                           "absent.onnx",
		"mlp.rdc --inputs x.npz --cotangents z.npz":            `the cotangents ["z"] are not named after float outputs, which are ["y"]`,
		"mlp.rdc --inputs x.npz --cotangents y.npz":            "must be f32[1,4] like the output, not f32[2]",
		"mlp.rdc --inputs x.npz --weights x.npz":               "is a zip file",
		"gru.rdc --inputs gru-x.npz --weights gru.safetensors": "--rename OLD=NEW",
		"odd.onnx --inputs x.npz --weights mlp.safetensors":    `unexpected "0.weight", "2.bias", "2.weight"`,
	} {
		code, _, stderr := rdcc("run --out out.npz " + line)
		assert.Equal(t, 1, code, line)
		assert.Contains(t, stderr, want)
		assert.NoFileExists(t, "out.npz")
	}
}
