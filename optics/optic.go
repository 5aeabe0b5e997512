package optics

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph"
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
	f, err := o.functor()
	if err != nil {
		return nil, err
	}
	return f.Apply(d)
}

// Scheduled is [Optic.Apply] with the operations in the order in which they run:
// every forward part, and then the reverse parts from the last to the first, which
// frees each residual as early as it can be. The count is of the forward operations.
func (o Optic) Scheduled(d *graph.Diagram) (optic *graph.Diagram, forward int, err error) {
	f, err := o.functor()
	if err != nil {
		return nil, 0, err
	}
	return f.ApplyNested(d, func(image *graph.Diagram) int { return f.forwardOperations[image] })
}

// Adapt gives the optic of a diagram source → target the boundary
// A⁺ ⊗ B⁻ → B⁺ ⊗ A⁻. The graph is shared. The result is monogamous and acyclic
// if the original diagram and both halves of each lens are.
func (o Optic) Adapt(optic *graph.Diagram, source, target []graph.Label) (*graph.Diagram, error) {
	return o.objects().adapt(optic, source, target)
}

// Adapted is [Optic.Apply] followed by [Optic.Adapt].
func (o Optic) Adapted(d *graph.Diagram) (*graph.Diagram, error) {
	f, err := o.functor()
	if err != nil {
		return nil, err
	}
	optic, err := f.Apply(d)
	if err != nil {
		return nil, err
	}
	return f.objects.adapt(optic, d.SourceType(), d.TargetType())
}

// A functor is an optic as a plain functor, with what it learns in one use.
type functor struct {
	graph.Functor
	objects           *objects
	forwardOperations map[*graph.Diagram]int // of each image
}

func (o Optic) functor() (*functor, error) {
	if o.Lens == nil {
		return nil, errors.New("an optic needs a Lens function")
	}
	f := &functor{objects: o.objects(), forwardOperations: map[*graph.Diagram]int{}}
	f.Functor = graph.Functor{Object: f.object, Arrow: f.arrow}
	return f, nil
}

func (f *functor) object(label graph.Label) ([]graph.Label, error) {
	object, err := f.objects.of(label)
	return object.labels, err
}

func (f *functor) arrow(operation graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
	a, err := f.objects.boundary(source)
	if err != nil {
		return nil, err
	}
	b, err := f.objects.boundary(target)
	if err != nil {
		return nil, err
	}
	lens, err := f.objects.optic.Lens(operation, source, target)
	if err != nil {
		return nil, err
	}
	image, err := lens.optic(a, b)
	if err != nil {
		return nil, fmt.Errorf("the lens of the operation labelled %d: %w", operation, err)
	}
	f.forwardOperations[image] = lens.Forward.Operations()
	return image, nil
}
