package rdc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// callable is every exported operation.
var callable = []any{
	rdc.Abs, rdc.Acos, rdc.Acosh, rdc.Add[value, value], rdc.And, rdc.ArgMax, rdc.ArgMaxPool, rdc.ArgMin, rdc.Asin,
	rdc.Asinh, rdc.Atan, rdc.Atan2[value, float64], rdc.Atanh, rdc.Attention, rdc.AttentionWeights, rdc.AvgPool,
	rdc.BinaryCrossEntropy, rdc.Broadcast, rdc.Cast, rdc.Ceil, rdc.Chunk, rdc.Clip[int, value], rdc.Concat, rdc.Conv,
	rdc.ConvTranspose, rdc.Cos, rdc.Cosh, rdc.CrossEntropy, rdc.CumSum, rdc.DeriveKey[value], rdc.Div[value, int],
	rdc.Dropout, rdc.ELU, rdc.Einsum, rdc.Equal[value, int], rdc.Erf, rdc.Erfc, rdc.Exp, rdc.Expm1, rdc.Floor, rdc.FlushSubnormal,
	rdc.GELU, rdc.GELUTanh, rdc.Gather, rdc.Greater[value, value], rdc.GreaterEqual[float64, value], rdc.HardSigmoid,
	rdc.HardSwish, rdc.Index, rdc.LeakyReLU, rdc.Less[value, value], rdc.LessEqual[int, int], rdc.Log, rdc.Log1p,
	rdc.LogSigmoid, rdc.LogSoftmax, rdc.LogSumExp, rdc.MatMul, rdc.Max, rdc.MaxPool, rdc.Maximum[value, value], rdc.Mean,
	rdc.Min, rdc.Minimum[value, float64], rdc.Mish, rdc.Mod[value, value], rdc.MoveAxis, rdc.Mul[value, value], rdc.Neg,
	rdc.Norm, rdc.Not, rdc.NotEqual[value, value], rdc.OneHot, rdc.Or, rdc.Pad[float64], rdc.Pad[value],
	rdc.Pow[value, value], rdc.Prod, rdc.RMSNormalize, rdc.RandomNormal, rdc.RandomUniform, rdc.ReLU, rdc.Rem[int, value],
	rdc.Reshape, rdc.Reverse, rdc.Round, rdc.Rsqrt, rdc.SELU, rdc.ScatterAdd, rdc.Select[value, float64], rdc.SiLU,
	rdc.Sigmoid, rdc.Sign, rdc.Sin, rdc.Sinh, rdc.Slice, rdc.SliceStep, rdc.Softmax, rdc.Softplus, rdc.Split, rdc.Sqrt,
	rdc.Square, rdc.Squeeze, rdc.Stack, rdc.Standardize, rdc.StopGradient, rdc.Sub[value, value], rdc.Sum, rdc.SumPool,
	rdc.SwapAxes, rdc.TakeAlong, rdc.Tan, rdc.Tanh, rdc.Tile, rdc.Transpose, rdc.Unsqueeze, rdc.Unstack, rdc.Variance,
	rdc.ArgSort, rdc.Cholesky, rdc.CumProd, rdc.Det, rdc.Digamma, rdc.DynamicSlice, rdc.Eigh, rdc.Lgamma, rdc.LogDet,
	rdc.Solve, rdc.SolveTriangular, rdc.Sort, rdc.TopK, rdc.UpdateSlice,
	rdc.ZerosLike, (*rdc.Builder).CausalMask, (*rdc.Builder).Iota, (*rdc.Builder).Full,
}

// careless draws arguments that are mostly plausible, and now and then absurd.
type careless struct {
	*rand.Rand
	b    *rdc.Builder
	rank int
}

func oneOf[T any](c careless, choices ...T) T { return choices[c.IntN(len(choices))] }

func (c careless) rarely() bool { return c.IntN(12) == 0 }

func (c careless) number(least int) int {
	if c.rarely() {
		return oneOf(c, -1, -7, 1<<30, math.MaxInt32, 1<<32, 1<<62, math.MaxInt, math.MinInt)
	}
	return least + c.IntN(3-least)
}

func (c careless) numbers(count, least int) []int {
	if c.rarely() {
		count = c.IntN(5)
	}
	ns := make([]int, count)
	for i := range ns {
		ns[i] = c.number(least)
	}
	return ns
}

func (c careless) tensorType() rdc.Type {
	return oneOf(c, rdc.F32, rdc.F32, rdc.F32, rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool).Of(c.numbers(c.rank, c.IntN(3))...)
}

func (c careless) argument(t reflect.Type) any {
	switch reflect.Zero(t).Interface().(type) {
	case value:
		if c.rarely() {
			return oneOf(c, value{}, rdc.NewBuilder().Input("foreign", rdc.F32.Of(2)))
		}
		return c.b.Input("", c.tensorType())
	case int:
		return c.number(-1)
	case bool:
		return oneOf(c, false, true)
	case float64:
		return oneOf(c, 0, 0.5, 1, -1, 1e300, inf, nan)
	case string:
		return oneOf(c, "", "->", "i", "ii", "i,i", "ij,jk->ik", "...i,i...->...", "...,...", "i->ii", "i->...", "1", "....", "i->i->i", "\xff")
	case rdc.DType:
		return rdc.DType(c.IntN(6))
	case rdc.Type:
		return c.tensorType()
	case rdc.Window:
		return rdc.Window{Size: c.numbers(c.IntN(2), 1), Stride: c.numbers(c.IntN(2), 1), Dilation: c.numbers(c.IntN(2), 1), Padding: c.numbers(c.IntN(2), 0)}
	}
	return c.b
}

// call returns the results of f on careless arguments.
func (c careless) call(t *testing.T, f reflect.Value) (results []value) {
	var arguments []reflect.Value
	for i := range f.Type().NumIn() {
		kind, count := f.Type().In(i), 1
		if kind.Kind() == reflect.Slice {
			kind, count = kind.Elem(), c.IntN(3)
		}
		for range count {
			arguments = append(arguments, reflect.ValueOf(c.argument(kind)))
		}
	}
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("%v%v panics: %v", f.Type(), describe(arguments), cause)
		}
	}()
	result := f.Call(arguments)[0].Interface()
	if v, ok := result.(value); ok {
		return []value{v}
	}
	return result.([]value)
}

func describe(arguments []reflect.Value) (words []string) {
	for _, a := range arguments {
		words = append(words, fmt.Sprint(a))
	}
	return words
}

// Whatever builds must also differentiate and, if it is small, run.
func TestNoArgumentCausesAPanic(t *testing.T) {
	for i, f := range callable {
		random, function := rand.New(rand.NewPCG(uint64(i), 0)), reflect.ValueOf(f)
		for range 20 << function.Type().NumIn() {
			c := careless{random, rdc.NewBuilder(), random.IntN(5)}
			d, err := c.b.Build(c.call(t, function)...)
			if err != nil {
				continue
			}
			reverse, err := rdc.VJP(d)
			require.NoError(t, err, d)
			if inputs := smallInputs(reverse); inputs != nil {
				if _, err = eval.Run(reverse, inputs...); err != nil {
					require.ErrorContains(t, err, "out of range", d)
				}
			}
		}
	}
}

// smallInputs returns zeros, or nil if the diagram holds a large tensor.
func smallInputs(d *rdc.Diagram) (inputs arrays) {
	for _, label := range d.Graph().WireLabels() {
		size := 1
		for _, n := range d.TypeOf(label).Shape {
			size *= max(n, 1)
		}
		if size > 1000 {
			return nil
		}
	}
	for _, p := range d.Inputs() {
		inputs = append(inputs, rdc.NewArray(p.Type))
	}
	return inputs
}
