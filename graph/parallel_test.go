package graph_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/bulk"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

// inTinyChunks checks a property with the parallel code at work on small diagrams.
func inTinyChunks(t *testing.T, property func(*rapid.T)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	defer func(old int) { bulk.Grain = old }(bulk.Grain)
	bulk.Grain = 1
	rapid.Check(t, property)
}

// drawUnshared makes a diagram in which no wire has two readers or two writers.
// Its operations are in any order, and it may have one wire that runs backwards.
func drawUnshared(t *rapid.T) *graph.Diagram {
	var b graph.Builder
	fresh := func(most int) (wires []int32) {
		for range rapid.IntRange(0, most).Draw(t, "wires") {
			wires = append(wires, b.Wire(0))
		}
		return wires
	}
	source := fresh(8)
	live := slices.Clone(source)
	operations := make([][2][]int32, rapid.IntRange(0, 40).Draw(t, "operations"))
	for i := range operations {
		live = rapid.Permutation(live).Draw(t, "live")
		arity, outputs := rapid.IntRange(0, min(4, len(live))).Draw(t, "arity"), fresh(4)
		operations[i], live = [2][]int32{live[:arity], outputs}, slices.Concat(live[arity:], outputs)
	}
	for _, operation := range rapid.Permutation(operations).Draw(t, "order") {
		b.Operation(0, operation[0], operation[1])
	}
	if len(source) > 0 && len(live) > 0 && rapid.Bool().Draw(t, "feedback") {
		b.Unify(source[0], live[len(live)-1])
	}
	return must(b.Build(nil, nil))
}

func TestParallelLayersAgreeWithGonum(t *testing.T) {
	for _, draw := range []func(*rapid.T) *graph.Diagram{drawUnshared, drawAcyclic} {
		inTinyChunks(t, func(t *rapid.T) {
			d := draw(t)
			if want, cyclic := layersByGonum(d); cyclic != nil {
				requireCycle(t, d, failure(d.Layers()))
			} else {
				require.Equal(t, want, must(d.Layers()))
			}
		})
	}
}

func TestFunctorsDoNotDependOnThreads(t *testing.T) {
	inTinyChunks(t, func(t *rapid.T) {
		d := tensor(graphtest.AnyDiagram(t), graphtest.AnyDiagram(t), graphtest.AnyDiagram(t))
		functor, _ := drawFunctor(t)
		got := must(functor.Apply(d))
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		require.Equal(t, must(functor.Apply(d)), got)
	})
}

func TestApplyNestedPutsTailsLastAndBackwards(t *testing.T) {
	inTinyChunks(t, func(t *rapid.T) {
		d := tensor(graphtest.AnyDiagram(t), graphtest.AnyDiagram(t))
		functor, _ := drawFunctor(t)
		half := func(image *graph.Diagram) int { return image.Operations() / 2 }
		nested, count, err := functor.ApplyNested(d, half)
		require.NoError(t, err)

		// Both results number their wires alike, so only the operations have moved.
		plain := must(functor.Apply(d))
		var heads, tails []int
		for x, label := range d.OperationLabels() {
			ports := must(d.WithBoundary(d.Inputs(x), d.Outputs(x)))
			image := must(functor.Arrow(label, ports.SourceType(), ports.TargetType()))
			var numbers []int
			for i := range image.Operations() {
				numbers = append(numbers, len(heads)+len(tails)+i)
			}
			heads = append(heads, numbers[:half(image)]...)
			tails = slices.Concat(numbers[half(image):], tails)
		}
		require.Equal(t, len(heads), count)
		require.Equal(t, plain.Operations(), nested.Operations())
		for x, from := range slices.Concat(heads, tails) {
			require.Equal(t, plain.OperationLabels()[from], nested.OperationLabels()[x])
			require.Equal(t, plain.Inputs(from), nested.Inputs(x))
			require.Equal(t, plain.Outputs(from), nested.Outputs(x))
		}
	})
}
