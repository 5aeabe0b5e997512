package graph_test

// The laws of package optics are tested here, where graphtest can be imported.

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/optics"
)

// drawOptic makes a polymorphic optic whose lenses are circuits.
func drawOptic(t *rapid.T) (optic optics.Optic, forward, reverse graphtest.Objects) {
	forward, reverse = graphtest.AnyObjects(t), graphtest.AnyObjects(t)
	lens := graphtest.PerInstance(func(a, b []graph.Label) optics.Lens {
		residual := graphtest.Type(t)
		return optics.Lens{
			Forward: graphtest.Circuit(t, forward.All(a), slices.Concat(forward.All(b), residual)),
			Reverse: graphtest.Circuit(t, slices.Concat(residual, reverse.All(b)), reverse.All(a)),
		}
	})
	return optics.Optic{Forward: forward.One, Reverse: reverse.One, Lens: lens}, forward, reverse
}

func requireType(t require.TestingT, source, target []graph.Label, d *graph.Diagram) {
	require.True(t, slices.Equal(source, d.SourceType()), "the source is %v, not %v", d.SourceType(), source)
	require.True(t, slices.Equal(target, d.TargetType()), "the target is %v, not %v", d.TargetType(), target)
}

func TestOpticIsAMonoidalFunctor(t *testing.T) {
	for _, draw := range []func(*rapid.T, []graph.Label, []graph.Label) *graph.Diagram{graphtest.Circuit, graphtest.Diagram} {
		rapid.Check(t, func(t *rapid.T) {
			optic, _, _ := drawOptic(t)
			image := func(d *graph.Diagram) *graph.Diagram { return must(optic.Apply(d)) }
			a, b := graphtest.Type(t), graphtest.Type(t)
			f, g := draw(t, a, b), draw(t, b, graphtest.Type(t))
			imageF, imageG := image(f), image(g)
			graphtest.RequireIsomorphic(t, compose(imageF, imageG), image(compose(f, g)))
			graphtest.RequireIsomorphic(t, tensor(imageF, imageG), image(tensor(f, g)))
			graphtest.RequireIsomorphic(t, identity(imageF.SourceType()...), image(identity(a...)))
			graphtest.RequireIsomorphic(t, twist(imageF.SourceType(), imageF.TargetType()), image(twist(a, b)))
		})
	}
}

func TestAdaptedOpticIsMonogamousAndAcyclic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		optic, forward, reverse := drawOptic(t)
		a, b := graphtest.Type(t), graphtest.Type(t)
		d := graphtest.Circuit(t, a, b)
		adapted := must(optic.Adapted(d))
		require.NoError(t, adapted.CheckMonogamous())
		require.NoError(t, adapted.CheckAcyclic())
		requireType(t, slices.Concat(forward.All(a), reverse.All(b)), slices.Concat(forward.All(b), reverse.All(a)), adapted)
		graphtest.RequireIsomorphic(t, adapted, must(optic.Adapt(must(optic.Apply(d)), a, b)))
	})
}

func TestOpticOfATraceIsTheTracedOptic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		optic, forward, reverse := drawOptic(t)
		a, b, loop := graphtest.Type(t), graphtest.Type(t), graphtest.Type(t)
		open := graphtest.Circuit(t, slices.Concat(a, loop), slices.Concat(b, loop))
		traced := must(open.Trace(len(loop)))
		width := len(forward.All(loop)) + len(reverse.All(loop))
		graphtest.RequireIsomorphic(t, must(must(optic.Apply(open)).Trace(width)), must(optic.Apply(traced)))
		requireType(t, slices.Concat(forward.All(a), reverse.All(b)), slices.Concat(forward.All(b), reverse.All(a)), must(optic.Adapted(traced)))
	})
}

func TestAdaptedTraceNamesItsCycle(t *testing.T) {
	const before, first, second, reversed = 1, 2, 3, 10
	one, two := []graph.Label{0}, []graph.Label{0, 0}
	optic := optics.Optic{Forward: keep, Reverse: keep, Lens: func(operation graph.Label, a, b []graph.Label) (optics.Lens, error) {
		return optics.Lens{Forward: must(graph.Singleton(operation, a, b)), Reverse: must(graph.Singleton(reversed+operation, b, a))}, nil
	}}
	open := compose(
		tensor(must(graph.Singleton(before, one, one)), identity(0)),
		must(graph.Singleton(first, two, one)), must(graph.Singleton(second, one, two)))
	adapted := must(optic.Adapted(must(open.Trace(1))))
	require.NoError(t, adapted.CheckMonogamous())

	var cycle *graph.CycleError
	require.ErrorAs(t, adapted.CheckAcyclic(), &cycle)
	var labels []graph.Label
	for _, operation := range cycle.Operations {
		labels = append(labels, adapted.OperationLabels()[operation])
	}
	// The loop runs both ways, and either will do.
	require.Contains(t, [][]graph.Label{{first, second}, {reversed + first, reversed + second}}, labels)
}
