package graph_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

// drawFunctor makes a polymorphic functor whose images are any diagrams.
func drawFunctor(t *rapid.T) (graph.Functor, graphtest.Objects) {
	objects := graphtest.AnyObjects(t)
	return graph.Functor{Object: objects.One, Arrow: graphtest.PerInstance(func(source, target []graph.Label) *graph.Diagram {
		return graphtest.Diagram(t, objects.All(source), objects.All(target))
	})}, objects
}

// applyByComposition builds the Frobenius decomposition from its pieces:
// source ; attach ; (bus ⊗ images) ; attach ; target.
func applyByComposition(f graph.Functor, d *graph.Diagram) *graph.Diagram {
	var bus []graph.Label
	var all []int32
	copies := make([][]int32, d.Wires())
	for wire, label := range d.WireLabels() {
		for _, image := range must(f.Object(label)) {
			copies[wire], all = append(copies[wire], int32(len(bus))), append(all, int32(len(bus)))
			bus = append(bus, image)
		}
	}
	leg := func(start, wires []int32) []int32 {
		wide := append([]int32{}, start...)
		for _, wire := range wires {
			wide = append(wide, copies[wire]...)
		}
		return wide
	}
	middle := []*graph.Diagram{identity(bus...)}
	for operation, label := range d.OperationLabels() {
		ports := must(d.WithBoundary(d.Inputs(operation), d.Outputs(operation)))
		middle = append(middle, must(f.Arrow(label, ports.SourceType(), ports.TargetType())))
	}
	g := d.Multigraph()
	return compose(
		must(graph.Spider(leg(nil, d.Source()), leg(all, g.Inputs.Wire), bus)),
		tensor(middle...),
		must(graph.Spider(leg(all, g.Outputs.Wire), leg(nil, d.Target()), bus)))
}

func TestApplyIsTheFrobeniusDecomposition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, _ := drawFunctor(t)
		d := graphtest.AnyDiagram(t)
		want, got := applyByComposition(f, d), must(f.Apply(d))
		graphtest.RequireIsomorphic(t, want, got)
		require.True(t, slices.Equal(want.OperationLabels(), got.OperationLabels()), "the images keep their order")
	})
}

func TestFunctorLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		functor, objects := drawFunctor(t)
		middle, other := graphtest.Type(t), graphtest.Type(t)
		image := func(d *graph.Diagram) *graph.Diagram { return must(functor.Apply(d)) }
		f, g := graphtest.Diagram(t, graphtest.Type(t), middle), graphtest.Diagram(t, middle, graphtest.Type(t))
		graphtest.RequireIsomorphic(t, compose(image(f), image(g)), image(compose(f, g)))
		graphtest.RequireIsomorphic(t, tensor(image(f), image(g)), image(tensor(f, g)))
		graphtest.RequireIsomorphic(t, image(f).Dagger(), image(f.Dagger()))
		graphtest.RequireIsomorphic(t, identity(objects.All(middle)...), image(identity(middle...)))
		graphtest.RequireIsomorphic(t, twist(objects.All(middle), objects.All(other)), image(twist(middle, other)))
		graphtest.RequireIsomorphic(t, join(objects.All(middle)), image(join(middle)))
		graphtest.RequireIsomorphic(t, unit(objects.All(middle)), image(unit(middle)))
		graphtest.RequireIsomorphic(t, tensor(), image(&graph.Diagram{}))
	})
}

func TestFunctorsCompose(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, narrow := drawFunctor(t)
		second, wide := drawFunctor(t)
		both := graph.Functor{
			Object: func(label graph.Label) ([]graph.Label, error) { return wide.All(narrow[label]), nil },
			Arrow: func(operation graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
				return second.Apply(must(first.Arrow(operation, source, target)))
			},
		}
		d := graphtest.AnyDiagram(t)
		graphtest.RequireIsomorphic(t, must(second.Apply(must(first.Apply(d)))), must(both.Apply(d)))
		graphtest.RequireIsomorphic(t, d, must(graph.Functor{Object: keep, Arrow: graph.Singleton}.Apply(d)))
	})
}

func keep(label graph.Label) ([]graph.Label, error) { return []graph.Label{label}, nil }

func TestImagesAreBuiltOnceEachInOrderOfFirstUse(t *testing.T) {
	const sparse = 2_000_000_000
	var calls []string
	functor := graph.Functor{
		Object: func(label graph.Label) ([]graph.Label, error) {
			calls = append(calls, fmt.Sprint(label))
			return keep(label)
		},
		Arrow: func(operation graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
			calls = append(calls, fmt.Sprint(operation, source, target))
			return graph.Singleton(operation, source, target)
		},
	}
	var b graph.Builder
	for range 30_000 {
		x, y := []int32{b.Wire(sparse)}, []int32{b.Wire(1)}
		b.Operation(7, x, y)
		b.Operation(7, y, x)
		b.Operation(7, append(x, y...), nil)
	}
	d := must(b.Build(nil, nil))
	require.Equal(t, d.Multigraph(), must(functor.Apply(d)).Multigraph())
	require.Equal(t, []string{"2000000000", "1", "7 [2000000000] [1]", "7 [1] [2000000000]", "7 [2000000000 1] []"}, calls)
}

func TestBadFunctors(t *testing.T) {
	d := must(graph.Singleton(3, []graph.Label{0}, []graph.Label{1}))
	apply := func(image *graph.Diagram, err error) error {
		arrow := func(graph.Label, []graph.Label, []graph.Label) (*graph.Diagram, error) { return image, err }
		return failure(graph.Functor{Object: keep, Arrow: arrow}.Apply(d))
	}
	refusal := errors.New("no rule")
	require.Same(t, refusal, apply(nil, refusal))
	require.EqualError(t, apply(nil, nil), "the image of operation 0, labelled 3: the diagram is nil")
	require.ErrorContains(t, apply(identity(0), nil), "wrong target: position 0 has label 0, not 1")
	require.ErrorContains(t, apply(identity(), nil), "wrong source: it has 0 wires, not 1")
	require.ErrorContains(t, failure(graph.Functor{}.Apply(d)), "needs both")
}
