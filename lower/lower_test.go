package lower_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

func ExampleCompile() {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(3))
	d, _ := b.Build(rdc.Sum(rdc.Square(x)))
	gradient, _ := rdc.Gradient(d)

	program, _ := lower.Compile(gradient, lower.Options{})
	outputs, _ := program.Run(tensor.New(tensor.WithBacking([]float32{1, 2, 3})))
	fmt.Println(outputs[0].Data(), outputs[1].Data())
	// Output: 14 [2 4 6]
}

// codeOf compiles a function of one f32[33,17] input.
func codeOf(t *testing.T, o lower.Options, f func(x rdc.Value) rdc.Value) *runtime.Code {
	b := rdc.NewBuilder()
	d, err := b.Build(f(b.Input("x", rdc.F32.Of(33, 17))))
	require.NoError(t, err)
	program, err := lower.Compile(d, o)
	require.NoError(t, err)
	return program.Code()
}

func TestOneStepAndNoArena(t *testing.T) {
	for name, f := range map[string]func(x rdc.Value) rdc.Value{
		"softmax":   func(x rdc.Value) rdc.Value { return rdc.Softmax(rdc.Mul(x, 3), -1) },
		"views":     func(x rdc.Value) rdc.Value { return rdc.Exp(rdc.Reshape(rdc.Transpose(x), 3, -1)) },
		"dead work": func(x rdc.Value) rdc.Value { rdc.MatMul(x, rdc.Transpose(x)); return rdc.Neg(x) },
		"dense layer": func(x rdc.Value) rdc.Value {
			w, bias := x.Builder().Input("w", rdc.F32.Of(5, 17)), x.Builder().Input("bias", rdc.F32.Of(5))
			return rdc.ReLU(rdc.Add(rdc.MatMul(x, rdc.Transpose(w)), bias))
		},
	} {
		code := codeOf(t, lower.Options{}, f)
		require.Len(t, code.Steps, 1, name)
		require.Zero(t, code.ArenaBytes, name)
	}
}

func TestUpdateNeedsNoCopy(t *testing.T) {
	code := codeOf(t, lower.Options{InPlace: map[int]int{0: 0}}, func(x rdc.Value) rdc.Value { return rdc.Sub(x, rdc.Tanh(x)) })
	require.Len(t, code.Steps, 1)
	require.Zero(t, code.ArenaBytes)
}

func TestArenaDoesNotGrowWithDepth(t *testing.T) {
	arena := func(depth int) int {
		return codeOf(t, lower.Options{}, func(x rdc.Value) rdc.Value {
			w := x.Builder().Input("w", rdc.F32.Of(17, 17))
			for range depth {
				x = rdc.Tanh(rdc.MatMul(x, w))
			}
			return x
		}).ArenaBytes
	}
	require.Equal(t, arena(4), arena(400))
}

func TestCompileRefuses(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2))
	d, err := b.Build(rdc.Neg(x), rdc.Exp(x), rdc.Sum(x))
	require.NoError(t, err)
	closed, err := b.Build(rdc.Add(x, b.Variable("w", x.Type())))
	require.NoError(t, err)

	for want, c := range map[string]struct {
		d *rdc.Diagram
		o lower.Options
	}{
		"the diagram is nil":          {nil, lower.Options{}},
		"variable w has no value":     {closed, lower.Options{}},
		"has 3 outputs and 1 inputs":  {d, lower.Options{InPlace: map[int]int{0: 1}}},
		"two outputs overwrite x":     {d, lower.Options{InPlace: map[int]int{0: 0, 1: 0}}},
		"output2 is f32[], so it can": {d, lower.Options{InPlace: map[int]int{2: 0}}},
		`"sse" is not available`:      {d, lower.Options{Kernels: "sse"}},
	} {
		_, err := lower.Compile(c.d, c.o)
		require.ErrorContains(t, err, want)
	}
}

func TestCycleIsRefusedByName(t *testing.T) {
	b := rdc.NewBuilder()
	next := rdc.ReLU(rdc.Exp(b.Input("state", rdc.F32.Of(3))))
	open, err := b.Build(next, next)
	require.NoError(t, err)
	loop, err := open.Feedback(1)
	require.NoError(t, err)
	_, err = lower.Compile(loop, lower.Options{})
	require.EqualError(t, err, "compile: the diagram has a cycle, so it cannot run: exp → relu → exp")
}
