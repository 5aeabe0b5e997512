package term_test

import (
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/graph/term"
)

func TestFastFunctorIsTheSlowOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e, want := drawTerm(t, false)
		slow := must(e.SlowDiagram())
		graphtest.RequireIsomorphic(t, want, slow)
		for _, method := range methods {
			graphtest.RequireIsomorphic(t, slow, must(must(e.Wiring(method)).Diagram()))
		}
		require.True(t, slices.Equal(want.OperationLabels(), must(e.Diagram()).OperationLabels()), "operations keep their order")
	})
}

func TestFunctorsRefuseTheSameComposition(t *testing.T) {
	refused := 0
	rapid.Check(t, func(t *rapid.T) {
		e, want := drawTerm(t, true)
		_, slow := e.SlowDiagram()
		require.Equal(t, want == nil, slow != nil)
		for _, method := range methods {
			require.Equal(t, slow, failure(e.Wiring(method)))
		}
		if slow != nil {
			refused++
		}
	})
	require.Positive(t, refused)
}

func TestTypeErrorSaysWhichComposition(t *testing.T) {
	var b term.Builder
	none, a, c := []graph.Label(nil), []graph.Label{1}, []graph.Label{2}
	of := func(source, target []graph.Label) term.Node { return b.Generator(0, source, target) }
	diagnose := func(root term.Node) error { return failure(must(b.Build(root)).Diagram()) }

	err := diagnose(b.Tensor(of(a, a), b.Compose(of(c, a), of(a, a), b.Compose(of(c, c), of(c, a)))))
	require.Equal(t, &term.TypeError{First: 1, Operator: 2, Last: 4, Target: a, Source: c}, err)
	require.EqualError(t, err, "cannot compose leaves 1 to 2 with leaves 3 to 4: position 0 has label 1 on the left and 2 on the right")

	// One composition has a wire too many and the other one too few.
	err = diagnose(b.Compose(of(a, a), of(none, none), of(a, a)))
	require.EqualError(t, err, "cannot compose leaf 0 with leaf 1: the number of wires is 1 on the left and 0 on the right")
}

func TestAncestorMaps(t *testing.T) {
	var b term.Builder
	x := b.Identity(nil)
	// ((x ; x) ⊗ x) ; (x ⊗ x), in which operators 0 and 2 compose.
	e := must(b.Build(b.Compose(b.Tensor(b.Compose(x, x), x), b.Tensor(x, x))))
	for _, method := range methods {
		left, right, err := e.Ancestors(method)
		require.NoError(t, err)
		require.Equal(t, []int32{0, 1, 0, 3, 3}, left)
		require.Equal(t, []int32{0, 2, 2, 4, 4}, right)
	}
	require.EqualError(t, failure(e.Wiring(7)), "there is no ancestor method 7")
}

func TestFoldIntoDiagramsIsTheFunctor(t *testing.T) {
	beside := func(f, g *graph.Diagram) (*graph.Diagram, error) { return graph.Tensor(f, g) }
	rapid.Check(t, func(t *rapid.T) {
		e, want := drawTerm(t, false)
		var kinds []term.Kind
		leaf := func(kind term.Kind, d *graph.Diagram) (*graph.Diagram, error) {
			kinds = append(kinds, kind)
			return d, nil
		}
		graphtest.RequireIsomorphic(t, want, must(term.Fold(e, leaf, graph.Compose, beside)))
		require.Equal(t, e.Leaves(), kinds)

		stop := errors.New("stop")
		refuse := func(term.Kind, *graph.Diagram) (*graph.Diagram, error) { return nil, stop }
		require.Equal(t, stop, failure(term.Fold(e, refuse, graph.Compose, beside)))
		require.ErrorContains(t, failure(term.Fold(e, leaf, nil, beside)), "needs all three")
	})
}

// leaning joins leaves into a tree that is as deep as it can be.
func leaning(leftward bool, leaves int, leaf func(int) term.Node, join func(...term.Node) term.Node) term.Node {
	if leftward {
		root := leaf(0)
		for i := 1; i < leaves; i++ {
			root = join(root, leaf(i))
		}
		return root
	}
	root := leaf(leaves - 1)
	for i := leaves - 2; i >= 0; i-- {
		root = join(leaf(i), root)
	}
	return root
}

func TestVeryDeepTerms(t *testing.T) {
	// Go would grow the stack to hold a frame for each leaf; this makes it crash.
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const leaves = 200_000
	a := []graph.Label{0}
	for _, leftward := range []bool{true, false} {
		var b term.Builder
		generator := func(i int) term.Node { return b.Generator(int32(i), a, a) }
		e := must(b.Build(leaning(leftward, leaves, generator, b.Compose)))
		d := must(e.Diagram())
		require.Equal(t, leaves, d.Operations())
		wire := d.Source()
		for i, label := range d.OperationLabels() {
			if int(label) != i || !slices.Equal(d.Inputs(i), wire) {
				require.FailNow(t, "the chain is broken", "at operation %d", i)
			}
			wire = d.Outputs(i)
		}
		require.Equal(t, wire, d.Target())
		require.Equal(t, leaves+1, d.Wires())
		require.Equal(t, leaves-1, strings.Count(e.String(), ";"))

		// Under tensors every leaf has to look all the way up to the root.
		x := b.Identity(a)
		wide := leaning(leftward, leaves, func(int) term.Node { return x }, b.Tensor)
		e = must(b.Build(b.Compose(x, wide, x)))
		for _, method := range methods {
			left, right, err := e.Ancestors(method)
			require.NoError(t, err)
			require.True(t, slices.Equal(left[1:leaves+1], slices.Repeat([]int32{1}, leaves)))
			require.True(t, slices.Equal(right[1:leaves+1], slices.Repeat([]int32{leaves}, leaves)))
		}
	}
}

func TestSlowFunctorDoesNotRecurse(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	for _, leftward := range []bool{true, false} {
		var b term.Builder
		x := b.Identity([]graph.Label{3})
		e := must(b.Build(leaning(leftward, 30_000, func(int) term.Node { return x }, b.Compose)))
		require.Equal(t, []graph.Label{3}, must(e.SlowDiagram()).WireLabels())
	}
}
