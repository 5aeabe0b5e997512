package graph

import (
	"slices"

	"github.com/rdcc/rdcc/graph/finfun"
)

// An imageTable is the paper's arrow map encoding: the arrays of a functor's
// images, with an entry for each instance of an operation.
type imageTable []stencil

// A stencil is an image with its wires renumbered as slots: one for each position
// of its source and target, then one for each inner wire. A boundary slot will be
// a wire of the bus, so most of the gluing is done once for each image and not
// for each use.
type stencil struct {
	inner           []Label // of the wires that are not on the boundary
	operations      []Label
	inputs, outputs ports   // with slots for wires
	left, right     []int32 // pairs of boundary slots that are one wire
}

func (t *imageTable) add(image *Diagram) {
	s := stencil{operations: image.OperationLabels()}
	slot := slices.Repeat([]int32{-1}, image.Wires())
	var next int32
	for _, wire := range slices.Concat(image.Source(), image.Target()) {
		if slot[wire] < 0 {
			slot[wire] = next
		} else {
			s.left, s.right = append(s.left, slot[wire]), append(s.right, next)
		}
		next++
	}
	for wire, label := range image.WireLabels() {
		if slot[wire] < 0 {
			slot[wire], s.inner = next, append(s.inner, label)
			next++
		}
	}
	slots := finfun.Adopt(slot, int(next))
	s.inputs, s.outputs = portsOf(image.inputs.Then(slots)), portsOf(image.outputs.Then(slots))
	*t = append(*t, s)
}

// An extent counts the parts of some images. The extent of all that comes before
// an image is where that image goes.
type extent struct{ wires, operations, inputs, outputs, pairs int64 }

func (e *extent) add(other extent) {
	e.wires += other.wires
	e.operations += other.operations
	e.inputs += other.inputs
	e.outputs += other.outputs
	e.pairs += other.pairs
}

func (s *stencil) extent() extent {
	return extent{
		int64(len(s.inner)), int64(len(s.operations)),
		int64(len(s.inputs.wires)), int64(len(s.outputs.wires)), int64(len(s.left)),
	}
}
