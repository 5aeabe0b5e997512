package graph

import (
	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// attach tensors the images, one for each operation of d as instance says, and
// attaches them to the bus, which has a segment of labels for each wire of d.
//
// In the paper each array of the result is an indexed coproduct or an indexed
// tensor. All have the same index, so here they share one prefix sum and one
// pass, and nothing is stored but the result.
func (t *imageTable) attach(d *Diagram, instance finfun.Function, bus finfun.Segmented) (*Diagram, error) {
	if err := instance.Err(); err != nil {
		return nil, err
	}
	labels, split := bus.Values().Table(), bulk.SplitOf(d.Operations())
	starts := t.starts(split, instance.Table(), len(labels))
	a, err := newAssembly(starts[split.Chunks])
	if err != nil {
		return nil, err
	}
	bulk.Each(len(labels), func(low, high int) { copy(a.wires[low:high], labels[low:high]) })
	lanes, inputs, outputs := bus.List().Segments().Offsets(), portsOf(d.inputs), portsOf(d.outputs)
	split.Run(func(chunk, low, high int) {
		at, scope := starts[chunk], []int32(nil)
		for ; low < high; low += bulk.Batch {
			end := min(low+bulk.Batch, high)
			bulk.Prefetch(lanes, inputs.batch(end))
			for operation := int32(low); operation < int32(end); operation++ {
				scope = appendLanes(scope[:0], lanes, inputs.at(operation))
				scope = appendLanes(scope, lanes, outputs.at(operation))
				scope = a.stamp(&(*t)[instance.Table()[operation]], scope, &at)
			}
		}
	})
	return a.diagram(bus.Injections(d.source).Values(), bus.Injections(d.target).Values())
}

// starts returns where each chunk's images go, and then the extent of the whole.
func (t *imageTable) starts(split bulk.Split, instance []int32, busWires int) []extent {
	starts := make([]extent, split.Chunks+1)
	starts[0].wires = int64(busWires)
	split.Run(func(chunk, low, high int) {
		var sum extent
		for _, image := range instance[low:high] {
			sum.add((*t)[image].extent())
		}
		starts[chunk+1] = sum
	})
	for chunk := range split.Chunks {
		starts[chunk+1].add(starts[chunk])
	}
	return starts
}

// appendLanes appends the wires of the bus that replace the given wires.
func appendLanes(scope, lanes, wires []int32) []int32 {
	for _, wire := range wires {
		for lane, end := lanes[wire], lanes[wire+1]; lane < end; lane++ {
			scope = append(scope, lane)
		}
	}
	return scope
}

// An assembly is the arrays of a functor's result while they are being filled.
type assembly struct {
	wires, operations []Label
	inputs, outputs   ports
	left, right       []int32 // pairs of wires to unify
}

func newAssembly(size extent) (*assembly, error) {
	if err := bulk.CheckLength(max(size.wires, size.operations, size.inputs, size.outputs, size.pairs)); err != nil {
		return nil, err
	}
	room := func(n int64) []int32 { return bulk.Unset(int(n)) }
	a := &assembly{
		wires: room(size.wires), operations: room(size.operations),
		inputs:  ports{room(size.operations + 1), room(size.inputs)},
		outputs: ports{room(size.operations + 1), room(size.outputs)},
		left:    room(size.pairs), right: room(size.pairs),
	}
	a.inputs.offsets[0], a.outputs.offsets[0] = 0, 0
	return a, nil
}

// stamp writes one use of an image and moves at past it. The scope has the wire
// in each boundary slot; it is returned with the inner wires added.
func (a *assembly) stamp(s *stencil, scope []int32, at *extent) []int32 {
	for i, label := range s.inner {
		wire := int32(at.wires) + int32(i)
		a.wires[wire], scope = label, append(scope, wire)
	}
	operations := a.operations[at.operations:]
	inputEnds, outputEnds := a.inputs.offsets[at.operations+1:], a.outputs.offsets[at.operations+1:]
	for i, label := range s.operations {
		operations[i] = label
		inputEnds[i] = int32(at.inputs) + s.inputs.offsets[i+1]
		outputEnds[i] = int32(at.outputs) + s.outputs.offsets[i+1]
	}
	resolveSlots(a.inputs.wires[at.inputs:], s.inputs.wires, scope)
	resolveSlots(a.outputs.wires[at.outputs:], s.outputs.wires, scope)
	if len(s.left) > 0 {
		resolveSlots(a.left[at.pairs:], s.left, scope)
		resolveSlots(a.right[at.pairs:], s.right, scope)
	}
	at.add(s.extent())
	return scope
}

func resolveSlots(into, slots, scope []int32) {
	into = into[:len(slots)]
	for i, slot := range slots {
		into[i] = scope[slot]
	}
}

func (a *assembly) diagram(source, target finfun.Function) (*Diagram, error) {
	wires := len(a.wires)
	d, err := checked(Diagram{
		source: source.Into(wires), target: target.Into(wires),
		wires: finfun.Adopt(a.wires, labelCount), operations: finfun.Adopt(a.operations, labelCount),
		inputs:  finfun.SplitAt(finfun.Adopt(a.inputs.wires, wires), a.inputs.offsets),
		outputs: finfun.SplitAt(finfun.Adopt(a.outputs.wires, wires), a.outputs.offsets),
	})
	if err != nil {
		return nil, err
	}
	return d.coequalize(finfun.Adopt(a.left, wires), finfun.Adopt(a.right, wires))
}
