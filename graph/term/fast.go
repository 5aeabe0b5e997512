package term

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/finfun"
)

// Diagram returns the diagram that t denotes, in time linear in the total size of
// its leaves: the paper's fast functor. Operations keep the left-to-right order
// of the leaves. If types do not match, the error is a *[TypeError].
//
// The leaves are placed side by side. The ancestor maps say at which ; each leaf's
// source and target are plugged in; grouping the legs by those gives the pairs of
// wires to join, and one coequalizer joins them all.
func (t *Term) Diagram() (*graph.Diagram, error) {
	wiring, err := t.Wiring(TopDown)
	if err != nil {
		return nil, err
	}
	return wiring.Diagram()
}

// A Wiring is a term's leaves, side by side, with the paper's four wiring maps.
type Wiring struct {
	// Leaves is the tensor of the leaves. Its source and target are those of the
	// whole term, e_s and e_t.
	Leaves *graph.Diagram
	// The wire Targets[i] is to be joined to Sources[i]. They are e′_t and e′_s.
	Targets, Sources []int32
}

// Diagram joins the wires.
func (w Wiring) Diagram() (*graph.Diagram, error) { return w.Leaves.Unify(w.Targets, w.Sources) }

// Wiring returns the wiring maps of t, from ancestor maps found by the given
// method. If types do not match, the error is a *[TypeError].
func (t *Term) Wiring(method Method) (Wiring, error) {
	left, right, err := t.Ancestors(method)
	if err != nil {
		return Wiring{}, err
	}
	leaves, sources, targets, err := t.tensorLeaves()
	if err != nil {
		return Wiring{}, err
	}
	sources = groupBy(left, sources)
	targets = groupBy(right, targets)
	if err := t.checkTypes(leaves.WireLabels(), sources, targets); err != nil {
		return Wiring{}, err
	}
	source, target := sources.At(0), targets.At(len(t.leaves)-1)
	// The first group of sources and the last of targets are the term's own boundary.
	allSources, allTargets := sources.Values().Table(), targets.Values().Table()
	leaves, err = leaves.WithBoundary(source, target)
	return Wiring{Leaves: leaves, Targets: allTargets[:len(allTargets)-len(target)], Sources: allSources[len(source):]}, err
}

// groupBy returns the family whose function k is the coproduct, from left to
// right, of the legs of the leaves with ancestor k.
func groupBy(ancestors []int32, legs finfun.Segmented) finfun.Segmented {
	counts := make([]int32, len(ancestors))
	for _, ancestor := range ancestors {
		counts[ancestor]++
	}
	order := finfun.New(ancestors, len(ancestors)).Sort()
	return legs.Select(order).Merge(finfun.Split(order, counts))
}

// checkTypes compares the two sides of each composition. Comparing the wiring
// maps as wholes would let one composition's spare wire fill another's gap.
func (t *Term) checkTypes(labels []graph.Label, sources, targets finfun.Segmented) error {
	labelling := finfun.New(labels, labelCount)
	sources = sources.Then(labelling)
	targets = targets.Then(labelling)
	if err := cmp.Or(sources.Err(), targets.Err()); err != nil {
		return err
	}
	for node, when := range t.eulerTour() {
		if when != afterChildren {
			continue
		}
		operator := int(node / 2)
		target, source := targets.At(operator), sources.At(operator+1)
		if !slices.Equal(target, source) {
			return t.typeError(node, target, source)
		}
	}
	return nil
}
