package rdc_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

type (
	value    = rdc.Value
	function func(in []value) value
	arrays   = []rdc.Array
	shape    = []int
)

var inf, nan = math.Inf(1), math.NaN()

func one(f func(value) value) function { return func(in []value) value { return f(in[0]) } }

func two(f func(x, y value) value) function { return func(in []value) value { return f(in[0], in[1]) } }

func along(f func(value, ...int) value, axes ...int) function {
	return func(in []value) value { return f(in[0], axes...) }
}

func onAxis(f func(value, int) value, axis int) function {
	return func(in []value) value { return f(in[0], axis) }
}

func floats(s shape, xs ...float64) rdc.Array { return rdc.Array{Type: rdc.F64.Of(s...), Floats: xs} }
func vec(xs ...float64) rdc.Array             { return floats(shape{len(xs)}, xs...) }
func scalar(x float64) rdc.Array              { return floats(nil, x) }

func typed(d rdc.DType, s shape, ns ...int64) rdc.Array { return rdc.Array{Type: d.Of(s...), Ints: ns} }
func ints(ns ...int64) rdc.Array                        { return typed(rdc.I32, shape{len(ns)}, ns...) }
func bools(ns ...int64) rdc.Array                       { return typed(rdc.Bool, shape{len(ns)}, ns...) }

// drawn returns positive elements that keep clear of each other and of zero.
func drawn(random *rand.Rand, s ...int) rdc.Array {
	a := rdc.NewArray(rdc.F64.Of(s...))
	for i := range a.Floats {
		a.Floats[i] = 0.5 + random.Float64()
	}
	return a
}

// must unwraps a result, as in must(rdc.VJP(d))(t).
func must[T any](result T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		require.NoError(t, err)
		return result
	}
}

func build(t *testing.T, f function, in ...rdc.Array) *rdc.Diagram {
	t.Helper()
	b := rdc.NewBuilder()
	var vs []value
	for _, a := range in {
		vs = append(vs, b.Input("", a.Type))
	}
	return must(b.Build(f(vs)))(t)
}

func assertClose(t *testing.T, want, got rdc.Array, tolerance float64) {
	t.Helper()
	require.Equal(t, want.Type.String(), got.Type.String())
	require.NoError(t, got.Check())
	assert.True(t, slices.Equal(want.Ints, got.Ints), "want %v, got %v", want.Ints, got.Ints)
	assert.True(t, slices.EqualFunc(want.Floats, got.Floats, func(w, g float64) bool {
		return w == g || math.IsNaN(w) && math.IsNaN(g) || math.Abs(w-g)/(1+math.Abs(w)) <= tolerance
	}), "want %v, got %v", want.Floats, got.Floats)
}

// assertDerivatives compares the VJP with finite differences, then the VJP of
// that.
func assertDerivatives(t *testing.T, d *rdc.Diagram, in arrays) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for range 2 {
		outputs := must(eval.Run(d, in...))(t)
		cotangents := arrays{}
		for _, a := range onlyFloats(outputs) {
			cotangents = append(cotangents, drawn(random, a.Type.Shape...))
		}
		reverse := must(rdc.VJP(d))(t)
		require.NoError(t, reverse.Graph().CheckMonogamous())
		results := must(eval.Run(reverse, slices.Concat(in, cotangents)...))(t)
		for i, a := range outputs {
			assertClose(t, a, results[i], 0)
		}
		want := differences(t, d, in, cotangents)
		require.Len(t, results, len(outputs)+len(want))
		for i, a := range want {
			assertClose(t, a, results[len(outputs)+i], 1e-6)
		}
		d, in = reverse, slices.Concat(in, cotangents)
	}
}

func onlyFloats(all arrays) arrays {
	return slices.DeleteFunc(slices.Clone(all), func(a rdc.Array) bool { return !a.Type.DType.IsFloat() })
}

// differences returns the gradient of outputs·cotangents for each float input.
func differences(t *testing.T, d *rdc.Diagram, in, cotangents arrays) (gradients arrays) {
	for i, a := range in {
		if !a.Type.DType.IsFloat() {
			continue
		}
		gradient, moved := rdc.NewArray(a.Type), slices.Clone(in)
		weighted := func(x []float64) (total float64) {
			moved[i].Floats = x
			for k, out := range onlyFloats(must(eval.Run(d, moved...))(t)) {
				for j, y := range out.Floats {
					total += y * cotangents[k].Floats[j]
				}
			}
			return total
		}
		if len(a.Floats) > 0 {
			fd.Gradient(gradient.Floats, weighted, a.Floats, &fd.Settings{Formula: fd.Central})
		}
		gradients = append(gradients, gradient)
	}
	return gradients
}
