package term_test

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/graph/term"
)

var methods = []term.Method{term.TopDown, term.PointerJumping}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

// drawTerm makes a term of any shape with every kind of leaf, and the diagram it
// should denote. With careless set, some compositions ignore types and the
// diagram may be nil.
func drawTerm(t *rapid.T, careless bool) (*term.Term, *graph.Diagram) {
	s := sampler{t: t, careless: careless}
	root := s.tree(graphtest.Type(t), rapid.IntRange(1, 24).Draw(t, "leaves"))
	return must(s.Build(root.node)), root.diagram
}

type sampler struct {
	term.Builder
	t        *rapid.T
	careless bool
}

type sample struct {
	node    term.Node
	target  []graph.Label
	diagram *graph.Diagram
}

func (s *sampler) tree(source []graph.Label, leaves int) sample {
	if leaves == 1 {
		node, d := s.leaf(source)
		return sample{node, d.TargetType(), d}
	}
	onLeft := rapid.IntRange(1, leaves-1).Draw(s.t, "on the left")
	if rapid.Bool().Draw(s.t, "tensor") {
		upper, lower := s.cut(source)
		f, g := s.tree(upper, onLeft), s.tree(lower, leaves-onLeft)
		d, _ := graph.Tensor(f.diagram, g.diagram)
		return sample{s.Tensor(f.node, g.node), slices.Concat(f.target, g.target), d}
	}
	f := s.tree(source, onLeft)
	if s.careless && rapid.Bool().Draw(s.t, "slip") {
		f.target = graphtest.Type(s.t)
	}
	g := s.tree(f.target, leaves-onLeft)
	d, _ := graph.Compose(f.diagram, g.diagram)
	return sample{s.Compose(f.node, g.node), g.target, d}
}

func (s *sampler) cut(labels []graph.Label) (upper, lower []graph.Label) {
	at := rapid.IntRange(0, len(labels)).Draw(s.t, "cut")
	return labels[:at], labels[at:]
}

func (s *sampler) leaf(source []graph.Label) (term.Node, *graph.Diagram) {
	kinds := []term.Kind{term.Generator, term.Identity, term.Twist, term.Spider, term.Embedded}
	switch rapid.SampledFrom(kinds).Draw(s.t, "kind") {
	case term.Generator:
		label, target := rapid.Int32Range(0, 2).Draw(s.t, "label"), graphtest.Type(s.t)
		return s.Generator(label, source, target), must(graph.Singleton(label, source, target))
	case term.Identity:
		return s.Identity(source), must(graph.Identity(source))
	case term.Twist:
		upper, lower := s.cut(source)
		return s.Twist(upper, lower), must(graph.Twist(upper, lower))
	case term.Spider:
		d := graphtest.Diagram(s.t, source, graphtest.Type(s.t))
		return s.Spider(d.Source(), d.Target(), d.WireLabels()), must(graph.Spider(d.Source(), d.Target(), d.WireLabels()))
	default:
		d := graphtest.Diagram(s.t, source, graphtest.Type(s.t))
		return s.Leaf(d), d
	}
}
