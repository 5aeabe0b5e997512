package rdc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
)

// Array is a tensor at full precision: a constant in a diagram, or a value in
// the interpreter. Its elements are in row-major order.
type Array struct {
	Type   Type
	Floats []float64 // the elements, for F32 and F64
	Ints   []int64   // the elements, for I32, I64 and Bool
}

// NewArray returns an array of zeros. Its type must pass [Type.Check], or else
// the array will not pass [Array.Check].
func NewArray(t Type) Array {
	switch {
	case t.Check() != nil:
		return Array{Type: t}
	case t.DType.IsFloat():
		return Array{Type: t, Floats: make([]float64, t.Size())}
	}
	return Array{Type: t, Ints: make([]int64, t.Size())}
}

// Check says how the elements disagree with the type, if they do.
func (a Array) Check() error {
	if err := a.Type.Check(); err != nil {
		return err
	}
	field, n := "Ints", len(a.Ints)
	if a.Type.DType.IsFloat() {
		field, n = "Floats", len(a.Floats)
	}
	if n != a.Type.Size() {
		return fmt.Errorf("%v needs %d elements in %s, not %d", a.Type, a.Type.Size(), field, n)
	}
	if len(a.Floats)+len(a.Ints) != n {
		return fmt.Errorf("%v has its elements in %s alone", a.Type, field)
	}
	for _, i := range a.Ints {
		if !a.Type.DType.holds(i) {
			return fmt.Errorf("%d is not a value of %v", i, a.Type.DType)
		}
	}
	return nil
}

func (d DType) holds(i int64) bool {
	return d == I64 || d == I32 && i == int64(int32(i)) || i == 0 || i == 1
}

// rounded returns a copy whose elements are values of the element type.
func (a Array) rounded() Array {
	r := Array{a.Type.DType.Of(a.Type.Shape...), slices.Clone(a.Floats), slices.Clone(a.Ints)}
	if a.Type.DType == F32 {
		for i, x := range r.Floats {
			r.Floats[i] = float64(float32(x))
		}
	}
	return r
}

// scalarArray returns x as a scalar of the given element type.
func scalarArray(d DType, x float64) (Array, error) {
	if d.IsFloat() {
		return Array{Type: d.Of(), Floats: []float64{x}}, nil
	}
	if x != math.Trunc(x) || x < -0x1p63 || x >= 0x1p63 {
		return Array{}, fmt.Errorf("%v is not a value of %v", x, d)
	}
	return Array{Type: d.Of(), Ints: []int64{int64(x)}}, nil
}

// ArrayOf copies a tensor.
func ArrayOf(t *tensor.Dense) (Array, error) {
	if t == nil || t.Dtype().Type == nil {
		return Array{}, errors.New("the tensor is nil or has no element type")
	}
	dtype := slices.Index(tensorDTypes[:], t.Dtype())
	if dtype < 0 {
		return Array{}, fmt.Errorf("tensors of %v are not supported: use float32, float64, int32, int64 or bool", t.Dtype())
	}
	a := NewArray(DType(dtype).Of(t.Shape()...))
	if err := a.Check(); err != nil || a.Type.Size() == 0 {
		return a, err
	}
	var err error
	switch a.Type.DType {
	case F32:
		err = readInto[float32](a.Floats, t)
	case F64:
		err = readInto[float64](a.Floats, t)
	case I32:
		err = readInto[int32](a.Ints, t)
	case I64:
		err = readInto[int64](a.Ints, t)
	case Bool:
		err = readBools(a.Ints, t)
	}
	if err != nil {
		return Array{}, err
	}
	return a, nil
}

var tensorDTypes = [...]tensor.Dtype{
	F32: tensor.Float32, F64: tensor.Float64, I32: tensor.Int32, I64: tensor.Int64, Bool: tensor.Bool,
}

type number interface {
	float32 | float64 | int32 | int64
}

func readInto[From, To number](to []To, t *tensor.Dense) error {
	values, err := strided.Values[From](t)
	for i, x := range values {
		to[i] = To(x)
	}
	return err
}

func readBools(to []int64, t *tensor.Dense) error {
	values, err := strided.Values[bool](t)
	for i, set := range values {
		if set {
			to[i] = 1
		}
	}
	return err
}

// Tensor copies the array into a tensor of its element type.
func (a Array) Tensor() (*tensor.Dense, error) {
	if err := a.Check(); err != nil {
		return nil, err
	}
	if a.Type.Size() == 0 {
		return tensor.New(tensor.Of(tensorDTypes[a.Type.DType]), tensor.WithShape(a.Type.Shape...)), nil
	}
	var backing any
	switch a.Type.DType {
	case F32:
		backing = convert[float32](a.Floats)
	case F64:
		backing = slices.Clone(a.Floats)
	case I32:
		backing = convert[int32](a.Ints)
	case I64:
		backing = slices.Clone(a.Ints)
	case Bool:
		bools := make([]bool, len(a.Ints))
		for i, bit := range a.Ints {
			bools[i] = bit != 0
		}
		backing = bools
	}
	return tensor.New(tensor.WithShape(a.Type.Shape...), tensor.WithBacking(backing)), nil
}

func convert[To, From number](from []From) []To {
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = To(x)
	}
	return to
}
