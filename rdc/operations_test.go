package rdc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

var (
	add, sub = two(rdc.Add[value, value]), two(rdc.Sub[value, value])
	mul, div = two(rdc.Mul[value, value]), two(rdc.Div[value, value])
	pow      = two(rdc.Pow[value, value])
	maximum  = two(rdc.Maximum[value, value])
	minimum  = two(rdc.Minimum[value, value])
	matMul   = two(rdc.MatMul)

	grid = floats(shape{2, 3}, 1, 5, 3, 4, 2, 6)
	ln2  = math.Ln2
	ln3  = math.Log(3)
)

func choose(in []value) value { return rdc.Select(in[0], in[1], in[2]) }

func gather(axis int) function {
	return func(in []value) value { return rdc.Gather(in[0], in[1], axis) }
}

func scatter(axis, size int) function {
	return func(in []value) value { return rdc.ScatterAdd(in[0], in[1], axis, size) }
}

func castTo(d rdc.DType) function { return func(in []value) value { return rdc.Cast(in[0], d) } }

func keyOf(n int64) rdc.Array { return typed(rdc.I64, nil, n) }

func draw(f func(value, rdc.Type) value, n int) function {
	return func(in []value) value { return f(in[0], rdc.F64.Of(n)) }
}

func first(a, _ value) value  { return a }
func second(_, b value) value { return b }

var (
	definite  = floats(shape{3, 3}, 4, 2, -2, 2, 10, 2, -2, 2, 6)
	pivoting  = floats(shape{3, 3}, 0, 2, 1, 1, 1, 0, 4, 0, 1)
	singular  = floats(shape{3, 3}, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	symmetric = floats(shape{2, 2}, 34, 12, 12, 41) // 25 along (4, -3), and 50 along (3, 4)
	unsorted  = vec(2, nan, 0, inf, 2, math.Copysign(0, -1), -nan)
	position  = typed(rdc.I32, nil, 1)
)

func triangular(upper bool) function {
	return func(in []value) value { return rdc.SolveTriangular(in[0], in[1], upper) }
}

type operation struct {
	name string
	f    function
	in   arrays
	want rdc.Array
}

// smooth operations are tested for their value and two orders of derivative.
var smooth = []operation{
	{"neg", one(rdc.Neg), arrays{vec(1, -2)}, vec(-1, 2)},
	{"abs", one(rdc.Abs), arrays{vec(1, -2)}, vec(1, 2)},
	{"sign", one(rdc.Sign), arrays{vec(3, -2)}, vec(1, -1)},
	{"square", one(rdc.Square), arrays{vec(3, -2, 0)}, vec(9, 4, 0)},
	{"flush", one(rdc.FlushSubnormal), arrays{vec(1e-310, -2)}, vec(0, -2)},
	{"sqrt", one(rdc.Sqrt), arrays{vec(4, 2)}, vec(2, math.Sqrt2)},
	{"exp", one(rdc.Exp), arrays{vec(0, 1, -ln2)}, vec(1, math.E, 0.5)},
	{"log", one(rdc.Log), arrays{vec(1, 2)}, vec(0, ln2)},
	{"tanh", one(rdc.Tanh), arrays{vec(0, ln2, -100)}, vec(0, 0.6, -1)},
	{"sigmoid", one(rdc.Sigmoid), arrays{vec(0, ln3, -1000, 1000)}, vec(0.5, 0.75, 0, 1)},
	{"erf", one(rdc.Erf), arrays{vec(0, -1)}, vec(0, -0.8427007929497149)},
	{"relu", one(rdc.ReLU), arrays{vec(-1, 2)}, vec(0, 2)},

	{"add", add, arrays{grid, vec(10, 20, 30)}, floats(shape{2, 3}, 11, 25, 33, 14, 22, 36)},
	{"sub", sub, arrays{scalar(1), vec(3, -4)}, vec(-2, 5)},
	{"mul", mul, arrays{floats(shape{2, 1}, 1, 2), vec(3, 4)}, floats(shape{2, 2}, 3, 4, 6, 8)},
	{"div", div, arrays{vec(1, -6), vec(4, 3)}, vec(0.25, -2)},
	{"pow", pow, arrays{vec(2, 9, 5), vec(3, 0.5, 0)}, vec(8, 3, 1)},
	{"cube", func(in []value) value { return rdc.Pow(in[0], 3) }, arrays{vec(-2, 0)}, vec(-8, 0)},
	{"power zero", func(in []value) value { return rdc.Pow(in[0], 0) }, arrays{vec(-2, 0)}, vec(1, 1)},
	{"number first", func(in []value) value { return rdc.Div(1.5, in[0]) }, arrays{vec(3)}, vec(0.5)},
	{"maximum", maximum, arrays{vec(1, 5), vec(2, 3)}, vec(2, 5)},
	{"minimum", minimum, arrays{vec(1, 5), scalar(2)}, vec(1, 2)},
	{"select", choose, arrays{bools(1, 0), vec(1, 2), scalar(7)}, vec(1, 7)},
	{"identity", func(in []value) value { return in[0] }, arrays{vec(1, 2), vec(3)}, vec(1, 2)},
	{"reuse", func(in []value) value { return rdc.Add(rdc.Square(in[0]), in[0]) }, arrays{scalar(6)}, scalar(42)},
	{"through f32", func(in []value) value { return rdc.Cast(rdc.Square(rdc.Cast(in[0], rdc.F32)), rdc.F64) }, arrays{vec(3)}, vec(9)},

	{"reshape", along(rdc.Reshape, 3, -1), arrays{grid}, floats(shape{3, 2}, 1, 5, 3, 4, 2, 6)},
	{"unsqueeze", onAxis(rdc.Unsqueeze, -1), arrays{vec(1, 2)}, floats(shape{2, 1}, 1, 2)},
	{"broadcast", along(rdc.Broadcast, 2, 1, 2), arrays{vec(1, 2)}, floats(shape{2, 1, 2}, 1, 2, 1, 2)},
	{"transpose", along(rdc.Transpose), arrays{grid}, floats(shape{3, 2}, 1, 4, 5, 2, 3, 6)},
	{"rotate axes", along(rdc.Transpose, 1, -1, 0), arrays{floats(shape{2, 2, 2}, 0, 1, 2, 3, 4, 5, 6, 7)}, floats(shape{2, 2, 2}, 0, 4, 1, 5, 2, 6, 3, 7)},
	{"swap axes", func(in []value) value { return rdc.SwapAxes(in[0], 0, -1) }, arrays{floats(shape{1, 1, 2}, 1, 2)}, floats(shape{2, 1, 1}, 1, 2)},

	{"sum", along(rdc.Sum), arrays{grid}, scalar(21)},
	{"sum of columns", along(rdc.Sum, 0), arrays{grid}, vec(5, 7, 9)},
	{"sum of unsorted axes", along(rdc.Sum, -1, 0), arrays{floats(shape{2, 2, 1}, 1, 2, 3, 4)}, vec(4, 6)},
	{"sum of a scalar", along(rdc.Sum), arrays{scalar(2)}, scalar(2)},
	{"sum of nothing", along(rdc.Sum, 0), arrays{floats(shape{0, 2})}, vec(0, 0)},
	{"mean", along(rdc.Mean, -1), arrays{grid}, vec(3, 4)},
	{"max", along(rdc.Max, 1), arrays{grid}, vec(5, 6)},
	{"min", along(rdc.Min, 0), arrays{grid}, vec(1, 2, 3)},

	{"matmul", matMul, arrays{grid, floats(shape{3, 2}, 1, 0, 0, 1, 1, 1)}, floats(shape{2, 2}, 4, 8, 10, 8)},
	{"dot", matMul, arrays{vec(1, 2), vec(3, 4)}, scalar(11)},
	{"matrix by vector", matMul, arrays{grid, vec(1, 0, -1)}, vec(-2, -2)},
	{"vector by matrix", matMul, arrays{vec(1, 2), grid}, vec(9, 9, 15)},
	{"vector by batch", matMul, arrays{vec(1, 2), floats(shape{2, 2, 1}, 1, 2, 3, 4)}, floats(shape{2, 1}, 5, 11)},
	{"batch by batch", matMul, arrays{floats(shape{2, 1, 1, 2}, 1, 2, 3, 4), floats(shape{2, 2, 1}, 1, 0, 1, 1)}, floats(shape{2, 2, 1, 1}, 1, 3, 3, 7)},
	{"empty product", matMul, arrays{floats(shape{1, 0}), floats(shape{0, 2})}, floats(shape{1, 2}, 0, 0)},

	{"gather", gather(-1), arrays{grid, ints(2, 0, 2)}, floats(shape{2, 3}, 3, 1, 3, 6, 4, 6)},
	{"gather a row", gather(0), arrays{grid, typed(rdc.I64, nil, 1)}, vec(4, 2, 6)},
	{"gather by matrix", gather(0), arrays{vec(7, 8), typed(rdc.I32, shape{2, 1}, 1, 0)}, floats(shape{2, 1}, 8, 7)},
	{"gather nothing", gather(0), arrays{grid, ints()}, floats(shape{0, 3})},
	{"scatter", scatter(1, 2), arrays{grid, ints(1, 0, 1)}, floats(shape{2, 2}, 5, 4, 2, 10)},
	{"scatter nothing", scatter(0, 2), arrays{vec(), ints()}, vec(0, 0)},

	{"dynamic slice", func(in []value) value { return rdc.DynamicSlice(in[0], -1, in[1], 2) }, arrays{grid, position}, floats(shape{2, 2}, 5, 3, 2, 6)},
	{"update slice", func(in []value) value { return rdc.UpdateSlice(in[0], 1, in[2], in[1]) }, arrays{grid, floats(shape{2, 1}, 8, 9), position}, floats(shape{2, 3}, 1, 8, 3, 4, 9, 6)},
	{"sort", func(in []value) value { return rdc.Sort(in[0], 0, false) }, arrays{grid}, floats(shape{2, 3}, 1, 2, 3, 4, 5, 6)},
	{"top k", func(in []value) value { return first(rdc.TopK(in[0], -1, 2)) }, arrays{grid}, floats(shape{2, 2}, 5, 3, 6, 4)},
	{"cumprod", onAxis(rdc.CumProd, 1), arrays{floats(shape{2, 5}, 2, 3, -1, 0.5, 2, 2, 0, 3, 0, 1)}, floats(shape{2, 5}, 2, 6, -6, -3, -6, 2, 0, 0, 0, 0)},
	{"lgamma", one(rdc.Lgamma), arrays{vec(1, 2, 0.5, 5, 12, -0.5)}, vec(0, 0, math.Log(math.SqrtPi), math.Log(24), math.Log(39916800), math.Log(2*math.SqrtPi))},
	{"digamma", one(rdc.Digamma), arrays{vec(1, 0.5, -0.5)}, vec(-0.5772156649015329, -0.5772156649015329-2*ln2, 2-0.5772156649015329-2*ln2)},

	{"cholesky", one(rdc.Cholesky), arrays{definite}, floats(shape{3, 3}, 2, 0, 0, 1, 3, 0, -1, 1, 2)},
	{"cholesky of the symmetric part", one(rdc.Cholesky), arrays{floats(shape{1, 2, 2}, 4, 0, 4, 10)}, floats(shape{1, 2, 2}, 2, 0, 1, 3)},
	{"solve", two(rdc.Solve), arrays{pivoting, vec(7, 3, 7)}, vec(1, 2, 3)},
	{"solve a batch", two(rdc.Solve), arrays{floats(shape{2, 1, 1}, 2, 4), floats(shape{1, 2}, 8, 4)}, floats(shape{2, 1, 2}, 4, 2, 2, 1)},
	{"solve for a batch", two(rdc.Solve), arrays{floats(shape{2, 2}, 0, 2, 1, 0), floats(shape{2, 2, 1}, 2, 3, 4, 5)}, floats(shape{2, 2, 1}, 3, 1, 5, 2)},
	{"solve lower", triangular(false), arrays{definite, vec(4, 22, 20)}, vec(1, 2, 3)},
	{"solve upper", triangular(true), arrays{definite, vec(2, 26, 18)}, vec(1, 2, 3)},
	{"det", one(rdc.Det), arrays{pivoting}, scalar(-6)},
	{"log det", func(in []value) value { return first(rdc.LogDet(in[0])) }, arrays{pivoting}, scalar(ln2 + ln3)},
	{"sign of det", func(in []value) value { return second(rdc.LogDet(in[0])) }, arrays{pivoting}, scalar(-1)},
	{"eigenvalues", func(in []value) value { return first(rdc.Eigh(in[0])) }, arrays{symmetric}, vec(25, 50)},
	{"eigenvectors", func(in []value) value { return second(rdc.Eigh(in[0])) }, arrays{symmetric}, floats(shape{2, 2}, 0.8, 0.6, -0.6, 0.8)},
	{"eigenpairs", func(in []value) value {
		w, v := rdc.Eigh(in[0])
		return rdc.MatMul(rdc.Mul(v, w), rdc.Transpose(v))
	}, arrays{definite}, definite},

	{"softmax", onAxis(rdc.Softmax, -1), arrays{vec(1000, 1000+ln3)}, vec(0.25, 0.75)},
	{"softmax of columns", onAxis(rdc.Softmax, 0), arrays{floats(shape{2, 2}, 0, 1, ln3, 1)}, floats(shape{2, 2}, 0.25, 0.5, 0.75, 0.5)},
	{"log softmax", onAxis(rdc.LogSoftmax, 0), arrays{vec(3, 3)}, vec(-ln2, -ln2)},
	{"cross-entropy", two(rdc.CrossEntropy), arrays{floats(shape{2, 2}, 0, 0, ln3, 0), ints(0, 1)}, vec(ln2, 2*ln2)},
}

// exact operations have no derivative to compare at these inputs.
var exact = []operation{
	{"equal", two(rdc.Equal[value, value]), arrays{vec(1, 2, nan), vec(1, 3, nan)}, bools(1, 0, 0)},
	{"not equal", two(rdc.NotEqual[value, value]), arrays{vec(1, 2, nan), vec(1, 3, nan)}, bools(0, 1, 1)},
	{"less", two(rdc.Less[value, value]), arrays{vec(1, 2, 3, nan), scalar(2)}, bools(1, 0, 0, 0)},
	{"less or equal", two(rdc.LessEqual[value, value]), arrays{ints(1, 2, 3), ints(2)}, bools(1, 1, 0)},
	{"greater", two(rdc.Greater[value, value]), arrays{ints(1, 2, 3), ints(2)}, bools(0, 0, 1)},
	{"greater or equal", two(rdc.GreaterEqual[value, value]), arrays{vec(1, 2, 3, nan), scalar(2)}, bools(0, 1, 1, 0)},
	{"not", one(rdc.Not), arrays{bools(0, 1)}, bools(1, 0)},
	{"and", two(rdc.And), arrays{bools(0, 1, 0, 1), bools(0, 0, 1, 1)}, bools(0, 0, 0, 1)},
	{"or", two(rdc.Or), arrays{bools(0, 1, 0, 1), bools(0, 0, 1, 1)}, bools(0, 1, 1, 1)},
	{"select integers", choose, arrays{bools(1, 0), ints(1, 2), ints(3, 4)}, ints(1, 4)},
	{"select numbers", func(in []value) value { return rdc.Cast(rdc.Select(in[0], 1, 0.5), rdc.F64) }, arrays{bools(1, 0)}, vec(1, 0.5)},
	{"cast saturates", castTo(rdc.I32), arrays{vec(-1.9, 1e10, -inf, nan)}, ints(-1, math.MaxInt32, math.MinInt32, 0)},
	{"cast wraps", castTo(rdc.I32), arrays{typed(rdc.I64, shape{1}, 1<<32+5)}, ints(5)},
	{"cast to bool", castTo(rdc.Bool), arrays{vec(0, 0.1, nan)}, bools(0, 1, 1)},
	{"cast from bool", castTo(rdc.F64), arrays{bools(0, 1)}, vec(0, 1)},
	{"integers wrap", add, arrays{ints(math.MaxInt32), ints(1)}, ints(math.MinInt32)},
	{"integers truncate", div, arrays{ints(-7, 7, math.MinInt32), ints(2, 0, -1)}, ints(-3, 0, math.MinInt32)},
	{"integer abs", one(rdc.Abs), arrays{ints(-3, 3)}, ints(3, 3)},
	{"large literal", func(in []value) value { return rdc.Mul(in[0], math.MaxInt32) }, arrays{typed(rdc.I64, nil, 2)}, typed(rdc.I64, nil, 2*math.MaxInt32)},
	{"integer max", along(rdc.Max), arrays{ints(-3, -2)}, typed(rdc.I32, nil, -2)},
	{"max of nothing", along(rdc.Max), arrays{vec()}, scalar(-inf)},
	{"mean of nothing", along(rdc.Mean), arrays{vec()}, scalar(nan)},
	{"max with NaN", along(rdc.Max), arrays{vec(1, nan, inf)}, scalar(nan)},
	{"sign of NaN", one(rdc.Sign), arrays{vec(0, nan)}, vec(0, nan)},
	{"zero by infinity", matMul, arrays{vec(0, 1), vec(inf, 1)}, scalar(nan)},
	{"argmax", onAxis(rdc.ArgMax, 1), arrays{floats(shape{2, 3}, 1, 4, 4, 9, 0, nan)}, ints(1, 2)},
	{"argmin", onAxis(rdc.ArgMin, 0), arrays{grid}, ints(0, 1, 0)},
	{"argsort", func(in []value) value { return rdc.ArgSort(in[0], 0, false) }, arrays{unsorted}, ints(2, 5, 0, 4, 3, 1, 6)},
	{"top positions", func(in []value) value { return second(rdc.TopK(in[0], 0, 6)) }, arrays{unsorted}, ints(1, 6, 3, 0, 4, 2)},
	{"lgamma at its poles", one(rdc.Lgamma), arrays{vec(0, -3, inf, -inf, nan)}, vec(inf, inf, inf, inf, nan)},
	{"digamma at its poles", one(rdc.Digamma), arrays{vec(0, -3, inf, nan)}, vec(-inf, nan, inf, nan)},
	{"cholesky of an indefinite matrix", one(rdc.Cholesky), arrays{floats(shape{2, 1, 1}, -1, 4)}, floats(shape{2, 1, 1}, nan, 2)},
	{"solve a singular system", two(rdc.Solve), arrays{singular, vec(1, 0, 0)}, vec(nan, nan, nan)},
	{"det of a singular matrix", one(rdc.Det), arrays{singular}, scalar(0)},
	{"det of nothing", one(rdc.Det), arrays{floats(shape{0, 0})}, scalar(1)},
	{"one-hot", onAxis(rdc.OneHot, 3), arrays{ints(2, 0)}, typed(rdc.Bool, shape{2, 3}, 0, 0, 1, 1, 0, 0)},
	{"iota", func(in []value) value { return in[0].Builder().Iota(in[0].Type()) }, arrays{grid}, floats(shape{2, 3}, 0, 1, 2, 3, 4, 5)},
	{"zeros", one(rdc.ZerosLike), arrays{bools(1, 1)}, bools(0, 0)},
	{"stop gradient", one(rdc.StopGradient), arrays{vec(1, 2)}, vec(1, 2)},
	{"halves round to even", one(rdc.Round), arrays{vec(0.5, 1.5, -2.5)}, vec(0, 2, -2)},
	{"integer mod", two(rdc.Mod[value, value]), arrays{ints(-7, 7, 7), ints(3, -3, 0)}, ints(2, -2, 0)},
	{"integer einsum", einsum("i,i"), arrays{ints(1, 2), ints(3, 4)}, typed(rdc.I32, nil, 11)},
	{"product of nothing", along(rdc.Prod), arrays{vec()}, scalar(1)},
	{"infinite logsumexp", along(rdc.LogSumExp, 1), arrays{floats(shape{2, 2}, -inf, -inf, inf, 0)}, vec(-inf, inf)},
	{"far-out asinh", one(rdc.Asinh), arrays{vec(-0x1p999, inf)}, vec(-1000*ln2, inf)},
	{"far-out acosh", one(rdc.Acosh), arrays{vec(0x1p999, 1, 0, -2)}, vec(1000*ln2, 0, nan, nan)},

	// SplitMix64 from seed 0 gives e220a8397b1dcdaf, 6e789e6aa1b965f4 and 06c45d188009454f.
	{"derive key", one(func(key value) value { return rdc.DeriveKey(key, 1) }), arrays{keyOf(0)}, keyOf(0x6e789e6aa1b965f4)},
	{"uniform", draw(rdc.RandomUniform, 3), arrays{keyOf(0)}, vec(0x.e220a8397b1dcdafp0, 0x.6e789e6aa1b965f4p0, 0x.06c45d188009454fp0)},
	{"dropout", two(func(x, key value) value { return rdc.Dropout(x, key, 0.2) }), arrays{vec(1, 2, 3), keyOf(0)}, vec(1.25, 2.5, 0)},
	{"normal", func(in []value) value {
		x := draw(rdc.RandomNormal, 100_000)(in)
		moments := rdc.Stack(0, rdc.Mean(x), rdc.Variance(x), rdc.Mean(rdc.Pow(x, 4)))
		return rdc.Round(rdc.Mul(moments, 10))
	}, arrays{keyOf(0)}, vec(0, 10, 30)},
}

func TestValues(t *testing.T) {
	for tolerance, table := range map[float64][]operation{1e-12: slices.Concat(smooth, exact), 1e-9: likePyTorch} {
		for _, op := range table {
			t.Run(op.name, func(t *testing.T) {
				assertClose(t, op.want, must(eval.Run(build(t, op.f, op.in...), op.in...))(t)[0], tolerance)
			})
		}
	}
}

func TestDerivatives(t *testing.T) {
	for _, op := range slices.Concat(smooth, likePyTorch) {
		t.Run(op.name, func(t *testing.T) { assertDerivatives(t, build(t, op.f, op.in...), op.in) })
	}
}

func TestShortAxes(t *testing.T) {
	same := func(m, n int) shape { return shape{m, n} }
	rows := func(m, _ int) shape { return shape{m} }
	iota := func(x value, n int) value { return x.Builder().Iota(rdc.I32.Of(n)) }
	type shapeRule struct {
		f    function
		want func(m, n int) shape
	}
	cases := map[string]shapeRule{
		"sum":       {along(rdc.Sum, 1), rows},
		"transpose": {along(rdc.Transpose), func(m, n int) shape { return shape{n, m} }},
		"outer":     {two(func(x, y value) value { return rdc.MatMul(x, rdc.Transpose(y)) }), func(m, _ int) shape { return shape{m, m} }},
		"broadcast": {two(func(x, y value) value { return rdc.Mul(rdc.Unsqueeze(x, 1), y) }), func(m, n int) shape { return shape{m, m, n} }},
		"gather":    {one(func(x value) value { return rdc.Gather(x, iota(x, x.Dim(1)), 1) }), same},
		"scatter":   {one(func(x value) value { return rdc.ScatterAdd(x, iota(x, x.Dim(0)), 0, x.Dim(0)) }), same},
		// The bound keeps the maximum of an empty row finite.
		"max": {one(func(x value) value { return rdc.Maximum(rdc.Max(x, 1), 0) }), rows},
		"min": {one(func(x value) value { return rdc.Minimum(rdc.Min(x, 1), 9) }), rows},
	}
	for name, f := range map[string]function{
		"neg": one(rdc.Neg), "abs": one(rdc.Abs), "sign": one(rdc.Sign), "sqrt": one(rdc.Sqrt), "exp": one(rdc.Exp),
		"log": one(rdc.Log), "tanh": one(rdc.Tanh), "sigmoid": one(rdc.Sigmoid), "erf": one(rdc.Erf), "relu": one(rdc.ReLU),
		"add": add, "sub": sub, "mul": mul, "div": div, "pow": pow, "maximum": maximum, "minimum": minimum,
		"softmax": onAxis(rdc.Softmax, 0), "log softmax": onAxis(rdc.LogSoftmax, 1),
	} {
		cases[name] = shapeRule{f, same}
	}
	for name, c := range cases {
		for _, s := range []shape{{1, 1}, {1, 3}, {2, 1}, {0, 2}, {2, 0}, {0, 0}, {0, 1}} {
			t.Run(fmt.Sprint(name, s), func(t *testing.T) {
				random := rand.New(rand.NewPCG(3, 4))
				in := arrays{drawn(random, s...), drawn(random, s...)}
				d := build(t, c.f, in...)
				assert.Equal(t, c.want(s[0], s[1]), d.Outputs()[0].Type.Shape)
				assertDerivatives(t, d, in)
			})
		}
	}
}
