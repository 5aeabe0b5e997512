package onnx_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
)

// answers are PyTorch's, as bench/peers/oracle/exported.py writes them.
type answers struct {
	Shape     []int
	X, Y      []float64
	Gradients map[string][]float64
}

func readAnswers(t *testing.T, model string) (a answers) {
	text, err := os.ReadFile(filepath.Join("testdata", model+".json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &a))
	return a
}

func (a answers) input(t *testing.T, dtype rdc.DType) *tensor.Dense {
	x := rdc.NewArray(dtype.Of(a.Shape...))
	copy(x.Floats, a.X)
	for i := range x.Ints {
		x.Ints[i] = int64(a.X[i])
	}
	dense, err := x.Tensor()
	require.NoError(t, err)
	return dense
}

func floats(t *testing.T, x *tensor.Dense) []float64 {
	a, err := rdc.ArrayOf(x)
	require.NoError(t, err)
	return a.Floats
}

func agree(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return max(x-y, y-x) <= 1e-6+1e-3*max(y, -y) })
}

func sorted(values []float64) []float64 { return slices.Sorted(slices.Values(values)) }

// gradients differentiates the sum of the outputs' sines.
func gradients(t *testing.T, model *models.Model, x, y *tensor.Dense) map[string][]float64 {
	sines := func(output, _ rdc.Value) rdc.Value { return rdc.Sum(rdc.Sin(output)) }
	trainer, err := models.NewTrainer(model, sines, models.SGD{Rate: 1})
	require.NoError(t, err)
	found := map[string][]float64{}
	for _, v := range model.Variables() {
		if v.Trainable {
			found[v.Name] = floats(t, v.Value)
		}
	}
	_, err = trainer.Step(x, y)
	require.NoError(t, err)
	for _, v := range model.Variables() {
		for i, after := range floats(t, v.Value)[:len(found[v.Name])] {
			found[v.Name][i] -= after
		}
	}
	return found
}

func TestExportsGivePyTorchsAnswers(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*-*.onnx")
	require.Len(t, paths, 30)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			kind, _, _ := strings.Cut(filepath.Base(path), "-")
			want := readAnswers(t, kind)
			m, err := onnx.Load(path)
			require.NoError(t, err)
			example, err := m.Example()
			require.NoError(t, err)
			model, err := models.New(m.Network(), example, models.Options{})
			require.NoError(t, err)
			x := want.input(t, example.DType)
			y, err := model.Predict(x)
			require.NoError(t, err)
			require.True(t, agree(floats(t, y), want.Y), "%v is not %v", y, want.Y)

			if kind == "cnn" {
				// The first convolution and its normalisation have become other weights.
				for _, name := range []string{"0.weight", "0.bias", "1.weight", "1.bias"} {
					delete(want.Gradients, name)
				}
			}
			// Exporters rename, transpose, split and join weights, so compare them as one collection.
			var all, expected []float64
			for name, g := range gradients(t, model, x, y) {
				if kind != "cnn" || want.Gradients[name] != nil {
					all = append(all, g...)
				}
				if same := want.Gradients[name]; same != nil {
					require.True(t, agree(g, same), "%s: %v is not %v", name, g, same)
				}
			}
			for _, g := range want.Gradients {
				expected = append(expected, g...)
			}
			require.Equal(t, len(expected), len(all), "PyTorch's parameters are trained, and nothing else")
			require.True(t, agree(sorted(all), sorted(expected)))
		})
	}
}
