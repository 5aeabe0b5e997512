package graph

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Builder makes a diagram in linear time, by appending wires and operations
// and merging wires once at the end. The zero value is ready. It keeps its
// first error, which Build returns.
type Builder struct {
	wires, operations []Label
	inputs, outputs   family
	left, right       []int32 // pairs of wires to unify
	err               error
}

// A family is a segmented function that is still growing.
type family struct{ sizes, values []int32 }

func (f *family) add(segment []int32) {
	f.sizes = push(f.sizes, int32(len(segment)))
	f.values = append(bulk.Grow(f.values, len(segment)), segment...)
}

// push is append for an array in Arrow's memory.
func push(values []int32, value int32) []int32 { return append(bulk.Grow(values, 1), value) }

func (f *family) into(target int) finfun.Segmented {
	return finfun.Split(finfun.New(f.values, target), f.sizes)
}

// Wire adds a wire and returns its number.
func (b *Builder) Wire(label Label) int32 {
	if b == nil {
		return -1
	}
	b.wires = push(b.wires, label)
	return int32(len(b.wires) - 1)
}

// Operation adds an operation on wires already added. It copies the slices.
func (b *Builder) Operation(label Label, inputs, outputs []int32) {
	if b == nil {
		return
	}
	for _, ports := range [...][]int32{inputs, outputs} {
		if wire, found := b.missing(ports); found {
			b.fail(missingWire(fmt.Sprint("operation ", len(b.operations)), wire, len(b.wires)))
		}
	}
	b.operations = push(b.operations, label)
	b.inputs.add(inputs)
	b.outputs.add(outputs)
}

// Unify makes two wires with the same label one. Both numbers stay valid.
func (b *Builder) Unify(x, y int32) {
	if b == nil {
		return
	}
	if wire, found := b.missing([]int32{x, y}); found {
		b.fail(missingWire("a unification", wire, len(b.wires)))
	} else if b.wires[x] != b.wires[y] {
		b.fail(labelClash(x, y, b.wires))
	}
	b.left = push(b.left, x)
	b.right = push(b.right, y)
}

// Build returns the diagram so far, with the given boundary. Operations keep
// their numbers. So do wires, unless some were unified: then the first of each
// class stays, in order. The builder can go on being used.
func (b *Builder) Build(source, target []int32) (*Diagram, error) {
	if b == nil {
		return nil, errors.New("the builder is nil")
	}
	wires, wireErr := copied.labelling("wire", b.wires)
	operations, operationErr := copied.labelling("operation", b.operations)
	if err := cmp.Or(b.err, wireErr, operationErr); err != nil {
		return nil, err
	}
	d, err := checked(Diagram{
		wires: wires, operations: operations,
		inputs: b.inputs.into(len(b.wires)), outputs: b.outputs.into(len(b.wires)),
	})
	if err != nil {
		return nil, err
	}
	d, err = d.WithBoundary(source, target)
	if err != nil {
		return nil, err
	}
	return d.Unify(b.left, b.right)
}

func (b *Builder) missing(wires []int32) (wire int32, found bool) {
	for _, wire := range wires {
		if wire < 0 || int(wire) >= len(b.wires) {
			return wire, true
		}
	}
	return 0, false
}

func (b *Builder) fail(err error) { b.err = cmp.Or(b.err, err) }
