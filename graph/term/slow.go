package term

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// SlowDiagram is the paper's slow functor, which defines what a term means: it
// calls [graph.Compose] or [graph.Tensor] at every operator. That takes quadratic
// time on a deep term. [Term.Diagram] gives an isomorphic result, or the same
// *[TypeError], in linear time.
func (t *Term) SlowDiagram() (*graph.Diagram, error) {
	return fold(t, atom.alone, t.combine)
}

func (t *Term) combine(node int32, f, g *graph.Diagram) (*graph.Diagram, error) {
	if t.kinds[node] == tensor {
		return graph.Tensor(f, g)
	}
	target, source := f.TargetType(), g.SourceType()
	if !slices.Equal(target, source) {
		return nil, t.typeError(node, target, source)
	}
	return graph.Compose(f, g)
}

// alone returns the atom as a diagram of its own.
func (a atom) alone() (*graph.Diagram, error) {
	switch a.kind {
	case Generator:
		return graph.Singleton(a.value, a.first, a.second)
	case Identity:
		return graph.Identity(a.first)
	case Twist:
		return graph.Twist(a.first, a.second)
	case Spider:
		return graph.Spider(a.first, a.second, a.third)
	default:
		return a.diagram, nil
	}
}
