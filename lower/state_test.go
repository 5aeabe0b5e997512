package lower_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

func TestNumericsOfDropoutMasks(t *testing.T) {
	const n = 1000
	ones := numericsVector(slices.Repeat([]float64{1}, n)...)
	inputsOf := func(step int64) numericsArrays {
		return numericsArrays{ones, {Type: rdc.I64.Of(), Ints: []int64{step}}, ones, rdc.NewArray(ones.Type)}
	}
	d, err := rdc.VJP(numericsBuild(t, inputsOf(0)[:2], func(x, key rdc.Value) []rdc.Value {
		return []rdc.Value{rdc.Dropout(x, rdc.DeriveKey(key, 0), 0.2), rdc.Dropout(x, rdc.DeriveKey(key, 1), 0.2)}
	}))
	require.NoError(t, err)
	var masks [][]float64
	for step := range int64(2) {
		out, err := eval.Run(d, inputsOf(step)...)
		require.NoError(t, err)
		numericsExpect(t, d, inputsOf(step), out)
		assert.Equal(t, out[0], out[2], "the reverse pass has the forward mask")
		masks = append(masks, out[0].Floats, out[1].Floats)
	}
	for i, mask := range masks {
		sorted := slices.Sorted(slices.Values(mask))
		assert.InDelta(t, 0.2*n, slices.Index(sorted, 1.25), 50)
		assert.Equal(t, []float64{0, 1.25}, slices.Compact(sorted))
		assert.NotContains(t, masks[:i], mask)
	}
}

// Without the flush these moments stick at the smallest subnormals for ever.
func TestNumericsOfDecayingMoments(t *testing.T) {
	const steps = 10_000
	state := numericsArrays{numericsVector(slices.Repeat([]float64{1, -1e-3, 1e-30}, 11)...)}
	d := numericsBuild(t, state, func(m, _ rdc.Value) []rdc.Value { return []rdc.Value{rdc.FlushSubnormal(rdc.Mul(m, 0.9))} })
	subnormal := func(x float64) bool { return x != 0 && math.Abs(x) < 0x1p-126 }
	for _, kernels := range runtime.KernelSets() {
		program, err := lower.Compile(d, lower.Options{Kernels: kernels, InPlace: map[int]int{0: 0}})
		require.NoError(t, err)
		moments, err := state[0].Tensor()
		require.NoError(t, err)
		instance, err := program.Bind(moments)
		require.NoError(t, err)
		for range steps {
			require.NoError(t, instance.Run())
			require.False(t, slices.ContainsFunc(moments.Float32s(), func(x float32) bool { return subnormal(float64(x)) }), kernels)
		}
		assert.Equal(t, make([]float32, moments.Size()), moments.Float32s(), kernels)
	}
	for range steps {
		var err error
		state, err = eval.Run(d, state...)
		require.NoError(t, err)
		require.False(t, slices.ContainsFunc(state[0].Floats, subnormal))
	}
	assert.Equal(t, rdc.NewArray(state[0].Type), state[0])
}

func TestRecomputeKeepsTheGradientsAndSavesMemory(t *testing.T) {
	const blocks, rows, width = 6, 64, 16
	gradient := func(apply func(*rdc.Builder, []rdc.Value, rdc.Stage) []rdc.Value) *rdc.Diagram {
		b := rdc.NewBuilder()
		x, key := b.Input("x", rdc.F32.Of(rows, width)), b.Input("key", rdc.I64.Of())
		for block := range blocks {
			up, down := b.Input("", rdc.F32.Of(width, 8*width)), b.Input("", rdc.F32.Of(8*width, width))
			x = apply(b, []rdc.Value{x}, func(_ *rdc.Builder, in []rdc.Value) []rdc.Value {
				hidden := rdc.Dropout(rdc.GELU(rdc.Div(rdc.MatMul(in[0], up), width)), rdc.DeriveKey(key, block), 0.5)
				return []rdc.Value{rdc.Add(in[0], rdc.Div(rdc.MatMul(hidden, down), 8*width))}
			})[0]
		}
		d, err := b.Build(rdc.Mean(rdc.Sum(rdc.Square(x), 1)))
		require.NoError(t, err)
		d, err = rdc.Gradient(d)
		require.NoError(t, err)
		return d
	}
	stored := gradient(func(b *rdc.Builder, in []rdc.Value, stage rdc.Stage) []rdc.Value { return stage(b, in) })
	recomputed := gradient((*rdc.Builder).Recompute)
	inputs := operationInputs(stored)
	want, err := eval.Run(stored, inputs...)
	require.NoError(t, err)
	numericsExpect(t, recomputed, inputs, want)

	arena := func(d *rdc.Diagram) int {
		program, err := lower.Compile(d, lower.Options{})
		require.NoError(t, err)
		return program.Code().ArenaBytes
	}
	t.Log("arena bytes:", arena(stored), "stored,", arena(recomputed), "recomputed")
	assert.Less(t, arena(recomputed), arena(stored)/2)
}
