// Package proto reads and writes the parts of ONNX's protocol buffers that rdcc uses.
package proto

// The field numbers in the tags are those of onnx.proto.

// Model is a ModelProto.
type Model struct {
	IRVersion int64      `field:"1"`
	Producer  string     `field:"2"`
	Graph     *Graph     `field:"7"`
	Opsets    []Opset    `field:"8"`
	Metadata  []KeyValue `field:"14"`
}

// Opset is an OperatorSetIdProto.
type Opset struct {
	Domain  string `field:"1"`
	Version int64  `field:"2"`
}

// KeyValue is a StringStringEntryProto.
type KeyValue struct {
	Key   string `field:"1"`
	Value string `field:"2"`
}

// Graph is a GraphProto.
type Graph struct {
	Nodes              []Node      `field:"1"`
	Name               string      `field:"2"`
	Initializers       []Tensor    `field:"5"`
	Inputs             []ValueInfo `field:"11"`
	Outputs            []ValueInfo `field:"12"`
	SparseInitializers [][]byte    `field:"15"`
}

// Node is a NodeProto.
type Node struct {
	Inputs     []string    `field:"1"`
	Outputs    []string    `field:"2"`
	Name       string      `field:"3"`
	OpType     string      `field:"4"`
	Attributes []Attribute `field:"5"`
	Domain     string      `field:"7"`
}

// Attribute is an AttributeProto.
type Attribute struct {
	Name    string    `field:"1"`
	Float   *float32  `field:"2"`
	Int     *int64    `field:"3"`
	String  string    `field:"4"`
	Tensor  *Tensor   `field:"5"`
	Graph   *Graph    `field:"6"`
	Floats  []float32 `field:"7"`
	Ints    []int64   `field:"8"`
	Strings []string  `field:"9"`
	Type    int64     `field:"20"`
}

// The types of attribute.
const (
	FloatAttribute   = 1
	IntAttribute     = 2
	StringAttribute  = 3
	TensorAttribute  = 4
	GraphAttribute   = 5
	FloatsAttribute  = 6
	IntsAttribute    = 7
	StringsAttribute = 8
)

// Tensor is a TensorProto.
type Tensor struct {
	Dims     []int64    `field:"1"`
	DataType int64      `field:"2"`
	Floats   []float32  `field:"4"`
	Int32s   []int64    `field:"5"`
	Int64s   []int64    `field:"7"`
	Name     string     `field:"8"`
	Raw      []byte     `field:"9"`
	Doubles  []float64  `field:"10"`
	External []KeyValue `field:"13"`
	Location int64      `field:"14"` // 1 if the data is external
}

// ValueInfo is a ValueInfoProto.
type ValueInfo struct {
	Name string `field:"1"`
	Type *Type  `field:"2"`
}

// Type is a TypeProto. Its Tensor is nil for a sequence, a map or an optional.
type Type struct {
	Tensor *TensorType `field:"1"`
}

// TensorType is a TypeProto.Tensor.
type TensorType struct {
	DataType int64  `field:"1"`
	Shape    *Shape `field:"2"` // nil if even the rank is unknown
}

// Shape is a TensorShapeProto.
type Shape struct {
	Dims []Dim `field:"1"`
}

// Dim is a number, a symbol, or unknown.
type Dim struct {
	Value  *int64 `field:"1"`
	Symbol string `field:"2"`
}
