package ship

import (
	"encoding/json"

	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
)

// ONNX returns an entry as an ONNX file. Without a batch size, it fails with
// [onnx.ErrFixedBatch] if no one graph serves them all.
func ONNX(run *train.Run, o Options) ([]byte, error) {
	s, err := newShipment(run, o)
	if err != nil {
		return nil, err
	}
	// A weight is read as a float64, and then encoded into a buffer that grows.
	if err := s.checkMemory("the ONNX file", 20); err != nil {
		return nil, err
	}
	f, err := s.function(s.Entry, s.Batch)
	if err != nil {
		return nil, err
	}
	export := onnx.ExportOptions{Values: map[string]rdc.Array{}, Replaceable: s.Entry != Predict}
	export.Metadata, err = s.properties()
	if err != nil {
		return nil, err
	}
	for _, v := range f.variables {
		export.Values[v.Name], err = rdc.ArrayOf(v.Value)
		if err != nil {
			return nil, err
		}
	}
	if o.Batch > 0 {
		return onnx.Export(f.Diagram, export)
	}
	return onnx.ExportAnyBatch(func(batch int) (*rdc.Diagram, error) {
		f, err := s.function(s.Entry, batch)
		if err != nil {
			return nil, err
		}
		return f.Diagram, nil
	}, export)
}

// properties holds the names that the graph knows only by number.
func (s *shipment) properties() (map[string]string, error) {
	properties, values := map[string]string{"rdcc.entry": string(s.Entry)}, map[string]any{}
	if e := s.run.Encoding; e != nil {
		values["rdcc.encoding"] = e
		if e.Classes != nil {
			values["rdcc.classes"] = e.Classes
		}
	}
	if s.scaling.columns != nil {
		values["rdcc.columns"] = s.scaling.columns
	}
	for key, value := range values {
		text, err := json.Marshal(value)
		if err != nil {
			return nil, err
		}
		properties[key] = string(text)
	}
	return properties, nil
}
