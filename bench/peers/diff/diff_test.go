package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

func differentiate(t *testing.T, d *graph.Diagram, forward, reverse []circuit) *graph.Diagram {
	t.Helper()
	same := func(label graph.Label) ([]graph.Label, error) { return []graph.Label{label}, nil }
	lens := func(gate graph.Label, _, _ []graph.Label) (lens optics.Lens, err error) {
		lens.Forward, err = forward[gate].diagram()
		require.NoError(t, err)
		lens.Reverse, err = reverse[gate].diagram()
		return lens, err
	}
	derivative, err := optics.Optic{Forward: same, Reverse: same, Lens: lens}.Adapted(d)
	require.NoError(t, err)
	return derivative
}

func TestPeersGetTheLensesOfBenchDiff(t *testing.T) {
	for _, shape := range []string{"chain", "tree", "random"} {
		source, err := bench.Circuit(shape, 500)
		require.NoError(t, err)
		ours, err := bench.Diff(shape, 500, 1)
		require.NoError(t, err)
		derivative, err := decode(encode(flatten(differentiate(t, source, forwardParts, reverseParts))))
		require.NoError(t, err)
		require.NoError(t, verify(source, derivative))
		require.Equal(t, ours.ResultOps, derivative.Operations())
		layers, err := derivative.Layers()
		require.NoError(t, err)
		require.EqualValues(t, ours.Layers, slices.Max(layers)+1)
	}
}

func TestVerifyRefusesWrongLenses(t *testing.T) {
	source, err := bench.Circuit("tree", 500)
	require.NoError(t, err)

	crossed := slices.Clone(reverseParts)
	crossed[mulGate].target = list{6, 5}
	require.ErrorContains(t, verify(source, differentiate(t, source, forwardParts, crossed)), "gradient is wrong")

	multiplied := slices.Clone(forwardParts)
	multiplied[addGate].gates = list{mulGate}
	require.ErrorContains(t, verify(source, differentiate(t, source, multiplied, reverseParts)), "values differ")
}
