package optics

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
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
			wires[i], forward = forward[0], forward[1:]
		} else {
			wires[i], reverse = reverse[0], reverse[1:]
		}
	}
	return wires
}

// separate is the inverse of interleave.
func (b boundary) separate(wires []int32) (forward, reverse []int32) {
	forward, reverse = make([]int32, 0, b.forwardWires), make([]int32, 0, len(wires)-b.forwardWires)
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

func (o *objects) boundaries(source, target []graph.Label) (a, b boundary, err error) {
	if a, err = o.boundary(source); err == nil {
		b, err = o.boundary(target)
	}
	return a, b, err
}

func (o *objects) boundary(labels []graph.Label) (all boundary, err error) {
	err = o.eachRun(labels, func(object boundary, length int) {
		for range length {
			all.labels = append(all.labels, object.labels...)
			all.isForward = append(all.isForward, object.isForward...)
		}
		all.forwardWires += length * object.forwardWires
	})
	return all, err
}

// eachRun visits the runs of one label, of which long types are mostly made.
func (o *objects) eachRun(labels []graph.Label, visit func(object boundary, length int)) error {
	for len(labels) > 0 {
		object, err := o.of(labels[0])
		if err != nil {
			return err
		}
		length := 1
		for length < len(labels) && labels[length] == labels[0] {
			length++
		}
		visit(object, length)
		labels = labels[length:]
	}
	return nil
}

// sides checks that a leg of an optic has the image of a type, and separates its
// wires. A leg can be as long as its diagram, so the image is never written out.
func (o *objects) sides(what string, leg []int32, wireLabels, labels []graph.Label) (forward, reverse []int32, err error) {
	var wires, forwardWires int
	if err := o.eachRun(labels, func(object boundary, length int) {
		wires, forwardWires = wires+length*len(object.labels), forwardWires+length*object.forwardWires
	}); err != nil {
		return nil, nil, err
	}
	if len(leg) != wires {
		return nil, nil, fmt.Errorf("%s has %d wires, not %d", what, len(leg), wires)
	}
	room, err := array.Zeros(wires)
	if err != nil {
		return nil, nil, err
	}
	forward, reverse = room[:0], room[forwardWires:forwardWires]
	var mismatch error
	err = o.eachRun(labels, func(object boundary, length int) {
		for range length {
			for i, want := range object.labels {
				position := len(forward) + len(reverse)
				wire := leg[position]
				if wireLabels[wire] != want && mismatch == nil {
					mismatch = fmt.Errorf("%s has label %d at position %d, not %d", what, wireLabels[wire], position, want)
				}
				if object.isForward[i] {
					forward = append(forward, wire)
				} else {
					reverse = append(reverse, wire)
				}
			}
		}
	})
	return forward, reverse, cmp.Or(err, mismatch)
}
