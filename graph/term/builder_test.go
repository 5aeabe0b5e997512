package term_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/term"
)

func TestBuilderKeepsItsFirstError(t *testing.T) {
	bad := []graph.Label{-1}
	for message, mistake := range map[string]func(*term.Builder) term.Node{
		"a generator has label -2":               func(b *term.Builder) term.Node { return b.Generator(-2, nil, nil) },
		"a generator has label -1":               func(b *term.Builder) term.Node { return b.Generator(0, nil, bad) },
		"an identity has label -1":               func(b *term.Builder) term.Node { return b.Identity(bad) },
		"a twist has label -1":                   func(b *term.Builder) term.Node { return b.Twist(nil, bad) },
		"a spider has label -1":                  func(b *term.Builder) term.Node { return b.Spider(nil, nil, bad) },
		"a spider names wire 0, but has 0 wires": func(b *term.Builder) term.Node { return b.Spider(nil, []int32{0}, nil) },
		"a leaf's diagram is nil":                func(b *term.Builder) term.Node { return b.Leaf(nil) },
		"at least one node":                      func(b *term.Builder) term.Node { return b.Compose() },
		"a node was not made":                    func(*term.Builder) term.Node { return term.Node{} },
		"not made by this builder":               func(*term.Builder) term.Node { return new(term.Builder).Tensor() },
	} {
		var b term.Builder
		root := b.Compose(b.Tensor(), mistake(&b), b.Tensor())
		b.Identity([]graph.Label{-9})
		require.ErrorContains(t, failure(b.Build(root)), message)
	}
}

func TestEachUseOfANodeIsACopy(t *testing.T) {
	var b term.Builder
	a := []graph.Label{0}
	node := b.Generator(5, a, a)
	for range 10 {
		node = b.Compose(node, node)
	}
	early := must(b.Build(node))
	for range 30 {
		node = b.Compose(node, node, b.Identity(a))
	}
	require.ErrorIs(t, failure(b.Build(node)), array.ErrOverflow)

	d := must(early.Diagram())
	require.Equal(t, 1024, d.Operations())
	require.NoError(t, d.CheckMonogamous())
}

func TestBuilderCopiesItsArguments(t *testing.T) {
	var b term.Builder
	a := []graph.Label{4}
	node := b.Identity(a)
	a[0] = 5
	require.Equal(t, "id[4]", must(b.Build(node)).String())
}

func TestMissingBuilder(t *testing.T) {
	var b *term.Builder
	root := b.Compose(b.Generator(-1, nil, nil), b.Tensor(b.Leaf(nil), b.Identity(nil)))
	require.EqualError(t, failure(b.Build(root)), "the builder is nil")
}

func TestMissingTerm(t *testing.T) {
	for _, e := range []*term.Term{nil, {}} {
		require.ErrorContains(t, failure(e.Diagram()), "not made by a Builder")
		require.ErrorContains(t, failure(e.SlowDiagram()), "not made by a Builder")
		require.Empty(t, e.Leaves())
		require.Equal(t, "<no term>", e.String())
	}
	require.ErrorContains(t, failure(term.Wiring{}.Diagram()), "nil")
}

func TestString(t *testing.T) {
	var b term.Builder
	a, c := []graph.Label{1}, []graph.Label{2, 3}
	inner := b.Compose(b.Generator(7, a, c), b.Leaf(must(graph.Singleton(0, c, a))))
	e := must(b.Build(b.Compose(b.Spider([]int32{0}, []int32{0, 0}, a), b.Tensor(b.Identity(a), inner), b.Twist(a, a))))
	require.Equal(t, "spider[0 → 0 0 | 1] ; id[1] ⊗ (op7 ; diagram[2 3 → 1]) ; twist[1 | 1]", e.String())
}
