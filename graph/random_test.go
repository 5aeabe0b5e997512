package graph_test

import (
	"slices"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

func compose(first *graph.Diagram, rest ...*graph.Diagram) *graph.Diagram {
	for _, next := range rest {
		first = must(graph.Compose(first, next))
	}
	return first
}

func tensor(diagrams ...*graph.Diagram) *graph.Diagram { return must(graph.Tensor(diagrams...)) }

func identity(labels ...graph.Label) *graph.Diagram { return must(graph.Identity(labels)) }

func drawType(t *rapid.T) []graph.Label {
	return rapid.SliceOfN(rapid.Int32Range(0, 2), 0, 3).Draw(t, "type")
}

// drawDiagram makes any diagram of the given type: it may have cycles, shared
// wires, wires that touch nothing and operations with no ports.
func drawDiagram(t *rapid.T, source, target []graph.Label) *graph.Diagram {
	var b graph.Builder
	byLabel := map[graph.Label][]int32{}
	wires := func(labels []graph.Label) (chosen []int32) {
		for _, label := range labels {
			if len(byLabel[label]) == 0 || rapid.Bool().Draw(t, "fresh") {
				byLabel[label] = slices.Insert(byLabel[label], 0, b.Wire(label))
				chosen = append(chosen, byLabel[label][0])
			} else {
				chosen = append(chosen, rapid.SampledFrom(byLabel[label]).Draw(t, "wire"))
			}
		}
		return chosen
	}
	wires(drawType(t))
	for range rapid.IntRange(0, 6).Draw(t, "operations") {
		b.Operation(rapid.Int32Range(0, 2).Draw(t, "label"), wires(drawType(t)), wires(drawType(t)))
	}
	return must(b.Build(wires(source), wires(target)))
}

func anyDiagram(t *rapid.T) *graph.Diagram { return drawDiagram(t, drawType(t), drawType(t)) }

// canonical spells a diagram out with its wires numbered by first use, so two
// diagrams spell the same exactly when an isomorphism keeps the operations in order.
func canonical(d *graph.Diagram) (spelling [][]int32) {
	number := map[int32]int32{}
	spell := func(wires []int32) {
		row := []int32{}
		for _, wire := range wires {
			if _, seen := number[wire]; !seen {
				number[wire] = int32(len(number))
			}
			row = append(row, number[wire], d.WireLabels()[wire])
		}
		spelling = append(spelling, row)
	}
	spell(d.Source())
	spell(d.Target())
	for operation := range d.Operations() {
		spell(d.Inputs(operation))
		spell(d.Outputs(operation))
	}
	return append(spelling, slices.Sorted(slices.Values(d.WireLabels())), append([]int32{}, d.OperationLabels()...))
}

func requireSame(t require.TestingT, want, got *graph.Diagram) {
	require.Equal(t, canonical(want), canonical(got))
}
