package lower

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// normalizedNetwork is a convolution, a batch normalisation and a dense layer whose
// weight is stored transposed. Its second output depends on weights alone.
func normalizedNetwork(t *testing.T) *rdc.Diagram {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2, 8, 6, 6))
	filter := b.Input("filter", rdc.F32.Of(16, 8, 3, 3))
	mean, variance := b.Input("mean", rdc.F32.Of(16, 1, 1)), b.Input("variance", rdc.F32.Of(16, 1, 1))
	dense := b.Input("dense", rdc.F32.Of(20, 16*4*4))
	y := rdc.Conv(x, filter, rdc.Window{Size: []int{3, 3}}, 1)
	y = rdc.ReLU(rdc.Mul(rdc.Sub(y, mean), rdc.Rsqrt(rdc.Exp(variance))))
	d, err := b.Build(rdc.MatMul(rdc.Reshape(y, 2, -1), rdc.Transpose(dense)), rdc.Tanh(mean))
	require.NoError(t, err)
	return d
}

// randomize fills float32 tensors, and returns copies of them.
func randomize(t *testing.T, random *rand.Rand, tensors []*tensor.Dense) (arrays []rdc.Array) {
	for _, filled := range tensors {
		for i := range filled.Float32s() {
			filled.Float32s()[i] = random.Float32() - 0.5
		}
		a, err := rdc.ArrayOf(filled)
		require.NoError(t, err)
		arrays = append(arrays, a)
	}
	return arrays
}

func zeroInputs(t *testing.T, d *rdc.Diagram) (tensors []*tensor.Dense) {
	for _, port := range d.Inputs() {
		zeros, err := rdc.NewArray(port.Type).Tensor()
		require.NoError(t, err)
		tensors = append(tensors, zeros)
	}
	return tensors
}

func TestAPreparedProgramFollowsItsWeightsWhenRefreshed(t *testing.T) {
	d, random := normalizedNetwork(t), rand.New(rand.NewPCG(1, 2))
	for _, kernels := range runtime.KernelSets() {
		tensors := zeroInputs(t, d)
		prepared, err := Prepare(d, tensors[1:], Options{Kernels: kernels})
		require.NoError(t, err)
		instance, err := prepared.Bind(tensors[0])
		require.NoError(t, err)
		for range 2 {
			before := prepared.Fingerprint()
			want, err := eval.Run(d, randomize(t, random, tensors)...)
			require.NoError(t, err)
			assert.NotEqual(t, before, prepared.Fingerprint())
			require.NoError(t, prepared.Refresh())

			require.NoError(t, instance.Run())
			fresh, err := prepared.Run(tensors[0])
			require.NoError(t, err)
			for i, output := range instance.Outputs() {
				assert.InDeltaSlice(t, want[i].Floats, output.Float32s(), 1e-4, kernels)
				assert.Equal(t, output.Float32s(), fresh[i].Float32s(), kernels)
			}
		}
		assert.Zero(t, testing.AllocsPerRun(5, func() { _ = instance.Run() }))
	}
}

func TestNoWorkOnWeightsAloneIsLeftForARun(t *testing.T) {
	d := normalizedNetwork(t)
	prepared, err := Prepare(d, zeroInputs(t, d)[1:], Options{})
	require.NoError(t, err)
	var described []string
	for _, step := range prepared.Code().Steps {
		described = append(described, runtime.Describe(step))
		assert.NotContains(t, runtime.Describe(step), "exp")
	}
	assert.Contains(t, described, "conv: add max", "the normalisation is folded into the filter and a bias")
}

func TestWeightsMustSuitTheDiagram(t *testing.T) {
	d := normalizedNetwork(t)
	tensors := zeroInputs(t, d)
	_, err := Prepare(d, append(tensors, tensors[0]), Options{})
	assert.ErrorContains(t, err, "there are 6 weights, but the diagram has 5 inputs")
	_, err = Prepare(d, tensors[:4], Options{})
	assert.ErrorContains(t, err, `input "filter": want f32[16,8,3,3]`)
	_, err = Prepare(d, tensors[1:], Options{InPlace: map[int]int{1: 2}})
	assert.ErrorContains(t, err, "mean is a weight")
}

func TestRandomDiagramsArePreparedWithAnyInputsAsWeights(t *testing.T) {
	for seed := range seeds() {
		c := newTrial(t, seed)
		if c == nil {
			continue
		}
		tensors := c.tensors(t)
		free := int(seed) % (len(tensors) + 1)
		prepared, err := Prepare(c.diagram, tensors[free:], Options{})
		require.NoError(t, err, "seed %d", seed)
		// A second instance shows that the first left the prepared memory alone.
		for range 2 {
			c.requireMatches(t, prepared.Bind, tensors[:free], fmt.Sprint("seed ", seed))
		}
	}
}

func TestTheFingerprintSeesEveryPartOfALargeWeight(t *testing.T) {
	const length = 100_001
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F32.Of(length)), b.Input("w", rdc.F32.Of(length))
	d, err := b.Build(rdc.Mul(x, rdc.Sum(w)))
	require.NoError(t, err)
	weights := zeroInputs(t, d)[1:]
	prepared, err := Prepare(d, weights, Options{})
	require.NoError(t, err)
	seen := []uint64{prepared.Fingerprint()}
	for _, i := range []int{0, 1 << 15, 1 << 16, length - 1} {
		weights[0].Float32s()[i] = 1
		assert.NotContains(t, seen, prepared.Fingerprint())
		seen = append(seen, prepared.Fingerprint())
		weights[0].Float32s()[i] = 0
	}
	assert.Equal(t, seen[0], prepared.Fingerprint())
}
