package graph_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func TestTensorOperationsIsTheTensorOfSingletons(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list := graph.OperationList{Labels: rapid.SliceOfN(rapid.Int32Range(0, 2), 0, 8).Draw(t, "labels")}
		var singletons []*graph.Diagram
		for _, label := range list.Labels {
			source, target := graphtest.Type(t), graphtest.Type(t)
			list.Arities, list.Sources = append(list.Arities, int32(len(source))), append(list.Sources, source...)
			list.Coarities, list.Targets = append(list.Coarities, int32(len(target))), append(list.Targets, target...)
			singletons = append(singletons, must(graph.Singleton(label, source, target)))
		}
		graphtest.RequireIsomorphic(t, must(graph.Tensor(singletons...)), must(graph.TensorOperations(list)))
	})
}

func TestTensorOperationsNamesWhatIsWrong(t *testing.T) {
	zero, one, negative := []int32{0}, []int32{1}, []int32{-1}
	for message, list := range map[string]graph.OperationList{
		"there are 1 operations, but 0 source sizes":                  {Labels: one, Coarities: zero},
		"operation 0 has a target of size -1":                         {Labels: one, Arities: zero, Coarities: negative},
		"the source sizes add up to 1, but there are 0 source labels": {Labels: one, Arities: one, Coarities: zero},
		"operation 0 has label -1":                                    {Labels: negative, Arities: zero, Coarities: zero},
		"wire 0 has label -1":                                         {Labels: one, Arities: one, Coarities: zero, Sources: negative},
	} {
		_, err := graph.TensorOperations(list)
		require.ErrorContains(t, err, message)
	}
}
