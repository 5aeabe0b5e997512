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
	result, _, err := f.ApplyNested(d, (*Diagram).Operations)
	return result, err
}

// ApplyNested is [Functor.Apply] with the operations in another order. The function
// head is given each image that Arrow returns, and says how many of its first
// operations are its head; the rest are its tail. The result has all the heads in
// order, and then the tails from the last to the first, so the images nest as
// brackets do. The count is of the operations in all the heads.
func (f Functor) ApplyNested(d *Diagram, head func(image *Diagram) int) (result *Diagram, heads int, err error) {
	if d == nil {
		return nil, 0, errNilDiagram
	}
	if f.Object == nil || f.Arrow == nil {
		return nil, 0, errors.New("a functor needs both Object and Arrow")
	}
	if head == nil {
		return nil, 0, errors.New("the function that finds an image's head is nil")
	}
	labels := finfun.Distinct(d.wires)
	objects, err := f.objects(labels.Section().Then(d.wires))
	if err != nil {
		return nil, 0, err
	}
	instances := finfun.Distinct(d.operations, d.inputs.Then(d.wires), d.outputs.Then(d.wires))
	if err := instances.Err(); err != nil {
		return nil, 0, err
	}
	e := &encoding{objects: objects, objectOf: labels.Function, instances: instances.Function}
	e.templates = make([]template, instances.Target())
	for i, operation := range instances.Section().Table() {
		image, err := f.image(d, int(operation), e)
		if err != nil {
			return nil, 0, err
		}
		size := head(image)
		if size < 0 || size > image.Operations() {
			return nil, 0, fmt.Errorf("the image of operation %d has %d operations, so its head cannot have %d", operation, image.Operations(), size)
		}
		e.templates[i] = newTemplate(image, size)
	}
	return e.attach(d)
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

// image asks for the image of one operation of d, and checks its type.
func (f Functor) image(d *Diagram, operation int, e *encoding) (*Diagram, error) {
	label := d.OperationLabels()[operation]
	inputs, outputs := d.Inputs(operation), d.Outputs(operation)
	image, err := f.Arrow(label, onWires(nil, d.WireLabels(), inputs), onWires(nil, d.WireLabels(), outputs))
	if err != nil {
		return nil, err
	}
	if err := checkImage(image, e.typeOf(inputs), e.typeOf(outputs)); err != nil {
		return nil, fmt.Errorf("the image of operation %d, labelled %d: %w", operation, label, err)
	}
	return image, nil
}

// typeOf returns the image of the labels of some wires.
func (e *encoding) typeOf(wires []int32) []Label {
	var labels []Label
	for _, wire := range wires {
		object := e.objectOf.Table()[wire]
		labels = append(labels, e.objects.At(int(object))...)
	}
	return labels
}

func checkImage(image *Diagram, source, target []Label) error {
	if image == nil {
		return errNilDiagram
	}
	if err := sameType(onWires(nil, image.WireLabels(), image.Source()), source); err != nil {
		return fmt.Errorf("wrong source: %w", err)
	}
	if err := sameType(onWires(nil, image.WireLabels(), image.Target()), target); err != nil {
		return fmt.Errorf("wrong target: %w", err)
	}
	return nil
}
