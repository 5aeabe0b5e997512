package proto

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"unsafe"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
)

var (
	dataTypes = [...]int64{rdc.F32: 1, rdc.F64: 11, rdc.I32: 6, rdc.I64: 7, rdc.Bool: 9}
	sizes     = [...]int{rdc.F32: 4, rdc.F64: 8, rdc.I32: 4, rdc.I64: 8, rdc.Bool: 1}
	others    = map[int64]string{2: "uint8", 3: "int8", 4: "uint16", 5: "int16", 8: "string", 10: "float16", 12: "uint32", 13: "uint64", 16: "bfloat16"}
)

// DataType is ONNX's number for an element type.
func DataType(d rdc.DType) int64 { return dataTypes[d] }

// DType is the inverse of [DataType].
func DType(dataType int64) (rdc.DType, error) {
	if d := slices.Index(dataTypes[:], dataType); d >= 0 {
		return rdc.DType(d), nil
	}
	name, ok := others[dataType]
	if !ok {
		name = fmt.Sprint("number ", dataType)
	}
	return 0, fmt.Errorf("the element type %s is not supported: rdcc has float32, float64, int32, int64 and bool", name)
}

// Type returns the tensor's type, and the number of bytes in its raw data.
func (t *Tensor) Type() (rdc.Type, int, error) {
	dtype, err := DType(t.DataType)
	if err != nil {
		return rdc.Type{}, 0, err
	}
	typ := dtype.Of()
	for _, n := range t.Dims {
		typ.Shape = append(typ.Shape, int(max(min(n, math.MaxInt), -1)))
	}
	return typ, typ.Size() * sizes[dtype], typ.Check()
}

// Check returns the type of a tensor, or the error that [Tensor.Array] would.
func (t *Tensor) Check() (rdc.Type, error) {
	typ, bytes, err := t.Type()
	switch {
	case err != nil:
	case len(t.Raw) == 0:
		_, err = t.fromLists(typ)
	case len(t.Raw) != bytes:
		err = fmt.Errorf("%v takes %d bytes, but it has %d", typ, bytes, len(t.Raw))
	}
	return typ, err
}

// Array copies a tensor whose data is within the message.
func (t *Tensor) Array() (rdc.Array, error) {
	typ, err := t.Check()
	switch {
	case err != nil:
		return rdc.Array{}, err
	case len(t.Raw) > 0:
		return fromRaw(typ, t.Raw), nil
	}
	return t.fromLists(typ)
}

// leastSharedBytes is the size from which a tensor costs more to copy than to read out of alignment.
const leastSharedBytes = 1 << 20

// readsRawFloats says that this processor reads little-endian floats at any address.
const readsRawFloats = runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"

// Tensor is [Tensor.Array] without the detour through float64. The result
// may share the message's memory, so it must never be written.
func (t *Tensor) Tensor() (*tensor.Dense, error) {
	typ, err := t.Check()
	if err != nil {
		return nil, err
	}
	isUsable := typ.DType == rdc.F32 && len(t.Raw) > 0 && readsRawFloats
	if isUsable && len(t.Raw) >= leastSharedBytes {
		floats := unsafe.Slice((*float32)(unsafe.Pointer(&t.Raw[0])), typ.Size())
		return tensor.New(tensor.WithShape(typ.Shape...), tensor.WithBacking(floats)), nil
	}
	// An array takes 8 bytes for each element, and a tensor at most as many.
	if err := memlimit.Check("the weights", 16*int64(typ.Size())); err != nil {
		return nil, err
	}
	if isUsable {
		copied := tensor.New(tensor.WithShape(typ.Shape...), tensor.Of(tensor.Float32))
		copy(copied.Raw, t.Raw)
		return copied, nil
	}
	a, err := t.Array()
	if err != nil {
		return nil, err
	}
	return a.Tensor()
}

func (t *Tensor) fromLists(typ rdc.Type) (rdc.Array, error) {
	a := rdc.Array{Type: typ}
	a.Floats, a.Ints = slices.Clone(t.Doubles), slices.Concat(t.Int32s, t.Int64s)
	for _, x := range t.Floats {
		a.Floats = append(a.Floats, float64(x))
	}
	if len(a.Floats)+len(a.Ints) != typ.Size() {
		return a, fmt.Errorf("%v has %d elements, but it holds %d", typ, typ.Size(), len(a.Floats)+len(a.Ints))
	}
	return a, a.Check()
}

func fromRaw(t rdc.Type, raw []byte) rdc.Array {
	a, order := rdc.NewArray(t), binary.LittleEndian
	for i := range t.Size() {
		switch at := raw[i*sizes[t.DType]:]; t.DType {
		case rdc.F32:
			a.Floats[i] = float64(math.Float32frombits(order.Uint32(at)))
		case rdc.F64:
			a.Floats[i] = math.Float64frombits(order.Uint64(at))
		case rdc.I32:
			a.Ints[i] = int64(int32(order.Uint32(at)))
		case rdc.I64:
			a.Ints[i] = int64(order.Uint64(at))
		case rdc.Bool:
			a.Ints[i] = int64(min(at[0], 1))
		}
	}
	return a
}

// TensorOf is the inverse of [Tensor.Array].
func TensorOf(name string, a rdc.Array) Tensor {
	t, order := Tensor{Name: name, DataType: DataType(a.Type.DType)}, binary.LittleEndian
	for _, n := range a.Type.Shape {
		t.Dims = append(t.Dims, int64(n))
	}
	for i := range a.Type.Size() {
		switch a.Type.DType {
		case rdc.F32:
			t.Raw = order.AppendUint32(t.Raw, math.Float32bits(float32(a.Floats[i])))
		case rdc.F64:
			t.Raw = order.AppendUint64(t.Raw, math.Float64bits(a.Floats[i]))
		case rdc.I32:
			t.Raw = order.AppendUint32(t.Raw, uint32(a.Ints[i]))
		case rdc.I64:
			t.Raw = order.AppendUint64(t.Raw, uint64(a.Ints[i]))
		case rdc.Bool:
			t.Raw = append(t.Raw, byte(a.Ints[i]))
		}
	}
	return t
}
