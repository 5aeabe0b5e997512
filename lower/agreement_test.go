package lower_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

func TestEveryOperationMatchesTheInterpreter(t *testing.T) {
	floats, numbers := []rdc.DType{rdc.F32, rdc.F64}, []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64}
	full := [][]int{{1, 1}, {5, 1}, {1, 9}, {7, 35}, {0, 3}}
	all := append(slices.Clone(full), []int{3, 0})
	for _, group := range []struct {
		operations map[string]operationFunc
		dtypes     []rdc.DType
		shapes     [][]int
	}{
		{operationsOnAnything, append(slices.Clone(numbers), rdc.Bool), all},
		{operationsOnNumbers, numbers, all},
		{operationsOnFloats, floats, all},
		{operationsOnRows, numbers, full},
		{operationsOnBooleans, []rdc.DType{rdc.Bool}, all},
	} {
		for name, f := range group.operations {
			for _, dtype := range group.dtypes {
				for _, shape := range group.shapes {
					t.Run(fmt.Sprint(name, " ", dtype.Of(shape...)), func(t *testing.T) { operationCheck(t, f, dtype.Of(shape...)) })
				}
			}
		}
	}
}

func operationCheck(t *testing.T, f operationFunc, operand rdc.Type) {
	b := rdc.NewBuilder()
	value, err := b.Build(f(b.Input("x", operand), b.Input("y", operand)))
	require.NoError(t, err)
	reverse, err := rdc.VJP(value)
	require.NoError(t, err)
	for _, d := range []*rdc.Diagram{value, reverse} {
		inputs, tolerance := operationInputs(d), 1e-12
		if hasFloat32(d) {
			tolerance = 1e-5
		}
		want, err := eval.Run(d, inputs...)
		require.NoError(t, err)
		for _, kernels := range runtime.KernelSets() {
			got, err := operationRun(d, lower.Options{Kernels: kernels}, inputs)
			require.NoError(t, err, kernels)
			operationCompare(t, want, got, tolerance, kernels)
		}
	}
}

// operationInputs draws quarters, which are exact in float32 and often tie.
func operationInputs(d *rdc.Diagram) (inputs []rdc.Array) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, port := range d.Inputs() {
		a := rdc.NewArray(port.Type)
		for i := range a.Floats {
			a.Floats[i] = float64(random.IntN(25)-12) / 4
		}
		for i := range a.Ints {
			if a.Ints[i] = random.Int64N(25) - 12; port.Type.DType == rdc.Bool {
				a.Ints[i] &= 1
			}
		}
		inputs = append(inputs, a)
	}
	return inputs
}

// operationRun compiles and runs a diagram. After the outputs it returns the
// inputs as the run left them.
func operationRun(d *rdc.Diagram, o lower.Options, inputs []rdc.Array) ([]rdc.Array, error) {
	program, err := lower.Compile(d, o)
	if err != nil {
		return nil, err
	}
	tensors := make([]*tensor.Dense, len(inputs))
	for i, a := range inputs {
		if tensors[i], err = a.Tensor(); err != nil {
			return nil, err
		}
	}
	outputs, err := program.Run(tensors...)
	if err != nil {
		return nil, err
	}
	arrays := make([]rdc.Array, len(outputs)+len(inputs))
	for i, x := range slices.Concat(outputs, tensors) {
		if arrays[i], err = rdc.ArrayOf(x); err != nil {
			return nil, err
		}
	}
	return arrays, nil
}

// operationCompare requires got to start with want. The tolerance is relative,
// but absolute below 1.
func operationCompare(t *testing.T, want, got []rdc.Array, tolerance float64, where string) {
	t.Helper()
	require.GreaterOrEqual(t, len(got), len(want), where)
	for k, a := range want {
		require.Equal(t, a.Type.String(), got[k].Type.String(), "%s: output %d", where, k)
		require.True(t, slices.Equal(a.Ints, got[k].Ints), "%s: output %d is %v, not %v", where, k, got[k].Ints, a.Ints)
		for i, w := range a.Floats {
			g := got[k].Floats[i]
			if same := g == w || math.IsNaN(g) && math.IsNaN(w) || math.Abs(g-w)/max(1, math.Abs(w)) <= tolerance; !same {
				t.Fatalf("%s: element %d of output %d is %v, not %v", where, i, k, g, w)
			}
		}
	}
}
