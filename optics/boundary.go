package optics

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A boundary is the image of a type: A₀⁺ ⊗ A₀⁻ ⊗ A₁⁺ ⊗ A₁⁻ ⊗ ….
type boundary struct {
	labels       []graph.Label
	isForward    []bool
	forwardWires int
}

// interleave is the paper's permutation from A⁺ ⊗ A⁻ to the boundary's order.
func (b boundary) interleave(forward, reverse []int32) []int32 {
	wires := make([]int32, len(b.isForward))
	for i, isForward := range b.isForward {
		if isForward {
			wires[i] = forward[0]
			forward = forward[1:]
		} else {
			wires[i] = reverse[0]
			reverse = reverse[1:]
		}
	}
	return wires
}

// separate is the inverse of interleave.
func (b boundary) separate(wires []int32) (forward, reverse []int32) {
	forward = make([]int32, 0, b.forwardWires)
	reverse = make([]int32, 0, len(wires)-b.forwardWires)
	for i, wire := range wires {
		if b.isForward[i] {
			forward = append(forward, wire)
		} else {
			reverse = append(reverse, wire)
		}
	}
	return forward, reverse
}

// objects remembers what an optic has said about each label.
type objects struct {
	optic Optic
	known map[graph.Label]boundary
}

func (o Optic) objects() *objects { return &objects{o, map[graph.Label]boundary{}} }

func (o *objects) of(label graph.Label) (boundary, error) {
	if object, ok := o.known[label]; ok {
		return object, nil
	}
	if o.optic.Forward == nil || o.optic.Reverse == nil {
		return boundary{}, errors.New("an optic needs both Forward and Reverse")
	}
	forward, err := o.optic.Forward(label)
	if err != nil {
		return boundary{}, err
	}
	reverse, err := o.optic.Reverse(label)
	if err != nil {
		return boundary{}, err
	}
	object := boundary{slices.Concat(forward, reverse), make([]bool, len(forward)+len(reverse)), len(forward)}
	for i := range forward {
		object.isForward[i] = true
	}
	o.known[label] = object
	return object, nil
}

// boundary returns the image of an operation's source or target.
func (o *objects) boundary(labels []graph.Label) (boundary, error) {
	var all boundary
	for _, label := range labels {
		object, err := o.of(label)
		if err != nil {
			return boundary{}, err
		}
		all.labels = append(all.labels, object.labels...)
		all.isForward = append(all.isForward, object.isForward...)
		all.forwardWires += object.forwardWires
	}
	return all, nil
}
