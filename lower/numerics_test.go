package lower_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

type numericsArrays = []rdc.Array

func numericsOf(shape []int, xs ...float64) rdc.Array {
	return rdc.Array{Type: rdc.F32.Of(shape...), Floats: xs}
}

func numericsVector(xs ...float64) rdc.Array { return numericsOf([]int{len(xs)}, xs...) }

func numericsIndices(ns ...int64) rdc.Array { return rdc.Array{Type: rdc.I32.Of(len(ns)), Ints: ns} }

// numericsBuild applies f to one or two inputs.
func numericsBuild(t *testing.T, inputs numericsArrays, f func(x, y rdc.Value) []rdc.Value) *rdc.Diagram {
	t.Helper()
	b := rdc.NewBuilder()
	var in []rdc.Value
	for _, a := range inputs {
		in = append(in, b.Input("", a.Type))
	}
	d, err := b.Build(f(in[0], in[len(in)-1])...)
	require.NoError(t, err)
	return d
}

// numericsExpect runs a diagram on the interpreter and on every kernel set.
func numericsExpect(t *testing.T, d *rdc.Diagram, inputs, want numericsArrays) {
	t.Helper()
	const tolerance = 1e-6
	got, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	require.Len(t, got, len(want))
	operationCompare(t, want, got, tolerance, "interpreter")
	for _, kernels := range runtime.KernelSets() {
		got, err := operationRun(d, lower.Options{Kernels: kernels}, inputs)
		require.NoError(t, err, kernels)
		operationCompare(t, slices.Concat(want, inputs), got, tolerance, kernels)
	}
}

func numericsRepeat(times int, step func(x rdc.Value) rdc.Value) operationFunc {
	return func(x, _ rdc.Value) rdc.Value {
		for range times {
			x = step(x)
		}
		return x
	}
}

func paddedConv(x, w rdc.Value) rdc.Value { return rdc.Conv(x, w, rdc.Window{Padding: []int{1}}, 1) }

func TestNumericsOfValuesAndGradients(t *testing.T) {
	type arrays = numericsArrays
	type value = rdc.Value
	v, of, inf := numericsVector, numericsOf, math.Inf(1)
	mul, cube := rdc.Mul[value, value], []int{2, 2, 2}
	signal := func(xs ...float64) rdc.Array { return of([]int{1, 1, len(xs)}, xs...) }
	maxPool := func(padding int) operationFunc {
		return func(x, _ value) value {
			return rdc.MaxPool(x, rdc.Window{Size: []int{2}, Stride: []int{1}, Padding: []int{padding}})
		}
	}
	power := func(p int) operationFunc { return func(x, _ value) value { return rdc.Pow(x, p) } }
	for name, c := range map[string]struct {
		f         operationFunc
		in        arrays
		cotangent []float64 // nil means ones
		want      arrays    // the value, then the gradients
	}{
		"a value used thrice": {func(x, _ value) value { u := rdc.Mul(2, x); return rdc.Add(rdc.Mul(u, u), u) },
			arrays{v(3)}, nil, arrays{v(42), v(26)}},
		"x-x and an unused input": {func(x, _ value) value { return rdc.Sub(x, x) },
			arrays{v(1, 2), of([]int{1, 2}, 3, 4)}, nil, arrays{v(0, 0), v(0, 0), of([]int{1, 2}, 0, 0)}},
		"inputs of one type":  {mul, arrays{v(2), v(5)}, nil, arrays{v(10), v(5), v(2)}},
		"100 doublings":       {numericsRepeat(100, func(x value) value { return rdc.Add(x, x) }), arrays{v(1)}, nil, arrays{v(0x1p100), v(0x1p100)}},
		"100,000 increments":  {numericsRepeat(100_000, func(x value) value { return rdc.Add(x, 1) }), arrays{v(0)}, nil, arrays{v(100_000), v(1)}},
		"zero times anything": {func(x, _ value) value { return rdc.Mul(x, 0) }, arrays{v(inf, math.NaN(), 1)}, nil, arrays{v(math.NaN(), math.NaN(), 0), v(0, 0, 0)}},

		"column times row": {mul, arrays{of([]int{2, 1}, 1, 2), of([]int{1, 3}, 10, 20, 30)}, nil,
			arrays{of([]int{2, 3}, 10, 20, 30, 20, 40, 60), of([]int{2, 1}, 60, 60), of([]int{1, 3}, 3, 3, 3)}},
		"outer product": {rdc.MatMul, arrays{of([]int{2, 1}, 1, 2), of([]int{1, 3}, 10, 20, 30)}, nil,
			arrays{of([]int{2, 3}, 10, 20, 30, 20, 40, 60), of([]int{2, 1}, 60, 60), of([]int{1, 3}, 3, 3, 3)}},
		"repeated index": {func(x, i value) value { return rdc.Gather(x, i, 0) },
			arrays{v(4, 5, 6), numericsIndices(2, 0, 2)}, []float64{1, 10, 100}, arrays{v(6, 4, 6), v(10, 0, 101)}},
		"rotated axes": {operationAlong(rdc.Transpose, 1, 2, 0), arrays{of(cube, 0, 1, 2, 3, 4, 5, 6, 7)}, []float64{0, 1, 2, 3, 4, 5, 6, 7},
			arrays{of(cube, 0, 4, 1, 5, 2, 6, 3, 7), of(cube, 0, 2, 4, 6, 1, 3, 5, 7)}},
		"concat with a constant": {func(x, _ value) value { return rdc.Concat(0, x.Builder().ConstArray(v(7, 8)), x) },
			arrays{v(9)}, []float64{1, 2, 3}, arrays{v(7, 8, 9), v(3)}},
		"strided conv": {func(x, w value) value { return rdc.Conv(x, w, rdc.Window{Stride: []int{2}}, 1) },
			arrays{signal(1, 2, 3, 4, 5), signal(1, 10)}, nil, arrays{signal(21, 43), signal(1, 10, 1, 10, 0), signal(4, 6)}},
		"infinite weight over padding": {paddedConv, arrays{signal(1, 2), signal(inf, 1, 1)}, nil,
			arrays{signal(math.NaN(), inf), signal(inf, math.NaN()), signal(1, 3, 2)}},
		"infinite cotangent over padding": {paddedConv, arrays{signal(1, 2), signal(1, 1, 1)}, []float64{inf, 1},
			arrays{signal(3, 3), signal(inf, inf), signal(math.NaN(), inf, inf)}},
		"overlapping max-pool": {maxPool(0), arrays{signal(1, 7, 2)}, nil, arrays{signal(7, 7), signal(0, 2, 0)}},
		"padded max-pool":      {maxPool(1), arrays{signal(-3, -1)}, nil, arrays{signal(-3, -1, -1), signal(1, 2)}},

		"tie in max-pool":       {maxPool(0), arrays{signal(4, 4)}, nil, arrays{signal(4), signal(1, 0)}},
		"corners of hard swish": {operationUnary(rdc.HardSwish), arrays{v(-3, 3)}, nil, arrays{v(0, 3), v(0, 1)}},
		"norm at 0":             {operationAlong(rdc.Norm), arrays{v(0, 0)}, nil, arrays{of(nil, 0), v(0, 0)}},
		"product with a zero":   {operationAlong(rdc.Prod), arrays{v(5, 0, 2)}, nil, arrays{of(nil, 0), v(0, 10, 0)}},
		"far-out softplus":      {operationUnary(rdc.Softplus), arrays{v(-100, 100)}, nil, arrays{v(0, 100), v(0, 1)}},
		"far-out tanh GELU":     {operationUnary(rdc.GELUTanh), arrays{v(-100, 100)}, nil, arrays{v(0, 100), v(0, 1)}},
		"undecided logit":       {rdc.BinaryCrossEntropy, arrays{v(0), v(0)}, nil, arrays{v(math.Ln2), v(0.5), v(0)}},
		"fully masked row": {func(x, mask value) value { return rdc.Attention(x, x, x, rdc.Cast(mask, rdc.Bool)) },
			arrays{of([]int{2, 1}, 2, 3), of([]int{2, 2}, 0, 0, 1, 0)}, nil,
			arrays{of([]int{2, 1}, 0, 2), of([]int{2, 1}, 1, 0), of([]int{2, 2}, 0, 0, 0, 0)}},
		"row masked by -Inf": {func(x, mask value) value { return rdc.Attention(x, x, x, mask) },
			arrays{of([]int{2, 1}, 2, 3), of([]int{2, 2}, -inf, -inf, 0, -inf)}, nil,
			arrays{of([]int{2, 1}, 0, 2), of([]int{2, 1}, 1, 0), of([]int{2, 2}, 0, 0, 0, 0)}},
		"tie in max":      {operationAlong(rdc.Max), arrays{v(4, 4, 1)}, nil, arrays{of(nil, 4), v(0.5, 0.5, 0)}},
		"tie in maximum":  {rdc.Maximum[value, value], arrays{v(1), v(1)}, nil, arrays{v(1), v(0.5), v(0.5)}},
		"relu at 0":       {operationUnary(rdc.ReLU), arrays{v(0)}, nil, arrays{v(0), v(0)}},
		"abs at 0":        {operationUnary(rdc.Abs), arrays{v(0)}, nil, arrays{v(0), v(0)}},
		"square":          {power(2), arrays{v(0, -3)}, nil, arrays{v(0, 9), v(0, -6)}},
		"power zero":      {power(0), arrays{v(0)}, nil, arrays{v(1), v(0)}},
		"power of zero":   {func(p, _ value) value { return rdc.Pow(0, p) }, arrays{v(2)}, nil, arrays{v(0), v(0)}},
		"far-out sigmoid": {operationUnary(rdc.Sigmoid), arrays{v(-100, 100)}, nil, arrays{v(0, 1), v(0, 0)}},
		"far-out tanh":    {operationUnary(rdc.Tanh), arrays{v(-100, 100)}, nil, arrays{v(-1, 1), v(0, 0)}},
		"far-out GELU":    {operationUnary(rdc.GELU), arrays{v(-100, 100)}, nil, arrays{v(0, 100), v(0, 1)}},
		"masked logit": {rdc.CrossEntropy, arrays{of([]int{1, 3}, 0, 0, -inf), numericsIndices(0)}, nil,
			arrays{v(math.Ln2), of([]int{1, 3}, -0.5, 0.5, 0)}},
		"huge logit": {rdc.CrossEntropy, arrays{of([]int{1, 2}, 1000, 0), numericsIndices(1)}, nil,
			arrays{v(1000), of([]int{1, 2}, 1, -1)}},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := rdc.VJP(numericsBuild(t, c.in, func(x, y value) []value { return []value{c.f(x, y)} }))
			require.NoError(t, err)
			cotangent := rdc.Array{Type: c.want[0].Type, Floats: c.cotangent}
			if c.cotangent == nil {
				cotangent.Floats = slices.Repeat([]float64{1}, cotangent.Type.Size())
			}
			numericsExpect(t, d, append(c.in, cotangent), c.want)
		})
	}
}

func TestNumericsOfValues(t *testing.T) {
	type arrays = numericsArrays
	type value = rdc.Value
	v, inf, nan := numericsVector, math.Inf(1), math.NaN()
	for name, c := range map[string]struct {
		f        func(x, y value) []value
		in, want arrays
	}{
		"outputs that feed others": {func(x, _ value) []value { s := rdc.Softmax(x, 0); return []value{s, rdc.Log(s), x} },
			arrays{v(0, 1)}, arrays{v(0.26894142, 0.73105858), v(-1.31326169, -0.31326169), v(0, 1)}},
		"signed zeros": {func(x, _ value) []value {
			return []value{rdc.Div(x, 0.0), rdc.Div(x, math.Copysign(0, -1))}
		}, arrays{v(1)}, arrays{v(inf), v(-inf)}},
		"a product after NaNs": {func(x, y value) []value {
			// The first product is dead by the time of the second, which may take its place.
			stale := rdc.Cast(rdc.NotEqual(rdc.Sum(rdc.MatMul(x, x)), 0), rdc.F32)
			return []value{rdc.Sum(rdc.MatMul(rdc.Mul(y, stale), y))}
		}, arrays{numericsOf([]int{2, 2}, nan, nan, nan, nan), numericsOf([]int{2, 2}, 1, 2, 3, 4)}, arrays{numericsOf(nil, 54)}},
		"layer norm far from 0": {func(x, _ value) []value {
			return []value{rdc.Standardize(x, 1e-5)}
		}, arrays{v(50000, 50001, 50002)}, arrays{v(-1.224736, 0, 1.224736)}},
		"subnormals": {func(x, _ value) []value { return []value{rdc.Sign(rdc.FlushSubnormal(rdc.Mul(x, 0.5)))} },
			arrays{v(0x1p-126, -0x1p-126, 0x1p-125)}, arrays{v(0, 0, 1)}},
	} {
		t.Run(name, func(t *testing.T) { numericsExpect(t, numericsBuild(t, c.in, c.f), c.in, c.want) })
	}
}

func TestNumericsOfStateUpdatedInPlace(t *testing.T) {
	reverse := func(x rdc.Value) rdc.Value { return rdc.Gather(x, x.Builder().ConstArray(numericsIndices(2, 1, 0)), 0) }
	for _, c := range []struct {
		rearrange   func(rdc.Value) rdc.Value
		state, want rdc.Array
	}{
		{reverse, numericsVector(1, 2, 3), numericsVector(4, 4, 4)},
		{func(x rdc.Value) rdc.Value { return rdc.Reverse(x) }, numericsVector(1, 2, 3), numericsVector(4, 4, 4)},
		{func(x rdc.Value) rdc.Value { return rdc.Transpose(x) }, numericsOf([]int{2, 2}, 1, 2, 3, 4), numericsOf([]int{2, 2}, 2, 5, 5, 8)},
	} {
		in := numericsArrays{c.state}
		d := numericsBuild(t, in, func(x, _ rdc.Value) []rdc.Value { return []rdc.Value{rdc.Add(x, c.rearrange(x))} })
		numericsExpect(t, d, in, numericsArrays{c.want})
		for _, kernels := range runtime.KernelSets() {
			got, err := operationRun(d, lower.Options{Kernels: kernels, InPlace: map[int]int{0: 0}}, in)
			require.NoError(t, err)
			operationCompare(t, numericsArrays{c.want, c.want}, got, 0, kernels)
		}
	}
}

func TestNumericsOfAnIndexOutOfRange(t *testing.T) {
	for _, f := range []operationFunc{
		func(x, i rdc.Value) rdc.Value { return rdc.Gather(x, i, 1) },
		func(x, i rdc.Value) rdc.Value { return rdc.ScatterAdd(x, i, 0, 3) },
		rdc.CrossEntropy,
	} {
		for _, index := range []int64{-1, 3} {
			in := numericsArrays{numericsOf([]int{1, 3}, 1, 2, 3), numericsIndices(index)}
			d := numericsBuild(t, in, func(x, i rdc.Value) []rdc.Value { return []rdc.Value{f(x, i)} })
			_, err := eval.Run(d, in...)
			assert.ErrorContains(t, err, "out of range")
			for _, kernels := range runtime.KernelSets() {
				_, err := operationRun(d, lower.Options{Kernels: kernels}, in)
				assert.ErrorContains(t, err, "out of range", kernels)
			}
		}
	}
}

// A running float32 sum would stop growing at 2²⁴.
func TestNumericsOfTheMeanOfTwentyMillionOnes(t *testing.T) {
	const n = 20_000_000
	ones := slices.Repeat([]float32{1}, 2*n)
	for _, shape := range [][]int{{n}, {n, 2}, {2, n}} {
		b, x := rdc.NewBuilder(), rdc.F32.Of(shape...)
		d, err := b.Build(rdc.Mean(b.Input("x", x), slices.Index(shape, n)))
		require.NoError(t, err)
		for _, kernels := range runtime.KernelSets() {
			program, err := lower.Compile(d, lower.Options{Kernels: kernels})
			require.NoError(t, err)
			out, err := program.Run(tensor.New(tensor.WithShape(shape...), tensor.WithBacking(ones[:x.Size()])))
			require.NoError(t, err)
			assert.InDeltaSlice(t, ones[:len(shape)], out[0].Float32s(), 1e-6, "%v on %s", shape, kernels)
		}
		// The interpreter adds along every axis alike, and needs much more memory.
		if len(shape) == 1 {
			out, err := eval.Run(d, rdc.Array{Type: x, Floats: slices.Repeat([]float64{1}, n)})
			require.NoError(t, err)
			assert.Equal(t, []float64{1}, out[0].Floats)
		}
	}
}

func TestNumericsOfANaNAtAnyPosition(t *testing.T) {
	for n := 1; n <= 70; n++ {
		// Row i has its NaN at position i, and so has column i.
		x, relu := rdc.NewArray(rdc.F32.Of(n, n)), rdc.NewArray(rdc.F32.Of(n, n))
		for i := range x.Floats {
			if x.Floats[i] = float64(i%5 - 2); i/n == i%n {
				x.Floats[i] = math.NaN()
			}
			relu.Floats[i] = max(x.Floats[i], 0)
		}
		nans, in := numericsVector(slices.Repeat([]float64{math.NaN()}, n)...), numericsArrays{x}
		numericsExpect(t, numericsBuild(t, in, func(x, _ rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.ReLU(x), rdc.Maximum(0, x), rdc.Max(x, 1), rdc.Max(x, 0), rdc.Min(x, 1),
				rdc.Reshape(rdc.MaxPool(rdc.Unsqueeze(x, 0), rdc.Window{Size: []int{n}}), n)}
		}), in, numericsArrays{relu, relu, nans, nans, nans, nans})
	}
}
