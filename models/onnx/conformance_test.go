package onnx

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// testData is where Debian's libonnx-testdata puts ONNX's own cases.
const testData = "/usr/share/libonnx-testdata/data"

func readArray(path string) (rdc.Array, error) {
	data, err := os.ReadFile(path)
	var t proto.Tensor
	if err == nil {
		err = proto.Unmarshal(data, &t)
	}
	if err != nil {
		return rdc.Array{}, err
	}
	return t.Array()
}

// runCase returns the error if the case is refused, and fails the test on a wrong answer.
func runCase(t *testing.T, dir string) error {
	m, err := Load(filepath.Join(dir, "model.onnx"))
	if err != nil {
		return err
	}
	inputs := map[string]rdc.Array{}
	for i, in := range m.Inputs() {
		inputs[in.Name], err = readArray(fmt.Sprintf("%s/test_data_set_0/input_%d.pb", dir, i))
		require.NoError(t, err)
	}
	d, arrays, err := m.Diagram(inputs)
	if err != nil {
		return err
	}
	program, err := lower.Compile(d, lower.Options{})
	require.NoError(t, err)
	tensors := make([]*tensor.Dense, len(arrays))
	for i, a := range arrays {
		tensors[i], err = a.Tensor()
		require.NoError(t, err)
	}
	outputs, err := program.Run(tensors...)
	require.NoError(t, err)
	for i, output := range outputs {
		want, err := readArray(fmt.Sprintf("%s/test_data_set_0/output_%d.pb", dir, i))
		require.NoError(t, err)
		got, err := rdc.ArrayOf(output)
		require.NoError(t, err)
		if !got.Type.Equal(want.Type) || !slices.Equal(got.Ints, want.Ints) || !slices.EqualFunc(got.Floats, want.Floats, isClose) {
			t.Errorf("output %d is %.200s, not %.200s", i, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	return nil
}

// isClose has the tolerance of ONNX's own test runner.
func isClose(got, want float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= 1e-7+1e-3*math.Abs(want)
}

func TestStandardCasesPassOrAreRefused(t *testing.T) {
	var cases []string
	for _, group := range []string{"node", "pytorch-converted", "pytorch-operator"} {
		found, _ := filepath.Glob(filepath.Join(testData, group, "test_*"))
		cases = append(cases, found...)
	}
	if len(cases) == 0 {
		t.Skip("libonnx-testdata is not installed")
	}
	passed := 0
	for _, dir := range cases {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			if err := runCase(t, dir); err != nil {
				t.Log("refused:", err)
			} else if !t.Failed() {
				passed++
			}
		})
	}
	t.Logf("%d of %d cases pass", passed, len(cases))
	require.GreaterOrEqual(t, passed, 750)
}
