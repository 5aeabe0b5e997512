package onnx

import (
	"errors"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/export"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// ExportOptions says what to write besides the diagram.
type ExportOptions struct {
	// Values turns the inputs of these names into initialisers. One that an output
	// of the same name replaces stays an input too, and that output is NAME.next.
	Values map[string]rdc.Array
	// Replaceable keeps them all as inputs, whose defaults are the values.
	Replaceable bool
	// Metadata is stored as the model's properties.
	Metadata map[string]string
}

// Export returns a diagram without variables as an ONNX model of opset 18. ONNX
// has no check of indices, so that is left out.
func Export(d *rdc.Diagram, o ExportOptions) ([]byte, error) {
	g, err := export.Graph(d, o.Values, o.Replaceable)
	if err != nil {
		return nil, err
	}
	return o.marshal(g)
}

// ErrFixedBatch says that [ExportAnyBatch] found no one graph for every batch size.
var ErrFixedBatch = export.ErrBatchDependent

// ExportAnyBatch is [Export] for a diagram that can be built at any batch size,
// which is the length of the first axis of its first input. That length becomes
// the symbol "batch".
func ExportAnyBatch(build func(batch int) (*rdc.Diagram, error), o ExportOptions) ([]byte, error) {
	if build == nil {
		return nil, errors.New("there is no function to build the diagram")
	}
	g, err := export.AnyBatch(func(batch int) (*proto.Graph, error) {
		d, err := build(batch)
		if err != nil {
			return nil, err
		}
		return export.Graph(d, o.Values, o.Replaceable)
	})
	if err != nil {
		return nil, err
	}
	return o.marshal(g)
}

func (o ExportOptions) marshal(g *proto.Graph) ([]byte, error) {
	m := proto.Model{IRVersion: 8, Producer: "rdcc", Graph: g, Opsets: []proto.Opset{{Version: export.Opset}}}
	for _, key := range slices.Sorted(maps.Keys(o.Metadata)) {
		m.Metadata = append(m.Metadata, proto.KeyValue{Key: key, Value: o.Metadata[key]})
	}
	data := proto.Marshal(&m)
	if len(data) > maxFileBytes {
		return nil, errors.New("the model is larger than the 2 GiB that an ONNX file can hold")
	}
	return data, nil
}
