package graph

import (
	"slices"

	"github.com/rdcc/rdcc/graph/finfun"
)

// An imageTable is the paper's arrow map encoding: each array of a functor's
// images as one segmented function, with a segment for each image.
//
// An image's wires are renumbered as slots: one for each position of its source
// and target, then one for each inner wire. A boundary slot will be a wire of the
// bus, so most of the gluing is done here, once for each image and not for each use.
type imageTable struct {
	inner              family // the labels of wires that are not on the boundary
	operations         family // the labels of operations
	arities, coarities family
	inputs, outputs    family // the slots on the ports, end to end
	left, right        family // pairs of boundary slots that are one wire
	slots              int    // the most slots in any image
}

func (t *imageTable) add(image *Diagram) {
	slot := slices.Repeat([]int32{-1}, image.Wires())
	var inner, left, right []int32
	var next int32
	for _, wire := range slices.Concat(image.Source(), image.Target()) {
		if slot[wire] < 0 {
			slot[wire] = next
		} else {
			left, right = append(left, slot[wire]), append(right, next)
		}
		next++
	}
	for wire, label := range image.WireLabels() {
		if slot[wire] < 0 {
			slot[wire], inner = next, append(inner, label)
			next++
		}
	}
	t.slots = max(t.slots, int(next))
	t.inner.add(inner)
	t.operations.add(image.OperationLabels())
	t.left.add(left)
	t.right.add(right)
	addPorts(&t.arities, &t.inputs, image.inputs, slot)
	addPorts(&t.coarities, &t.outputs, image.outputs, slot)
}

func addPorts(sizes, slots *family, ports finfun.Segmented, slot []int32) {
	wires := ports.Values().Table()
	sizes.sizes = append(sizes.sizes, int32(ports.Len()))
	slots.sizes = append(slots.sizes, int32(len(wires)))
	for operation := range ports.Len() {
		sizes.values = append(sizes.values, int32(len(ports.At(operation))))
	}
	for _, wire := range wires {
		slots.values = append(slots.values, slot[wire])
	}
}

// attach tensors the images, one for each operation of d as instance says, and
// attaches them to the bus, which has a segment of labels for each wire of d.
func (t *imageTable) attach(d *Diagram, instance finfun.Function, bus finfun.Segmented) (*Diagram, error) {
	inner := t.inner.into(labelCount).Select(instance)
	wires := finfun.Coproduct(bus.Values(), inner.Values())
	if err := wires.Err(); err != nil {
		return nil, err
	}
	widen := func(leg finfun.Function) finfun.Segmented {
		wide := bus.Injections(leg)
		return wide.WithValues(wide.Values().Into(wires.Source()))
	}
	// Each operation's scope gives the wire in each slot of its image.
	scopes := finfun.Zip(
		widen(d.inputs.Values()).Merge(d.inputs),
		widen(d.outputs.Values()).Merge(d.outputs),
		inner.WithValues(finfun.Injection(bus.Values().Source(), inner.Values().Source(), 0)),
	)
	resolve := func(slots family) finfun.Function {
		return slots.into(t.slots).Substitute(instance, scopes).Values()
	}
	gather := func(f family) finfun.Function { return f.into(labelCount).Select(instance).Values() }
	result, err := checked(Diagram{
		source: widen(d.source).Values(), target: widen(d.target).Values(),
		wires: wires, operations: gather(t.operations),
		inputs:  finfun.Split(resolve(t.inputs), gather(t.arities).Table()),
		outputs: finfun.Split(resolve(t.outputs), gather(t.coarities).Table()),
	})
	if err != nil || len(t.left.values) == 0 {
		return result, err
	}
	return result.coequalize(resolve(t.left), resolve(t.right))
}
