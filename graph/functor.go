package graph

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/finfun"
)

// A Functor is a strict hypergraph functor, given by what it does to generators.
//
// Apply calls Object once for each distinct wire label, then Arrow once for each
// distinct instance: an operation label with a source and a target type. The
// calls come from the calling goroutine, in order of first use, and an error
// from either is returned as it is.
type Functor struct {
	// Object returns the wires, of any number, that replace a wire.
	Object func(Label) ([]Label, error)
	// Arrow returns the diagram that replaces an operation. Its source and target
	// types must be the images under Object of those given.
	Arrow func(operation Label, source, target []Label) (*Diagram, error)
}

// Apply returns the image of d, in time linear in the sizes of d and the result.
// The result's operations are those of the first operation's image, then those
// of the second's, and so on.
//
// The Frobenius decomposition reads d as a bus of all its wires, a tensor of all
// its operations, and spiders that attach the ports and the boundary to the bus.
// The functor widens the bus and the spiders, and replaces the tensor by a
// tensor of images.
func (f Functor) Apply(d *Diagram) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if f.Object == nil || f.Arrow == nil {
		return nil, errors.New("a functor needs both Object and Arrow")
	}
	kinds := finfun.Distinct(d.wires)
	objects, err := f.objects(kinds.Section().Then(d.wires))
	if err != nil {
		return nil, err
	}
	instances := finfun.Distinct(d.operations, d.inputs.Then(kinds.Function), d.outputs.Then(kinds.Function))
	bus := objects.Select(kinds.Function)
	images, err := f.images(d, instances.Section(), bus)
	if err != nil {
		return nil, err
	}
	return images.attach(d, instances.Function, bus)
}

// objects encodes the object map on the given labels.
func (f Functor) objects(labels finfun.Function) (finfun.Segmented, error) {
	var objects family
	for _, label := range labels.Table() {
		image, err := f.Object(label)
		if err != nil {
			return finfun.Segmented{}, err
		}
		for _, wire := range image {
			if wire < 0 || wire == labelCount {
				return finfun.Segmented{}, fmt.Errorf("wire label %d maps to %d, but labels run from 0 to %d", label, wire, labelCount-1)
			}
		}
		objects.add(image)
	}
	encoded := objects.into(labelCount)
	return encoded, cmp.Or(labels.Err(), encoded.Err())
}

// images encodes the arrow map on the given operations of d.
func (f Functor) images(d *Diagram, operations finfun.Function, bus finfun.Segmented) (*imageTable, error) {
	inputs, outputs := d.inputs.Select(operations), d.outputs.Select(operations)
	sources, targets := inputs.Then(d.wires), outputs.Then(d.wires)
	wideSources, wideTargets := bus.Select(inputs.Values()).Merge(inputs), bus.Select(outputs.Values()).Merge(outputs)
	if err := cmp.Or(wideSources.Err(), wideTargets.Err()); err != nil {
		return nil, err
	}
	var table imageTable
	for i, label := range operations.Then(d.operations).Table() {
		image, err := f.Arrow(label, sources.At(i), targets.At(i))
		if err != nil {
			return nil, err
		}
		if err := checkImage(image, wideSources.At(i), wideTargets.At(i)); err != nil {
			return nil, fmt.Errorf("the image of operation %d, labelled %d: %w", operations.Table()[i], label, err)
		}
		table.add(image)
	}
	return &table, nil
}

func checkImage(image *Diagram, source, target []Label) error {
	if image == nil {
		return errNilDiagram
	}
	if err := sameType(image.SourceType(), source); err != nil {
		return fmt.Errorf("wrong source: %w", err)
	}
	if err := sameType(image.TargetType(), target); err != nil {
		return fmt.Errorf("wrong target: %w", err)
	}
	return nil
}
