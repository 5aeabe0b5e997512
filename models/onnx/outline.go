package onnx

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// Outline returns the model as one file without the data of the named
// initialisers, for a caller who stores those in another way.
func (m *Model) Outline(omitted []string) []byte {
	source, graph, omit := m.source, *m.source.Graph, map[string]bool{}
	for _, name := range omitted {
		omit[name] = true
	}
	source.Graph, graph.Initializers = &graph, slices.Clone(graph.Initializers)
	for i, t := range graph.Initializers {
		if omit[t.Name] {
			graph.Initializers[i] = proto.Tensor{Name: t.Name, Dims: t.Dims, DataType: t.DataType, Location: 1}
		}
	}
	return proto.Marshal(&source)
}

// ParseOutline reads what [Model.Outline] wrote. The weights hold each omitted
// initialiser as little-endian floats of either width.
func ParseOutline(outline []byte, weights map[string][]byte) (*Model, error) {
	return parse(slices.Clone(outline), &externalData{omitted: weights})
}

// restore fills an initialiser that an outline omits.
func restore(t *proto.Tensor, raw []byte) error {
	declared, _, err := t.Type()
	if err != nil {
		return err
	}
	stored := proto.Tensor{Dims: t.Dims, DataType: proto.DataType(rdc.F32), Raw: raw}
	if len(raw) == 8*declared.Size() {
		stored.DataType = proto.DataType(rdc.F64)
	}
	a, err := stored.Array()
	if err != nil || !declared.DType.IsFloat() {
		return errors.New("the stored weights do not fit it")
	}
	a.Type = declared
	*t = proto.TensorOf(t.Name, a)
	return nil
}
