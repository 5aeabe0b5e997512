package onnx

import (
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// An initializer keeps its elements as the file has them. They are decoded only
// when needed, since an array takes twice the memory of float32.
type initializer struct {
	Type   rdc.Type // which is wider than the source's in a widened model
	source proto.Tensor
}

func readInitializer(t proto.Tensor) (initializer, error) {
	typ, err := t.Check()
	return initializer{typ, t}, err
}

func initializerOf(name string, a rdc.Array) initializer {
	return initializer{a.Type, proto.TensorOf(name, a)}
}

// array returns a copy of the elements. The zero initializer has none.
func (in initializer) array() rdc.Array {
	a, _ := in.source.Array() // It was checked when it was read.
	a.Type = in.Type
	return a
}

// floats is the number of elements, or 0 if they are not floats.
func (in initializer) floats() int {
	if in.source.DataType == 0 || !in.Type.DType.IsFloat() {
		return 0
	}
	return in.Type.Size()
}
