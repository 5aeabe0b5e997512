package term_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/graph/term"
)

func TestFrobeniusRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyDiagram(t)
		e := must(term.FromDiagram(d))
		require.NotContains(t, e.Leaves(), term.Embedded)
		require.Len(t, e.Leaves(), d.Operations()+5)
		graphtest.RequireIsomorphic(t, d, must(e.Diagram()))
		graphtest.RequireIsomorphic(t, d, must(e.SlowDiagram()))
	})
}

func requirePlainRoundTrip(t require.TestingT, d *graph.Diagram) *term.Term {
	e := must(term.FromCircuit(d))
	require.False(t, slices.Contains(e.Leaves(), term.Spider) || slices.Contains(e.Leaves(), term.Embedded))
	graphtest.RequireIsomorphic(t, d, must(e.Diagram()))
	return e
}

func TestPlainRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyCircuit(t)
		graphtest.RequireIsomorphic(t, d, must(requirePlainRoundTrip(t, d).SlowDiagram()))
	})
	require.Equal(t, "id[]", requirePlainRoundTrip(t, new(graph.Diagram)).String())
}

func TestPermutationsBecomeTwists(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		labels := rapid.SliceOfN(rapid.Int32Range(0, 2), 0, 60).Draw(t, "labels")
		order := rapid.Permutation(must(graph.Identity(labels)).Source()).Draw(t, "order")
		requirePlainRoundTrip(t, must(graph.HalfSpider(order, labels)))
	})
	twist := must(graph.Twist([]graph.Label{1, 2, 3}, []graph.Label{4, 5}))
	require.Equal(t, "twist[1 2 3 | 4 5]", must(term.FromCircuit(twist)).String())
}

// gates makes a circuit in which each operation works on two random wires of many.
func gates(operations, width int) *graph.Diagram {
	random := rand.New(rand.NewPCG(1, 2))
	var b graph.Builder
	source := make([]int32, width)
	for i := range source {
		source[i] = b.Wire(0)
	}
	live := slices.Clone(source)
	for range operations {
		i := random.IntN(width)
		j := (i + 1 + random.IntN(width-1)) % width
		outputs := []int32{b.Wire(0), b.Wire(0)}
		b.Operation(0, []int32{live[i], live[j]}, outputs)
		live[i], live[j] = outputs[0], outputs[1]
	}
	return must(b.Build(source, live))
}

func TestPlainTermsStaySmall(t *testing.T) {
	size := func(d *graph.Diagram) (n, leaves, labels float64) {
		e := requirePlainRoundTrip(t, d)
		text := e.Text(term.Names{Wire: func(graph.Label) string { return "#" }})
		return float64(d.Wires() + d.Operations()), float64(len(e.Leaves())), float64(strings.Count(text, "#"))
	}
	// A slice for each operation would need sixteen million labels here.
	n, leaves, labels := size(gates(4000, 4000))
	require.Less(t, leaves, 2*n*math.Log2(n))
	require.Less(t, labels, n*math.Log2(n)*math.Log2(n))

	n, leaves, labels = size(gates(4000, 4))
	require.Less(t, leaves, 3*n)
	require.Less(t, labels, 5*n)
}

func TestFromCircuitRefusesOtherDiagrams(t *testing.T) {
	split := must(graph.Spider([]int32{0}, []int32{0, 0}, []graph.Label{0}))
	require.ErrorContains(t, failure(term.FromCircuit(split)), "not monogamous")

	var b graph.Builder
	loop := []int32{b.Wire(0)}
	b.Operation(0, loop, loop)
	require.ErrorAs(t, failure(term.FromCircuit(must(b.Build(nil, nil)))), new(*graph.CycleError))

	require.ErrorContains(t, failure(term.FromCircuit(nil)), "nil")
	require.ErrorContains(t, failure(term.FromDiagram(nil)), "nil")
}
