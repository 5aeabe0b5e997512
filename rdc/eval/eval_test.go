package eval_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

func pair(x, y float64) rdc.Array { return rdc.Array{Type: rdc.F32.Of(2), Floats: []float64{x, y}} }

func diagram(t *testing.T, f func(x rdc.Value) []rdc.Value) *rdc.Diagram {
	b := rdc.NewBuilder()
	d, err := b.Build(f(b.Input("x", rdc.F32.Of(2)))...)
	require.NoError(t, err)
	return d
}

func TestRunChecksItsInputs(t *testing.T) {
	d := diagram(t, func(x rdc.Value) []rdc.Value { return []rdc.Value{x} })
	for want, inputs := range map[string][]rdc.Array{
		"takes 1 inputs, not 0":         nil,
		"takes 1 inputs, not 2":         {pair(1, 2), pair(1, 2)},
		"input x is f32[2], not f64[2]": {rdc.NewArray(rdc.F64.Of(2))},
		"input x: f32[2] needs 2":       {{Type: rdc.F32.Of(2)}},
	} {
		_, err := eval.Run(d, inputs...)
		assert.ErrorContains(t, err, want)
	}
	_, err := eval.Run(nil)
	assert.Error(t, err)
}

func TestOutputsShareNoMemory(t *testing.T) {
	d := diagram(t, func(x rdc.Value) []rdc.Value { return []rdc.Value{x, x, x.Builder().ConstArray(pair(3, 4))} })
	input := pair(1, 2)
	for range 2 {
		out, err := eval.Run(d, input)
		require.NoError(t, err)
		for i, want := range []rdc.Array{pair(1, 2), pair(1, 2), pair(3, 4)} {
			assert.Equal(t, want, out[i])
			out[i].Floats[0] = -1
		}
	}
}

func TestFloat32IsNotRounded(t *testing.T) {
	out, err := eval.Run(diagram(t, func(x rdc.Value) []rdc.Value { return []rdc.Value{rdc.Sum(x)} }), pair(1, 0x1p-40))
	require.NoError(t, err)
	assert.Equal(t, []float64{1 + 0x1p-40}, out[0].Floats)
}

func TestIndexOutOfRangeIsAnError(t *testing.T) {
	for _, f := range []func(x, indices rdc.Value) rdc.Value{
		func(x, indices rdc.Value) rdc.Value { return rdc.Gather(x, indices, 0) },
		func(x, indices rdc.Value) rdc.Value { return rdc.ScatterAdd(x, indices, 0, 2) },
		func(_, indices rdc.Value) rdc.Value { return rdc.OneHot(indices, 2) },
	} {
		d := diagram(t, func(x rdc.Value) []rdc.Value { return []rdc.Value{f(x, rdc.Cast(x, rdc.I64))} })
		for _, index := range []float64{-1, 2} {
			_, err := eval.Run(d, pair(0, index))
			assert.EqualError(t, err, fmt.Sprintf("index %v is out of range for size 2", index))
		}
	}
}

func TestInterceptSeesIntoDefinitions(t *testing.T) {
	d := diagram(t, func(x rdc.Value) []rdc.Value { return []rdc.Value{rdc.Neg(rdc.ReLU(x))} })
	replaceBy := func(a rdc.Array) ([]rdc.Array, error) {
		return eval.Intercept(d, []rdc.Array{pair(-1, 2)}, func(op *rdc.Op, _ []rdc.Array, compute eval.Computation) (rdc.Array, error) {
			result, err := compute()
			if op.Kind == prim.Maximum {
				assert.Equal(t, pair(0, 2), result)
				result = a
			}
			return result, err
		})
	}
	out, err := replaceBy(pair(5, 6))
	require.NoError(t, err)
	assert.Equal(t, pair(-5, -6), out[0])
	_, err = replaceBy(rdc.Array{})
	assert.ErrorContains(t, err, "the result of maximum is f32[2], but was replaced by f32[]")
}

func ExampleRun() {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2, 2))
	d, err := b.Build(rdc.MatMul(x, x))
	if err != nil {
		log.Fatal(err)
	}
	out, err := eval.Run(d, rdc.Array{Type: x.Type(), Floats: []float64{1, 2, 3, 4}})
	fmt.Println(out[0].Type, out[0].Floats, err)
	// Output: f32[2,2] [7 10 15 22] <nil>
}
