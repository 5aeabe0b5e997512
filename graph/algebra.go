package graph

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/graph/finfun"
)

// Spider returns the diagram with the given wires and boundary and no
// operations. Every way to join, split, start, end or cross wires is a spider.
func Spider(source, target []int32, wires []Label) (*Diagram, error) {
	labels, err := copied.labelling("wire", wires)
	if err != nil {
		return nil, err
	}
	none := finfun.Split(finfun.Initial(len(wires)), nil)
	discrete := Diagram{wires: labels, inputs: none, outputs: none}
	return discrete.WithBoundary(source, target)
}

// HalfSpider returns the spider that joins each source position i to the wire
// source[i], and has each wire once as its target.
func HalfSpider(source []int32, wires []Label) (*Diagram, error) {
	return Spider(source, finfun.Identity(len(wires)).Table(), wires)
}

// Identity returns the diagram a → a that is only wires.
func Identity(a []Label) (*Diagram, error) {
	return HalfSpider(finfun.Identity(len(a)).Table(), a)
}

// Twist returns the symmetry a ⊗ b → b ⊗ a.
func Twist(a, b []Label) (*Diagram, error) {
	return HalfSpider(finfun.Twist(len(a), len(b)).Table(), slices.Concat(b, a))
}

// Singleton returns the diagram source → target of one operation.
func Singleton(operation Label, source, target []Label) (*Diagram, error) {
	wires, wireErr := copied.labelling("wire", slices.Concat(source, target))
	operations, operationErr := copied.labelling("operation", []Label{operation})
	if err := cmp.Or(wireErr, operationErr); err != nil {
		return nil, err
	}
	d := singletonWiring(len(source), len(target))
	d.wires = wires
	d.operations = operations
	return checked(d)
}

// singletonWiring returns a singleton without its labels. Functors make very many
// with few ports, so those share their tables.
func singletonWiring(inputs, outputs int) Diagram {
	if inputs < fewPorts && outputs < fewPorts {
		return smallSingletons()[inputs][outputs]
	}
	return newSingletonWiring(inputs, outputs)
}

const fewPorts = 5

var smallSingletons = sync.OnceValue(func() *[fewPorts][fewPorts]Diagram {
	var all [fewPorts][fewPorts]Diagram
	for inputs := range fewPorts {
		for outputs := range fewPorts {
			all[inputs][outputs] = newSingletonWiring(inputs, outputs)
		}
	}
	return &all
})

func newSingletonWiring(inputs, outputs int) Diagram {
	source, target := finfun.Injection(0, inputs, outputs), finfun.Injection(inputs, outputs, 0)
	return Diagram{
		source: source, target: target,
		inputs:  finfun.Split(source, []int32{int32(inputs)}),
		outputs: finfun.Split(target, []int32{int32(outputs)}),
	}
}

// Dagger returns d with its source and target exchanged, or nil if d is nil.
func (d *Diagram) Dagger() *Diagram {
	if d == nil {
		return nil
	}
	result := *d
	result.source, result.target = d.target, d.source
	return &result
}

// Tensor places diagrams side by side. Their wires, operations and boundaries
// follow one another in the order given.
func Tensor(diagrams ...*Diagram) (*Diagram, error) {
	if i := slices.Index(diagrams, nil); i >= 0 {
		return nil, fmt.Errorf("tensor: diagram %d is nil", i)
	}
	return checked(Diagram{
		source:     finfun.Tensor(parts(diagrams, func(d *Diagram) finfun.Function { return d.source })...),
		target:     finfun.Tensor(parts(diagrams, func(d *Diagram) finfun.Function { return d.target })...),
		wires:      finfun.Coproduct(parts(diagrams, func(d *Diagram) finfun.Function { return d.wires.Into(labelCount) })...),
		operations: finfun.Coproduct(parts(diagrams, func(d *Diagram) finfun.Function { return d.operations.Into(labelCount) })...),
		inputs:     finfun.TensorFamilies(parts(diagrams, func(d *Diagram) finfun.Segmented { return d.inputs })...),
		outputs:    finfun.TensorFamilies(parts(diagrams, func(d *Diagram) finfun.Segmented { return d.outputs })...),
	})
}

func parts[Part any](diagrams []*Diagram, part func(*Diagram) Part) []Part {
	all := make([]Part, len(diagrams))
	for i, d := range diagrams {
		all[i] = part(d)
	}
	return all
}

// Compose returns f ; g, in which the target of f is joined to the source of g.
// The operations of f come first. It is their tensor, with the wires quotiented by
// the coequalizer of those two legs.
func Compose(f, g *Diagram) (*Diagram, error) {
	if f == nil || g == nil {
		return nil, fmt.Errorf("compose: %w", errNilDiagram)
	}
	if err := sameType(g.SourceType(), f.TargetType()); err != nil {
		return nil, fmt.Errorf("compose: the second diagram's source does not match the first's target: %w", err)
	}
	both, err := Tensor(f, g)
	if err != nil {
		return nil, err
	}
	inLeft := func(leg finfun.Function) finfun.Function { return leg.Into(both.Wires()) }
	inRight := func(leg finfun.Function) finfun.Function { return finfun.Tensor(finfun.Initial(f.Wires()), leg) }
	both.source = inLeft(f.source)
	both.target = inRight(g.target)
	return both.coequalize(inLeft(f.target), inRight(g.source))
}

// Unify returns d with the wires left[i] and right[i] made one, for each i.
// They must have the same label. The remaining wires keep their order.
func (d *Diagram) Unify(left, right []int32) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if len(left) != len(right) {
		return nil, fmt.Errorf("cannot unify %d wires with %d", len(left), len(right))
	}
	f, leftErr := shared.wireList("a unification", left, d.Wires())
	g, rightErr := shared.wireList("a unification", right, d.Wires())
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return nil, err
	}
	return d.coequalize(f, g)
}

// coequalize quotients the wires by the coequalizer of f and g.
func (d *Diagram) coequalize(f, g finfun.Function) (*Diagram, error) {
	if f.Source() == 0 && cmp.Or(f.Err(), g.Err()) == nil {
		return d, nil
	}
	q := finfun.Coequalizer(f, g)
	wires := q.Universal(d.wires)
	if clash, ok := errors.AsType[*finfun.ConflictError](wires.Err()); ok {
		return nil, labelClash(clash.First, clash.Second, d.WireLabels())
	}
	return checked(Diagram{
		source: d.source.Then(q.Function), target: d.target.Then(q.Function),
		wires: wires, operations: d.operations,
		inputs: d.inputs.Then(q.Function), outputs: d.outputs.Then(q.Function),
	})
}

func labelClash(a, b int32, labels []Label) error {
	return fmt.Errorf("cannot unify wire %d, labelled %d, with wire %d, labelled %d", a, labels[a], b, labels[b])
}

// sameType names the first difference between two types.
func sameType(got, want []Label) error {
	if len(got) != len(want) {
		return fmt.Errorf("it has %d wires, not %d", len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] {
			return fmt.Errorf("position %d has label %d, not %d", i, got[i], want[i])
		}
	}
	return nil
}
