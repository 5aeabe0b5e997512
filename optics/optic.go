package optics

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// An Optic is the optic functor, given by what it does to generators. Within one
// method call each function is called once for each distinct argument, from the
// calling goroutine, and an error from it is returned as it is.
type Optic struct {
	// Forward and Reverse give A⁺ and A⁻ for a wire's label. Either may be empty.
	Forward, Reverse func(graph.Label) ([]graph.Label, error)
	// Lens gives the lens of an operation with the given source and target types.
	Lens func(operation graph.Label, source, target []graph.Label) (Lens, error)
}

// Apply returns the optic of d. Each wire A becomes A⁺ ⊗ A⁻, so the boundaries
// are interleaved, and the reverse wires run from the target to the source. Each
// operation becomes the operations of its lens: the forward ones, then the reverse.
func (o Optic) Apply(d *graph.Diagram) (*graph.Diagram, error) {
	return o.apply(d, o.objects())
}

// Adapt gives the optic of a diagram source → target the boundary
// A⁺ ⊗ B⁻ → B⁺ ⊗ A⁻. The graph is shared. The result is monogamous and acyclic
// if the original diagram and both halves of each lens are.
func (o Optic) Adapt(optic *graph.Diagram, source, target []graph.Label) (*graph.Diagram, error) {
	return adapt(optic, source, target, o.objects())
}

// Adapted is [Optic.Apply] followed by [Optic.Adapt].
func (o Optic) Adapted(d *graph.Diagram) (*graph.Diagram, error) {
	objects := o.objects()
	optic, err := o.apply(d, objects)
	if err != nil {
		return nil, err
	}
	return adapt(optic, d.SourceType(), d.TargetType(), objects)
}

func (o Optic) apply(d *graph.Diagram, objects *objects) (*graph.Diagram, error) {
	if o.Lens == nil {
		return nil, errors.New("an optic needs a Lens function")
	}
	return graph.Functor{
		Object: func(label graph.Label) ([]graph.Label, error) {
			object, err := objects.of(label)
			return object.labels, err
		},
		Arrow: func(operation graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
			a, b, err := objects.boundaries(source, target)
			if err != nil {
				return nil, err
			}
			lens, err := o.Lens(operation, source, target)
			if err != nil {
				return nil, err
			}
			image, err := lens.optic(a, b)
			if err != nil {
				return nil, fmt.Errorf("the lens of the operation labelled %d: %w", operation, err)
			}
			return image, nil
		},
	}.Apply(d)
}

func adapt(optic *graph.Diagram, source, target []graph.Label, objects *objects) (*graph.Diagram, error) {
	if optic == nil {
		return nil, errors.New("the diagram is nil")
	}
	forwardA, reverseA, err := objects.sides("the optic's source", optic.Source(), optic.WireLabels(), source)
	if err != nil {
		return nil, err
	}
	forwardB, reverseB, err := objects.sides("the optic's target", optic.Target(), optic.WireLabels(), target)
	if err != nil {
		return nil, err
	}
	inputs, inputErr := array.Concatenate(forwardA, reverseB)
	outputs, outputErr := array.Concatenate(forwardB, reverseA)
	if err := cmp.Or(inputErr, outputErr); err != nil {
		return nil, err
	}
	return optic.WithBoundary(inputs, outputs)
}
