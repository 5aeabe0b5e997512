package rdc_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func scalars(xs ...float64) []rdc.Array {
	var arrays []rdc.Array
	for _, x := range xs {
		arrays = append(arrays, rdc.Array{Type: rdc.F64.Of(), Floats: []float64{x}})
	}
	return arrays
}

func each(f func(rdc.Value) rdc.Value) rdc.Stage {
	return func(_ *rdc.Builder, in []rdc.Value) []rdc.Value { return []rdc.Value{f(in[0])} }
}

func TestStagesComposeAndSeeOuterValues(t *testing.T) {
	b := rdc.NewBuilder()
	x, k := b.Input("x", rdc.F64.Of()), b.Input("k", rdc.F64.Of())
	out := b.Sequence([]rdc.Value{x},
		each(rdc.Square),
		func(inner *rdc.Builder, in []rdc.Value) []rdc.Value {
			return inner.Parallel([][]rdc.Value{in, {k}, nil},
				each(func(v rdc.Value) rdc.Value { return rdc.Sub(k, v) }),
				each(func(v rdc.Value) rdc.Value { return rdc.Mul(v, in[0]) }),
				func(*rdc.Builder, []rdc.Value) []rdc.Value { return []rdc.Value{x} })
		})
	d, err := b.Build(out...)
	require.NoError(t, err)
	got, err := eval.Run(d, scalars(3, 100)...)
	require.NoError(t, err)
	require.Equal(t, scalars(91, 900, 3), got)
}

func TestStageErrors(t *testing.T) {
	var leaked rdc.Value
	var endless rdc.Stage
	endless = func(b *rdc.Builder, in []rdc.Value) []rdc.Value { return b.Sequence(in, endless) }
	for message, stages := range map[string][]rdc.Stage{
		"a stage is nil":   {nil},
		"nested more than": {endless},
		"matmul":           {each(func(v rdc.Value) rdc.Value { return rdc.MatMul(v, v) }), each(rdc.Exp)},
		"another builder": {
			each(func(v rdc.Value) rdc.Value { leaked = rdc.Exp(v); return v }),
			each(func(v rdc.Value) rdc.Value { return rdc.Add(v, leaked) }),
		},
	} {
		b := rdc.NewBuilder()
		_, err := b.Build(b.Sequence([]rdc.Value{b.Input("x", rdc.F64.Of())}, stages...)...)
		require.ErrorContains(t, err, message)
	}
}

func TestFeedback(t *testing.T) {
	b := rdc.NewBuilder()
	x, state := b.Input("x", rdc.F64.Of()), b.Input("state", rdc.F64.Of())
	next := rdc.Tanh(rdc.Mul(x, state))
	open, err := b.Build(next, next)
	require.NoError(t, err)
	loop, err := open.Feedback(1)
	require.NoError(t, err)

	_, err = eval.Run(loop, scalars(1)...)
	require.EqualError(t, err, "the diagram has a cycle, so it cannot run: mul → tanh → mul")
	require.ErrorAs(t, err, new(*graph.CycleError))

	reverse, err := rdc.VJP(loop)
	require.NoError(t, err)
	require.NoError(t, reverse.Graph().CheckMonogamous())
	require.Len(t, reverse.Outputs(), 2)
	require.Error(t, reverse.Graph().CheckAcyclic())

	// Feedback that closes no cycle is only a longer wire.
	straight, err := b.Build(rdc.Neg(state), rdc.Square(x))
	require.NoError(t, err)
	straight, err = straight.Feedback(1)
	require.NoError(t, err)
	got, err := eval.Run(straight, scalars(3)...)
	require.NoError(t, err)
	require.Equal(t, scalars(-9), got)

	_, err = open.Feedback(3)
	require.ErrorContains(t, err, "cannot join 3 wires")
}

func TestOpticMarksItsReversePart(t *testing.T) {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Log(rdc.Exp(b.Input("x", rdc.F64.Of()))))
	require.NoError(t, err)
	optic, err := rdc.Optic(d)
	require.NoError(t, err)
	var reverse []string
	for x, label := range optic.Graph().OperationLabels() {
		if optic.IsReverse(x) {
			reverse = append(reverse, optic.OpOf(label).String())
		}
	}
	require.Equal(t, []string{"div", "mul"}, reverse)
	require.Equal(t, "grad.x", optic.Inputs()[1].Name)
	_, err = eval.Run(optic, scalars(1, 1)...)
	require.ErrorContains(t, err, "run backwards")
}
