// Package strided reads the elements of a gorgonia.org/tensor value in the order
// of their indices, which is the order that its At method gives.
//
// A slice, a transpose or a clone of either keeps its elements in another order,
// with gaps. The tensor's own Data, RequiresIterator and Materialize consult flags
// that such operations do not keep true, so this package trusts the shape and the
// strides alone. Every function of rdcc that takes a tensor reads it this way.
package strided

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"gorgonia.org/tensor"
)

// View locates a tensor's elements in its memory. It lasts until the tensor is
// reshaped or transposed.
type View struct {
	memory         []byte
	shape, strides []int
	// The axes from outer on form blocks of blockBytes that lie in row-major order.
	outer, blockBytes        int
	elementBytes, wholeBytes int
}

var errMisfit = errors.New("the tensor does not fit its own memory: its shape and strides reach outside it")

// Of checks that a tensor holds numbers or booleans, all of them within its
// memory. It allocates nothing.
func Of(t *tensor.Dense) (View, error) {
	switch {
	case t == nil:
		return View{}, errors.New("the tensor is nil")
	case t.Dtype().Type == nil:
		return View{}, errors.New("the tensor has no type: make it with tensor.New")
	case t.Dtype().Kind() < reflect.Bool || t.Dtype().Kind() > reflect.Complex128:
		return View{}, fmt.Errorf("tensors of %v are not supported", t.Dtype())
	case t.Shape().TotalSize() == 0 && t.Dims() > 0:
		return View{}, nil
	case t.IsMasked() || !t.IsNativelyAccessible():
		return View{}, errors.New("the tensor is masked or not in main memory")
	}
	v := View{memory: t.Raw, shape: t.Shape(), strides: t.Strides(), elementBytes: int(t.Dtype().Size())}
	hasStrides := len(v.strides) == len(v.shape) || t.IsVector() && len(v.strides) == 1 || t.Shape().IsScalarEquiv()
	if !hasStrides || !v.fitsMemory() {
		return View{}, errMisfit
	}
	v.wholeBytes = v.elementBytes
	for _, length := range v.shape {
		v.wholeBytes *= length
	}
	v.outer, v.blockBytes = len(v.shape), v.elementBytes
	for v.outer > 0 && (v.shape[v.outer-1] == 1 || v.step(v.outer-1) == v.blockBytes) {
		v.outer--
		v.blockBytes *= v.shape[v.outer]
	}
	return v, nil
}

// step is the distance in bytes between neighbours along an axis.
func (v View) step(axis int) int {
	if v.shape[axis] == 1 {
		return 0
	}
	// A row or column vector may carry only the stride that matters.
	return v.strides[min(axis, len(v.strides)-1)] * v.elementBytes
}

func (v View) fitsMemory() bool {
	room := len(v.memory) - v.elementBytes
	for axis, length := range v.shape {
		step := v.step(axis)
		if length < 1 || step < 0 || length > 1 && step > room/(length-1) {
			return false
		}
		room -= step * (length - 1)
	}
	return room >= 0
}

// Contiguous reports whether the elements lie in row-major order without gaps.
func (v View) Contiguous() bool { return v.outer == 0 }

// Bytes returns the elements in row-major order. They are the tensor's own memory
// if the view is contiguous, and otherwise a copy.
func (v View) Bytes() []byte {
	if v.Contiguous() {
		return v.memory[:v.wholeBytes]
	}
	elements := make([]byte, v.wholeBytes)
	v.copyFrom(elements, 0, 0)
	return elements
}

// CopyRows copies count entries of the first axis, starting at first, in row-major
// order. The rows must exist and to must have room for them. It allocates nothing.
func (v View) CopyRows(to []byte, first, count int) {
	if v.wholeBytes == 0 {
		return
	}
	rowBytes := v.wholeBytes / v.shape[0]
	if v.Contiguous() {
		copy(to, v.memory[first*rowBytes:][:count*rowBytes])
		return
	}
	for i := range count {
		v.copyFrom(to[i*rowBytes:][:rowBytes], 1, (first+i)*v.step(0))
	}
}

// copyFrom fills to with the part of the tensor that starts at offset and spans
// the axes from axis on.
func (v View) copyFrom(to []byte, axis, offset int) {
	if axis == v.outer {
		copy(to, v.memory[offset:][:v.blockBytes])
		return
	}
	partBytes, step := len(to)/v.shape[axis], v.step(axis)
	for i := range v.shape[axis] {
		v.copyFrom(to[i*partBytes:][:partBytes], axis+1, offset+i*step)
	}
}

// Values returns the elements of a tensor of T in row-major order. As with
// [View.Bytes], they may be the tensor's own memory.
func Values[T bool | int32 | int64 | float32 | float64](t *tensor.Dense) ([]T, error) {
	v, err := Of(t)
	if err != nil {
		return nil, err
	}
	if want := reflect.TypeFor[T](); t.Dtype().Type != want {
		return nil, fmt.Errorf("the tensor holds %v, not %v", t.Dtype(), want)
	}
	elements := v.Bytes()
	if len(elements) == 0 {
		return nil, nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&elements[0])), len(elements)/v.elementBytes), nil
}
