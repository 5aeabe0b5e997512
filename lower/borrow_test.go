package lower

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

func TestRunWithReadsOtherTensorsForOneRun(t *testing.T) {
	for _, n := range []int{3, 1 << 15} { // copied, and read in place
		b := rdc.NewBuilder()
		d, err := b.Build(rdc.Add(rdc.Reverse(b.Input("x", rdc.F32.Of(n))), 1))
		require.NoError(t, err)
		program, err := Compile(d, Options{})
		require.NoError(t, err)
		filled := func(x float32) *tensor.Dense { return tensor.New(tensor.WithBacking(slices.Repeat([]float32{x}, n))) }
		bound, other := filled(0), filled(5)
		instance, err := program.Bind(bound)
		require.NoError(t, err)
		output := instance.Outputs()[0]

		require.NoError(t, instance.RunWith(other))
		assert.Equal(t, filled(6).Float32s(), output.Float32s())
		assert.Zero(t, testing.AllocsPerRun(3, func() { _ = instance.RunWith(other) }))

		require.NoError(t, instance.RunWith(output), "an output must not be read while it is written")
		assert.Equal(t, filled(7).Float32s(), output.Float32s())

		require.NoError(t, instance.RunWith(other))
		copy(bound.Raw, filled(1).Raw)
		require.NoError(t, instance.Run())
		assert.Equal(t, filled(2).Float32s(), output.Float32s())

		assert.ErrorContains(t, instance.RunWith(other, other), "takes 1 inputs")
		assert.ErrorContains(t, instance.RunWith(nil), "the tensor is nil")
	}
}
