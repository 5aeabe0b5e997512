package graph_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func twist(a, b []graph.Label) *graph.Diagram { return must(graph.Twist(a, b)) }

// join is the Frobenius multiplication a ⊗ a → a.
func join(a []graph.Label) *graph.Diagram {
	return must(graph.HalfSpider(slices.Repeat(identity(a...).Source(), 2), a))
}

func unit(a []graph.Label) *graph.Diagram { return must(graph.HalfSpider(nil, a)) }

func cup(a []graph.Label) *graph.Diagram { return compose(unit(a), join(a).Dagger()) }

func TestSymmetricMonoidalLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, c, d := graphtest.Type(t), graphtest.Type(t), graphtest.Type(t), graphtest.Type(t)
		f, g, h, k := graphtest.Diagram(t, a, b), graphtest.Diagram(t, b, c), graphtest.Diagram(t, c, d), graphtest.Diagram(t, d, a)
		graphtest.RequireIsomorphic(t, f, compose(identity(a...), f))
		graphtest.RequireIsomorphic(t, f, compose(f, identity(b...)))
		graphtest.RequireIsomorphic(t, compose(compose(f, g), h), compose(f, compose(g, h)))
		graphtest.RequireIsomorphic(t, tensor(tensor(f, g), h), tensor(f, &graph.Diagram{}, tensor(g, h), tensor()))
		graphtest.RequireIsomorphic(t, identity(slices.Concat(a, b)...), tensor(identity(a...), identity(b...)))
		graphtest.RequireIsomorphic(t, tensor(compose(f, g), compose(h, k)), compose(tensor(f, h), tensor(g, k)))

		graphtest.RequireIsomorphic(t, compose(tensor(f, h), twist(b, d)), compose(twist(a, c), tensor(h, f)))
		graphtest.RequireIsomorphic(t, identity(slices.Concat(a, b)...), compose(twist(a, b), twist(b, a)))
		graphtest.RequireIsomorphic(t, identity(a...), twist(a, nil))
		graphtest.RequireIsomorphic(t, twist(a, slices.Concat(b, c)), compose(tensor(twist(a, b), identity(c...)), tensor(identity(b...), twist(a, c))))
	})
}

func TestFrobeniusLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := graphtest.Type(t), graphtest.Type(t)
		wires, merge, start := identity(a...), join(a), unit(a)
		split, end := merge.Dagger(), start.Dagger()
		graphtest.RequireIsomorphic(t, compose(tensor(merge, wires), merge), compose(tensor(wires, merge), merge))
		graphtest.RequireIsomorphic(t, wires, compose(tensor(start, wires), merge))
		graphtest.RequireIsomorphic(t, merge, compose(twist(a, a), merge))
		graphtest.RequireIsomorphic(t, compose(split, tensor(split, wires)), compose(split, tensor(wires, split)))
		graphtest.RequireIsomorphic(t, wires, compose(split, tensor(end, wires)))
		graphtest.RequireIsomorphic(t, split, compose(split, twist(a, a)))
		graphtest.RequireIsomorphic(t, wires, compose(split, merge))
		graphtest.RequireIsomorphic(t, compose(merge, split), compose(tensor(split, wires), tensor(wires, merge)))
		graphtest.RequireIsomorphic(t, compose(merge, split), compose(tensor(wires, split), tensor(merge, wires)))
		graphtest.RequireIsomorphic(t, join(slices.Concat(a, b)), compose(tensor(wires, twist(b, a), identity(b...)), tensor(merge, join(b))))
		require.Equal(t, len(a) == 0, graph.Isomorphic(tensor(), compose(start, end)), "a wire that touches nothing still counts")
	})
}

func TestDaggerLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := graphtest.Type(t), graphtest.Type(t)
		f, g := graphtest.Diagram(t, a, b), graphtest.Diagram(t, b, graphtest.Type(t))
		idA, idB := identity(a...), identity(b...)
		graphtest.RequireIsomorphic(t, f, f.Dagger().Dagger())
		graphtest.RequireIsomorphic(t, idA, idA.Dagger())
		graphtest.RequireIsomorphic(t, twist(b, a), twist(a, b).Dagger())
		graphtest.RequireIsomorphic(t, compose(g.Dagger(), f.Dagger()), compose(f, g).Dagger())
		graphtest.RequireIsomorphic(t, tensor(f.Dagger(), g.Dagger()), tensor(f, g).Dagger())
		graphtest.RequireIsomorphic(t, f.Dagger(), compose(tensor(cup(a), idB), tensor(idA, f, idB), tensor(idA, cup(b).Dagger())))
	})
}

func TestTraceLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, u, v := graphtest.Type(t), graphtest.Type(t), graphtest.Type(t), graphtest.Type(t)
		f, g := graphtest.Diagram(t, slices.Concat(a, u), slices.Concat(b, u)), graphtest.Diagram(t, b, graphtest.Type(t))
		idA, idB, idU := identity(a...), identity(b...), identity(u...)
		traced := must(f.Trace(len(u)))
		graphtest.RequireIsomorphic(t, compose(tensor(idA, cup(u)), tensor(f, idU), tensor(idB, cup(u).Dagger())), traced)
		graphtest.RequireIsomorphic(t, idU, must(twist(u, u).Trace(len(u))))
		graphtest.RequireIsomorphic(t, compose(traced, g), must(compose(f, tensor(g, idU)).Trace(len(u))))
		graphtest.RequireIsomorphic(t, tensor(g, traced), must(tensor(g, f).Trace(len(u))))

		there, back := graphtest.Diagram(t, slices.Concat(a, u), slices.Concat(b, v)), graphtest.Diagram(t, v, u)
		graphtest.RequireIsomorphic(t, must(compose(there, tensor(idB, back)).Trace(len(u))), must(compose(tensor(idA, back), there).Trace(len(v))))
	})
}

func TestBadTraces(t *testing.T) {
	f := must(graph.Singleton(0, []graph.Label{4, 5}, []graph.Label{6}))
	require.EqualError(t, failure(f.Trace(1)), "trace: position 0 of the target, labelled 6, cannot feed position 1 of the source, labelled 5")
	require.EqualError(t, failure(f.Trace(2)), "trace: cannot feed back 2 wires when the source has 2 and the target 1")
	require.ErrorContains(t, failure(f.Trace(-1)), "cannot feed back -1 wires")
	require.EqualError(t, failure((*graph.Diagram)(nil).Trace(0)), "trace: the diagram is nil")
}
