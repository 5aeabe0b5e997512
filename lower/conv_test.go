package lower

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// layersOfEachKind has a convolution for each of the runtime's methods, with a bias
// and an activation as its epilogue. Its inputs are an image and then weights.
func layersOfEachKind(t *testing.T, dtype rdc.DType) *rdc.Diagram {
	b := rdc.NewBuilder()
	weight := func(shape ...int) rdc.Value { return rdc.Mul(b.Input("", dtype.Of(shape...)), 0.5) }
	activate := func(y rdc.Value) rdc.Value { return rdc.Tanh(rdc.Add(y, weight(y.Dim(1), 1, 1))) }
	same, halving := rdc.Window{Padding: []int{1}}, rdc.Window{Stride: []int{2}, Padding: []int{1}}

	x := rdc.MaxPool(b.Input("x", dtype.Of(1, 32, 17, 17)), rdc.Window{Size: []int{2, 2}, Stride: []int{1}})
	tiled := activate(rdc.Conv(x, weight(32, 32, 3, 3), same, 1))
	depthwise := activate(rdc.Conv(rdc.Add(tiled, x), weight(32, 1, 3, 3), halving, 32))
	dilated := activate(rdc.Conv(depthwise, weight(6, 32, 3, 3), rdc.Window{Dilation: []int{5}, Padding: []int{5}}, 1))
	phased := activate(rdc.ConvTranspose(dilated, weight(6, 5, 3, 3), halving, 1))
	patches := activate(rdc.ConvTranspose(phased, weight(5, 2, 2, 2), rdc.Window{Stride: []int{2}}, 1))
	d, err := b.Build(rdc.Mean(rdc.Square(patches)), patches)
	require.NoError(t, err)
	return d
}

func gradientOfLayers(t *testing.T, dtype rdc.DType, tolerance float64) *trial {
	d, err := rdc.VJP(layersOfEachKind(t, dtype))
	require.NoError(t, err)
	return trialOf(t, d, tolerance)
}

// requireMatches runs a program on a trial's first inputs.
func (c *trial) requireMatches(t *testing.T, bind func(...*tensor.Dense) (*runtime.Instance, error), inputs []*tensor.Dense, what string) {
	instance, err := bind(inputs...)
	require.NoError(t, err, what)
	require.NoError(t, instance.Run(), what)
	for i, output := range instance.Outputs() {
		got, err := rdc.ArrayOf(output)
		require.NoError(t, err)
		require.InDeltaSlice(t, c.want[i].Floats, got.Floats, c.tolerance, "%s, output %d", what, i)
	}
	assert.Zero(t, testing.AllocsPerRun(2, func() { _ = instance.Run() }), what)
}

func (c *trial) tensors(t *testing.T) []*tensor.Dense {
	tensors := make([]*tensor.Dense, len(c.inputs))
	for i, a := range c.inputs {
		var err error
		tensors[i], err = a.Tensor()
		require.NoError(t, err)
	}
	return tensors
}

func TestEachKindOfConvolutionMatchesTheInterpreter(t *testing.T) {
	for dtype, tolerance := range map[rdc.DType]float64{rdc.F32: 5e-5, rdc.F64: 1e-12} {
		training := gradientOfLayers(t, dtype, tolerance)
		prediction := trialOf(t, layersOfEachKind(t, dtype), tolerance)
		for _, kernels := range runtime.KernelSets() {
			what := fmt.Sprint(kernels, " ", dtype)
			program, err := Compile(training.diagram, Options{Kernels: kernels})
			require.NoError(t, err)
			training.requireMatches(t, program.Bind, training.tensors(t), what)

			inputs := prediction.tensors(t)
			prepared, err := Prepare(prediction.diagram, inputs[1:], Options{Kernels: kernels})
			require.NoError(t, err)
			prediction.requireMatches(t, prepared.Bind, inputs[:1], what+", prepared")
		}
	}
}

func TestEveryConvolutionKeepsItsEpilogue(t *testing.T) {
	program, err := Compile(layersOfEachKind(t, rdc.F32), Options{})
	require.NoError(t, err)
	fused := 0
	for _, step := range program.Code().Steps {
		if conv, ok := step.(*runtime.Conv); ok && conv.Epilogue != nil {
			fused++
		}
	}
	assert.Equal(t, 5, fused)
}
