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

// operationFunc takes two matrices of one type.
type operationFunc = func(x, y rdc.Value) rdc.Value

func operationUnary(f func(rdc.Value) rdc.Value) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x) }
}

func operationAlong(f func(rdc.Value, ...int) rdc.Value, axes ...int) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x, axes...) }
}

func operationOnAxis(f func(rdc.Value, int) rdc.Value, axis int) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x, axis) }
}

func operationCast(to rdc.DType) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return rdc.Cast(x, to) }
}

// operationIndices returns count positions below size, with repeats.
func operationIndices(x rdc.Value, d rdc.DType, count, size int) rdc.Value {
	a := rdc.NewArray(d.Of(count))
	for i := range a.Ints {
		a.Ints[i] = int64(i * i % max(size, 1))
	}
	return x.Builder().ConstArray(a)
}

// operationPositive keeps clear of the poles at zero.
func operationPositive(x rdc.Value) rdc.Value { return rdc.Add(rdc.Abs(x), 1) }

var operationsOnAnything = map[string]operationFunc{
	"equal": rdc.Equal[rdc.Value, rdc.Value], "not equal": rdc.NotEqual[rdc.Value, rdc.Value],
	"to f32": operationCast(rdc.F32), "to f64": operationCast(rdc.F64), "to bool": operationCast(rdc.Bool),
	"to i32": operationCast(rdc.I32), "to i64": operationCast(rdc.I64),
	"stop gradient": operationUnary(rdc.StopGradient), "zeros": operationUnary(rdc.ZerosLike),
	"transpose": operationAlong(rdc.Transpose), "reshape": operationAlong(rdc.Reshape, -1),
	"select":    func(x, y rdc.Value) rdc.Value { return rdc.Select(rdc.Cast(x, rdc.Bool), x, y) },
	"broadcast": func(x, _ rdc.Value) rdc.Value { return rdc.Broadcast(rdc.Unsqueeze(x, 1), 2, x.Dim(0), 3, x.Dim(1)) },
	"gather rows": func(x, _ rdc.Value) rdc.Value {
		return rdc.Gather(x, operationIndices(x, rdc.I32, 2*x.Dim(0), x.Dim(0)), 0)
	},
	"gather columns": func(x, _ rdc.Value) rdc.Value {
		return rdc.Gather(x, operationIndices(x, rdc.I64, x.Dim(1), x.Dim(1)), 1)
	},
}

var operationsOnNumbers = map[string]operationFunc{
	"neg": operationUnary(rdc.Neg), "abs": operationUnary(rdc.Abs), "sign": operationUnary(rdc.Sign), "relu": operationUnary(rdc.ReLU),
	"add": rdc.Add[rdc.Value, rdc.Value], "sub": rdc.Sub[rdc.Value, rdc.Value],
	"mul": rdc.Mul[rdc.Value, rdc.Value], "div": rdc.Div[rdc.Value, rdc.Value],
	"maximum": rdc.Maximum[rdc.Value, rdc.Value], "minimum": rdc.Minimum[rdc.Value, rdc.Value],
	"less": rdc.Less[rdc.Value, rdc.Value], "less or equal": rdc.LessEqual[rdc.Value, rdc.Value],
	"sum": operationAlong(rdc.Sum), "sum of columns": operationAlong(rdc.Sum, 0), "sum of rows": operationAlong(rdc.Sum, 1),
	"max": operationAlong(rdc.Max), "max of columns": operationAlong(rdc.Max, 0), "max of rows": operationAlong(rdc.Max, 1),
	"min": operationAlong(rdc.Min), "min of columns": operationAlong(rdc.Min, 0), "min of rows": operationAlong(rdc.Min, 1),
	"iota": func(x, _ rdc.Value) rdc.Value { return rdc.Add(x, x.Builder().Iota(x.Type())) },
	"scatter": func(x, _ rdc.Value) rdc.Value {
		return rdc.ScatterAdd(x, operationIndices(x, rdc.I32, x.Dim(0), 3), 0, 3)
	},
}

var operationsOnFloats = map[string]operationFunc{
	"sqrt": operationUnary(rdc.Sqrt), "exp": operationUnary(rdc.Exp), "log": operationUnary(rdc.Log),
	"tanh": operationUnary(rdc.Tanh), "sigmoid": operationUnary(rdc.Sigmoid), "erf": operationUnary(rdc.Erf),
	"flush": operationUnary(rdc.FlushSubnormal), "mean": operationAlong(rdc.Mean, 0),
	"softmax": operationOnAxis(rdc.Softmax, 1), "log softmax": operationOnAxis(rdc.LogSoftmax, 0),
	"pow":    func(x, y rdc.Value) rdc.Value { return rdc.Pow(operationPositive(x), y) },
	"cube":   func(x, _ rdc.Value) rdc.Value { return rdc.Pow(x, 3) },
	"matmul": func(x, y rdc.Value) rdc.Value { return rdc.MatMul(x, rdc.Transpose(y)) },
	"batched matmul": func(x, y rdc.Value) rdc.Value {
		return rdc.MatMul(rdc.Unsqueeze(x, 2), rdc.Unsqueeze(y, 1))
	},
}

// operationsOnRows need at least one column.
var operationsOnRows = map[string]operationFunc{
	"argmax": operationOnAxis(rdc.ArgMax, 1), "argmin": operationOnAxis(rdc.ArgMin, 1),
	"one-hot": func(x, _ rdc.Value) rdc.Value { return rdc.OneHot(rdc.ArgMax(x, 1), x.Dim(1)) },
	"cross-entropy": func(x, y rdc.Value) rdc.Value {
		return rdc.CrossEntropy(rdc.Cast(x, rdc.F32), rdc.ArgMax(y, 1))
	},
}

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
		{map[string]operationFunc{"not": operationUnary(rdc.Not), "and": rdc.And, "or": rdc.Or}, []rdc.DType{rdc.Bool}, all},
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
		if slices.ContainsFunc(d.Graph().WireLabels(), func(l int32) bool { return d.TypeOf(l).DType == rdc.F32 }) {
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
