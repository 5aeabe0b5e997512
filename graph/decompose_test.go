package graph_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func TestDecompositionComposesBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyDiagram(t)
		graphtest.RequireIsomorphic(t, d, must(must(d.Decompose()).Compose()))
	})
}

func TestDecompositionSeparatesOperationsFromWiring(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyDiagram(t)
		parts := must(d.Decompose())
		for _, spider := range []*graph.Diagram{parts.Source, parts.Read, parts.Write, parts.Target} {
			require.Zero(t, spider.Operations())
		}
		graphtest.RequireIsomorphic(t, must(graph.Identity(d.WireLabels())), parts.Bus)
		labelsOf := func(wires []int32) []graph.Label { return must(d.WithBoundary(wires, nil)).SourceType() }
		var singletons []*graph.Diagram
		for operation, label := range d.OperationLabels() {
			singletons = append(singletons, must(graph.Singleton(label, labelsOf(d.Inputs(operation)), labelsOf(d.Outputs(operation)))))
		}
		graphtest.RequireIsomorphic(t, must(graph.Tensor(singletons...)), parts.Operations)
	})
}

func TestDecompositionEdgeCases(t *testing.T) {
	empty := new(graph.Diagram)
	parts := must(empty.Decompose())
	graphtest.RequireIsomorphic(t, empty, must(parts.Compose()))

	parts.Operations = must(graph.Singleton(0, nil, []graph.Label{1}))
	_, err := parts.Compose()
	require.ErrorContains(t, err, "(Bus ⊗ Operations) ; Write")
	_, err = graph.Decomposition{}.Compose()
	require.ErrorContains(t, err, "is nil")
	_, err = (*graph.Diagram)(nil).Decompose()
	require.ErrorContains(t, err, "is nil")
}
