package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/onnx"
)

// standardCases is where Debian's libonnx-testdata puts ONNX's own cases.
const standardCases = "/usr/share/libonnx-testdata/data"

func readCaseArray(t *testing.T, dir, kind string, i int) *npy.Array {
	data, err := os.ReadFile(fmt.Sprintf("%s/test_data_set_0/%s_%d.pb", dir, kind, i))
	require.NoError(t, err)
	a, err := onnx.ParseTensor(data)
	require.NoError(t, err)
	converted, err := call.NumPy(a)
	require.NoError(t, err)
	return converted
}

// runCase returns false if the case is refused, and fails the test on a wrong answer.
func runCase(t *testing.T, dir string) bool {
	path, scratch, inputs := filepath.Join(dir, "model.onnx"), t.TempDir(), call.Arrays{}
	in, out := filepath.Join(scratch, "in.npz"), filepath.Join(scratch, "out.npz")
	m, refusal := onnx.Load(path)
	if refusal == nil {
		for i, input := range m.Inputs() {
			inputs[input.Name] = readCaseArray(t, dir, "input", i)
		}
	}
	require.NoError(t, inputs.WriteFile(in))
	var printed strings.Builder
	if code := run([]string{"run", path, "--inputs", in, "--out", out}, &printed, &printed); code != 0 {
		t.Log(printed.String())
		require.Equal(t, 1, code)
		require.Regexp(t, `^rdcc: (.*not supported.*|the \w+ that makes .*: .+)\n$`, printed.String())
		require.NoFileExists(t, out)
		return false
	}
	outputs, err := call.ReadFile(out)
	require.NoError(t, err)
	for i, name := range m.Outputs() {
		requireClose(t, readCaseArray(t, dir, "output", i), outputs[name], 1e-7, name)
	}
	return true
}

// requireClose has the relative tolerance of ONNX's own test runner, and none for integers.
func requireClose(t *testing.T, want, got *npy.Array, absolute float64, name string) {
	t.Helper()
	require.NotNil(t, got, name)
	require.Equal(t, fmt.Sprint(want.Type, want.Shape), fmt.Sprint(got.Type, got.Shape), name)
	for i := range want.Len() {
		near := want.Type.Kind == npy.Float && !math.IsInf(want.Float(i), 0) && math.Abs(got.Float(i)-want.Float(i)) <= absolute+1e-3*math.Abs(want.Float(i))
		if !near {
			require.Equal(t, want.Text(i), got.Text(i), "element %d of %s", i, name)
		}
	}
}

func TestStandardCasesPassOrAreRefused(t *testing.T) {
	var cases []string
	for _, group := range []string{"node", "pytorch-converted", "pytorch-operator"} {
		found, _ := filepath.Glob(filepath.Join(standardCases, group, "test_*"))
		cases = append(cases, found...)
	}
	if len(cases) == 0 && os.Getenv("CI") == "" {
		t.Skip("libonnx-testdata is not installed")
	}
	passed := 0
	for _, dir := range cases {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			if runCase(t, dir) {
				passed++
			}
		})
	}
	t.Logf("%d of %d cases pass", passed, len(cases))
	require.GreaterOrEqual(t, passed, 750)
}
