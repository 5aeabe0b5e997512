package bench

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestCircuitsAndTheirDerivativesAreMonogamousAndAcyclic(t *testing.T) {
	for shape := range shapes {
		for _, ops := range []int{1, 2, 3, 4, 5, 17, 20_000} {
			source, err := Circuit(shape, ops)
			require.NoError(t, err)
			require.Equal(t, ops, source.Operations())
			derivative, err := reverseDerivative.Adapted(source)
			require.NoError(t, err)
			for _, d := range []*graph.Diagram{source, derivative} {
				require.NoError(t, d.CheckMonogamous(), "%s of %d", shape, ops)
				require.NoError(t, d.CheckAcyclic(), "%s of %d", shape, ops)
			}
		}
	}
}

// Five gates of the chain compute -2x², so ten compute -8x⁴.
func TestTheChainHasTheRightDerivative(t *testing.T) {
	source, err := Circuit("chain", 10)
	require.NoError(t, err)
	d, err := reverseDerivative.Adapted(source)
	require.NoError(t, err)
	order, err := d.Order()
	require.NoError(t, err)
	values := make([]int, d.Wires())
	values[d.Source()[0]], values[d.Source()[1]] = 3, 1
	for _, operation := range order {
		inputs := d.Inputs(int(operation))
		x, y := values[inputs[0]], values[inputs[len(inputs)-1]]
		for _, wire := range d.Outputs(int(operation)) {
			values[wire] = [...]int{addGate: x + y, mulGate: x * y, negGate: -x, copyGate: x}[d.OperationLabels()[operation]]
		}
	}
	require.Equal(t, []int{-8 * 81, -32 * 27}, []int{values[d.Target()[0]], values[d.Target()[1]]})
}

func TestDiffRefusesWhatItCannotRun(t *testing.T) {
	require.ErrorContains(t, CheckCircuit("ring", 1), `no shape "ring"`)
	require.ErrorContains(t, CheckCircuit("tree", 0), "at least 1")
	require.ErrorIs(t, CheckCircuit("tree", maxCircuitOps+1), array.ErrOverflow)
	_, err := Diff("tree", 1, MaxDiffThreads+1)
	require.ErrorContains(t, err, "threads")
}

func TestTheTensorChainHasTheSameGradient(t *testing.T) {
	source, err := Circuit("chain", 10)
	require.NoError(t, err)
	loss, err := tensorCircuit(source)
	require.NoError(t, err)
	require.Equal(t, 10, loss.Graph().Operations())
	gradient, err := rdc.Gradient(loss)
	require.NoError(t, err)
	out, err := eval.Run(gradient, rdc.Array{Type: rdc.F32.Of(), Floats: []float64{3}})
	require.NoError(t, err)
	require.Equal(t, []float64{-8 * 81, -32 * 27}, slices.Concat(out[0].Floats, out[1].Floats))
}
