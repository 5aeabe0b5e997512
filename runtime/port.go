package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

var tensorTypes = [...]tensor.Dtype{F32: tensor.Float32, F64: tensor.Float64, I32: tensor.Int32, I64: tensor.Int64, Bool: tensor.Bool}

// port is a program's own copy of a [Port].
type port struct {
	label  string
	dtype  DType
	shape  []int
	buffer int
	twin   int // the port on the other side that has the same buffer, or -1
}

func linkPorts(code *Code) (inputs, outputs []port) {
	newPort := func(side string, i int, p Port) port {
		return port{
			label: ir.Label(convertPort(p), side, i), dtype: code.Buffers[p.Buffer].DType,
			shape: slices.Clone(p.Shape), buffer: p.Buffer, twin: -1,
		}
	}
	inputOf := map[int]int{} // by buffer
	for i, p := range code.Inputs {
		inputOf[p.Buffer] = i
		inputs = append(inputs, newPort("input", i, p))
	}
	for o, p := range code.Outputs {
		outputs = append(outputs, newPort("output", o, p))
		if i, inPlace := inputOf[p.Buffer]; inPlace {
			inputs[i].twin = o
			outputs[o].twin = i
		}
	}
	return inputs, outputs
}

func (p port) bytes() int { return dims.Count(p.shape...) * p.dtype.Size() }

func (p port) newTensor() *tensor.Dense {
	return tensor.New(tensor.Of(tensorTypes[p.dtype]), tensor.WithShape(p.shape...))
}

// inputData returns the memory of each input. It copies inputs that are not
// contiguous if it may.
func (p *Program) inputData(inputs []*tensor.Dense, mayCopy bool) ([][]byte, error) {
	if len(inputs) != len(p.inputs) {
		return nil, fmt.Errorf("the program takes %d inputs, but got %d", len(p.inputs), len(inputs))
	}
	data := make([][]byte, len(inputs))
	for i, in := range p.inputs {
		var err error
		data[i], err = in.data(inputs[i], mayCopy && in.twin < 0)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.label, err)
		}
	}
	if err := p.checkOverlap(data); err != nil {
		return nil, err
	}
	return data, nil
}

func (p port) data(t *tensor.Dense, mayCopy bool) ([]byte, error) {
	want := func() string { return typeString(p.dtype.String(), p.shape) }
	if t == nil || t.Dtype().Type == nil {
		return nil, fmt.Errorf("want %s, but the tensor is nil or has no type", want())
	}
	// Shape.Eq would take (n) for (n, 1).
	if t.Dtype() != tensorTypes[p.dtype] || !slices.Equal(t.Shape(), p.shape) {
		name := t.Dtype().String()
		if i := slices.Index(tensorTypes[:], t.Dtype()); i >= 0 {
			name = DType(i).String()
		}
		return nil, fmt.Errorf("want %s, but got %s", want(), typeString(name, t.Shape()))
	}
	if p.bytes() == 0 {
		return nil, nil
	}
	elements, err := strided.Of(t)
	if err != nil {
		return nil, err
	}
	if !elements.Contiguous() && !mayCopy {
		return nil, errors.New("the tensor is a slice or transpose whose elements are not contiguous: copy it first")
	}
	return elements.Bytes(), nil
}

// checkOverlap refuses inputs that share memory with one that is updated.
func (p *Program) checkOverlap(data [][]byte) error {
	start := func(i int) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data[i]))) }
	end := func(i int) uintptr { return start(i) + uintptr(len(data[i])) }
	var order []int
	for i := range data {
		if len(data[i]) > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(start(a), start(b)) })
	furthest := -1 // of the inputs so far, the one that ends last
	for _, i := range order {
		if furthest >= 0 && start(i) < end(furthest) {
			updated, other := p.inputs[i], p.inputs[furthest]
			if other.twin >= 0 {
				updated, other = other, updated
			}
			if updated.twin >= 0 {
				return fmt.Errorf("%s is updated in place, so it cannot share memory with %s", updated.label, other.label)
			}
		}
		if furthest < 0 || end(i) > end(furthest) {
			furthest = i
		}
	}
	return nil
}

func typeString(dtype string, shape []int) string { return dtype + ir.List(shape) }
