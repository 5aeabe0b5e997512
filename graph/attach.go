package graph

import (
	"cmp"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// An encoding is a functor as arrays, for the wires and operations of one diagram.
type encoding struct {
	objects   finfun.Segmented // the image of each distinct wire label
	objectOf  finfun.Function  // from wires to objects
	templates []template       // the image of each distinct instance of an operation
	instances finfun.Function  // from operations to templates
}

// An imageSize counts what the images of some operations add to a functor's result.
type imageSize struct {
	wires, pairs int64 // inner wires, and pairs of wires to unify
	heads, tails extent
}

func (s imageSize) plus(other imageSize) imageSize {
	return imageSize{s.wires + other.wires, s.pairs + other.pairs, s.heads.plus(other.heads), s.tails.plus(other.tails)}
}

// An attachment is a functor's result while it is being filled.
type attachment struct {
	*assembly
	end         extent  // where the tails end
	left, right []int32 // pairs of wires to unify
}

// attach makes the image of d, and counts the operations that came from heads.
// The first wires of the result are the bus: the images of the wires of d, end to
// end. Each operation's template is then copied and attached to the bus.
//
// In the paper each table of the result is an indexed coproduct or an indexed
// tensor. All have the same index, so here they share one prefix sum and one
// pass, and nothing is stored but the result.
func (e *encoding) attach(d *Diagram) (result *Diagram, heads int, err error) {
	bus, err := e.objects.List().Segments().Select(e.objectOf.Table())
	if err != nil {
		return nil, 0, err
	}
	split := bulk.SplitOf(d.Operations())
	starts := chunkStarts(split, imageSize{wires: int64(bus.Total())}, imageSize.plus, e.measure)
	total := starts[split.Chunks]
	a, err := newAttachment(total)
	if err != nil {
		return nil, 0, err
	}
	e.labelBus(a.wires, bus.Offsets())

	busStarts, instances := bus.Offsets(), e.instances.Table()
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	split.Run(func(chunk, low, high int) {
		at := starts[chunk]
		var scope []int32
		for ; low < high; low += bulk.Batch {
			end := min(low+bulk.Batch, high)
			bulk.Prefetch(busStarts, inputs.batch(end))
			bulk.Prefetch(busStarts, outputs.batch(end))
			for operation := int32(low); operation < int32(end); operation++ {
				scope = appendBusWires(scope[:0], busStarts, inputs.at(operation))
				scope = appendBusWires(scope, busStarts, outputs.at(operation))
				scope = a.instantiate(&e.templates[instances[operation]], scope, &at)
			}
		}
	})
	result, err = a.finish(d, bus)
	return result, int(total.heads.operations), err
}

// measure adds up the images of a range of operations.
func (e *encoding) measure(low, high int) (size imageSize) {
	for _, instance := range e.instances.Table()[low:high] {
		t := &e.templates[instance]
		size.wires += int64(len(t.inner))
		size.pairs += int64(len(t.left))
		size.heads = size.heads.plus(t.head.size)
		size.tails = size.tails.plus(t.tail.size)
	}
	return size
}

// labelBus writes the image of each wire's label, at that wire's place in the bus.
func (e *encoding) labelBus(labels []Label, busStarts []int32) {
	objects, objectOf := portsOf(e.objects), e.objectOf.Table()
	bulk.Each(len(objectOf), func(low, high int) {
		next := busStarts[low]
		for _, object := range objectOf[low:high] {
			for _, label := range objects.at(object) {
				labels[next] = label
				next++
			}
		}
	})
}

// appendBusWires appends the wires of the bus that replace the given wires.
func appendBusWires(scope, busStarts, wires []int32) []int32 {
	for _, wire := range wires {
		end := busStarts[wire+1]
		for busWire := busStarts[wire]; busWire < end; busWire++ {
			scope = append(scope, busWire)
		}
	}
	return scope
}

func newAttachment(size imageSize) (*attachment, error) {
	if err := bulk.CheckLength(size.pairs); err != nil {
		return nil, err
	}
	end := size.heads.plus(size.tails)
	a, err := newAssembly(size.wires, end)
	if err != nil {
		return nil, err
	}
	return &attachment{a, end, bulk.Unset(int(size.pairs)), bulk.Unset(int(size.pairs))}, nil
}

// instantiate writes one use of a template and moves at past it. The scope has the
// wire in each boundary slot; it is returned with the inner wires added.
func (a *attachment) instantiate(t *template, scope []int32, at *imageSize) []int32 {
	for _, label := range t.inner {
		a.wires[at.wires] = label
		scope = append(scope, int32(at.wires))
		at.wires++
	}
	t.head.write(a.assembly, at.heads, scope)
	at.heads = at.heads.plus(t.head.size)
	if len(t.tail.labels) > 0 {
		// Tails fill the tables from the end, so the first operation's comes last.
		at.tails = at.tails.plus(t.tail.size)
		t.tail.write(a.assembly, a.end.minus(at.tails), scope)
	}
	if len(t.left) > 0 {
		resolveSlots(a.left[at.pairs:], t.left, scope)
		resolveSlots(a.right[at.pairs:], t.right, scope)
		at.pairs += int64(len(t.left))
	}
	return scope
}

// finish gives the result the image of the boundary of d, and unifies the pairs.
func (a *attachment) finish(d *Diagram, bus array.Segments) (*Diagram, error) {
	source, sourceErr := bus.Indices(d.Source())
	target, targetErr := bus.Indices(d.Target())
	if err := cmp.Or(sourceErr, targetErr); err != nil {
		return nil, err
	}
	result, err := a.diagram(source.Values(), target.Values())
	if err != nil {
		return nil, err
	}
	return result.coequalize(finfun.Adopt(a.left, len(a.wires)), finfun.Adopt(a.right, len(a.wires)))
}
