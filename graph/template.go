package graph

import "slices"

// A template is the image of an operation under a functor, ready to be copied for
// each use. Its wires are renumbered as slots: one for each position of its source
// and target, then one for each inner wire. A boundary slot will be a wire of the
// bus, so most of the gluing is done once for each image and not for each use.
type template struct {
	inner       []Label // of the wires that are not on the boundary
	head, tail  block   // as in [Functor.ApplyNested]
	left, right []int32 // pairs of boundary slots that are one wire
}

// A block is a run of a template's operations.
type block struct {
	labels          []Label
	inputs, outputs ports // with slots for wires
	size            extent
}

// newTemplate makes the template of an image whose first operations, so many, are its head.
func newTemplate(image *Diagram, head int) template {
	const unassigned = -1
	var t template
	slotOf := slices.Repeat([]int32{unassigned}, image.Wires())
	var slots int32
	for _, leg := range [...][]int32{image.Source(), image.Target()} {
		for _, wire := range leg {
			if slotOf[wire] == unassigned {
				slotOf[wire] = slots
			} else {
				t.left = append(t.left, slotOf[wire])
				t.right = append(t.right, slots)
			}
			slots++
		}
	}
	for wire, label := range image.WireLabels() {
		if slotOf[wire] == unassigned {
			slotOf[wire] = slots
			t.inner = append(t.inner, label)
			slots++
		}
	}
	t.head = newBlock(image, 0, head, slotOf)
	t.tail = newBlock(image, head, image.Operations(), slotOf)
	return t
}

func newBlock(image *Diagram, low, high int, slotOf []int32) block {
	if low == high {
		return block{}
	}
	inSlots := func(all ports) ports {
		offsets := slices.Clone(all.offsets[low : high+1])
		for i := range offsets {
			offsets[i] -= all.offsets[low]
		}
		wires := all.wires[all.offsets[low]:all.offsets[high]]
		return ports{offsets, onWires(nil, slotOf, wires)}
	}
	inputs := inSlots(portsOf(image.inputs))
	outputs := inSlots(portsOf(image.outputs))
	size := extent{int64(high - low), int64(len(inputs.wires)), int64(len(outputs.wires))}
	return block{image.OperationLabels()[low:high], inputs, outputs, size}
}

// write copies the block into an assembly. The scope has the wire in each slot.
func (b *block) write(a *assembly, at extent, scope []int32) {
	labels := a.operations[at.operations:]
	inputEnds := a.inputs.offsets[at.operations+1:]
	outputEnds := a.outputs.offsets[at.operations+1:]
	for i, label := range b.labels {
		labels[i] = label
		inputEnds[i] = int32(at.inputs) + b.inputs.offsets[i+1]
		outputEnds[i] = int32(at.outputs) + b.outputs.offsets[i+1]
	}
	resolveSlots(a.inputs.wires[at.inputs:], b.inputs.wires, scope)
	resolveSlots(a.outputs.wires[at.outputs:], b.outputs.wires, scope)
}

func resolveSlots(into, slots, scope []int32) {
	into = into[:len(slots)]
	for i, slot := range slots {
		into[i] = scope[slot]
	}
}
