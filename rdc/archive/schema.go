package archive

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// metadataKey holds the JSON of a legend.
const metadataKey = "rdc"

const version = 1

// A legend says what the labels of a file's graph mean. The graph is the tensor
// product of the parts. A call or loop refers only to earlier parts, and the last part is
// the diagram itself.
type legend struct {
	Version    int         `json:"version"`
	Types      []typ       `json:"types"`
	Operations []operation `json:"operations"`
	Parts      []part      `json:"parts"`
}

type part struct {
	Inputs     []string `json:"inputs"`
	Outputs    []string `json:"outputs"`
	Operations int      `json:"operations"`
}

type typ struct {
	DType string `json:"dtype"`
	Shape []int  `json:"shape,omitempty"`
}

type operation struct {
	Kind   prim.Kind `json:"kind"`
	Name   string    `json:"name,omitempty"`
	Count  int       `json:"count,omitempty"`
	Axes   []int     `json:"axes,omitempty"`
	Start  int       `json:"start,omitempty"`
	Step   int       `json:"step,omitempty"`
	Window *window   `json:"window,omitempty"`
	Loop   *loop     `json:"loop,omitempty"`
	Type   *typ      `json:"type,omitempty"`
	Value  []byte    `json:"value,omitempty"` // little-endian float64 or int64
	Body   *int      `json:"body,omitempty"`
	Rule   *int      `json:"rule,omitempty"`
}

type window struct {
	Size         []int `json:"size"`
	Stride       []int `json:"stride"`
	Dilation     []int `json:"dilation"`
	Padding      []int `json:"padding"`
	PaddingAfter []int `json:"padding_after"`
}

type loop struct {
	Rounds      int  `json:"rounds"`
	Carries     int  `json:"carries"`
	Scanned     int  `json:"scanned"`
	Reverse     bool `json:"reverse,omitempty"`
	Limited     bool `json:"limited,omitempty"`
	Conditional bool `json:"conditional,omitempty"`
}

func encodeType(t rdc.Type) typ { return typ{t.DType.String(), t.Shape} }

func (t typ) decode() (rdc.Type, error) {
	for _, d := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool} {
		if d.String() == t.DType {
			return d.Of(t.Shape...), d.Of(t.Shape...).Check()
		}
	}
	return rdc.Type{}, fmt.Errorf("there is no element type %q", t.DType)
}

func encodeOp(op *rdc.Op) operation {
	o := operation{Kind: op.Kind, Name: op.Name, Count: op.Count, Axes: op.Axes, Start: op.Start, Step: op.Step, Window: (*window)(op.Window), Loop: (*loop)(op.Loop)}
	if op.Value == nil {
		if !op.Type.Equal(rdc.Type{}) {
			o.Type = new(encodeType(op.Type))
		}
		return o
	}
	o.Type = new(encodeType(op.Value.Type))
	for _, x := range op.Value.Floats {
		o.Value = binary.LittleEndian.AppendUint64(o.Value, math.Float64bits(x))
	}
	for _, n := range op.Value.Ints {
		o.Value = binary.LittleEndian.AppendUint64(o.Value, uint64(n))
	}
	return o
}

func (o operation) decode() (op *rdc.Op, err error) {
	op = &rdc.Op{Kind: o.Kind, Name: o.Name, Count: o.Count, Axes: o.Axes, Start: o.Start, Step: o.Step, Window: (*rdc.Window)(o.Window)}
	if o.Type != nil {
		op.Type, err = o.Type.decode()
	}
	if err != nil || o.Kind != prim.Const {
		return op, err
	}
	if len(o.Value) != 8*op.Type.Size() {
		return nil, fmt.Errorf("a constant of %v has %d bytes", op.Type, len(o.Value))
	}
	value := rdc.NewArray(op.Type)
	for i := range value.Floats {
		value.Floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(o.Value[8*i:]))
	}
	for i := range value.Ints {
		value.Ints[i] = int64(binary.LittleEndian.Uint64(o.Value[8*i:]))
	}
	return &rdc.Op{Kind: prim.Const, Value: &value}, nil
}
