package train

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/task"
	"github.com/rdcc/rdcc/rdc"
)

const onnxKind = "onnx"

// Import returns a run of an ONNX model, whose checkpoints will not need the
// model's file. With a nil data set it has the sizes that the model declares.
// Data with fewer classes than the model has outputs uses the first of them.
func Import(name string, m *onnx.Model, dataset *data.Dataset, options models.Options) (*Run, error) {
	if m == nil {
		return nil, errors.New("the ONNX model is nil")
	}
	r, err := imported(m, dataset, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var stored []string
	for _, v := range r.Model.Variables() {
		stored = append(stored, v.Name)
	}
	r.Source = &Source{onnxKind, name, m.Outline(stored)}
	return r, nil
}

// Imported reports whether the run's network came from [Import].
func (r *Run) Imported() bool { return r != nil && r.Source != nil && r.Source.Kind == onnxKind }

func imported(m *onnx.Model, dataset *data.Dataset, options models.Options) (*Run, error) {
	if dataset == nil {
		inputs, err := m.Examples()
		if err != nil {
			return nil, err
		}
		model, err := models.NewMany(m.Network(), inputs, options)
		return &Run{Model: model}, err
	}
	classes := 0
	if e := dataset.Encoding; e != nil && dataset.Train.Rows() > 0 && !e.Reconstruct && e.Positions == nil && (e.Text || task.HasClasses(dataset.Train)) {
		classes = e.Outputs()
	}
	r, err := New(firstOutputs(m, classes), dataset, options)
	if err == nil {
		r.outputs = classes
	}
	return r, err
}

// firstOutputs keeps a score for each class. With no classes it keeps everything.
func firstOutputs(m *onnx.Model, classes int) models.Layer {
	return models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		y := s.Call("", m.Network(), in...)
		if classes <= 0 || !y.Valid() {
			return []rdc.Value{y}
		}
		// A convolutional head leaves axes of length 1.
		if y.Rank() > 2 && y.Type().Size() == y.Dim(0)*y.Dim(1) && in[0].DType().IsFloat() {
			y = rdc.Reshape(y, y.Dim(0), y.Dim(1))
		}
		return []rdc.Value{firstScores(s, y, classes)}
	})
}

func firstScores(s *models.Scope, y rdc.Value, classes int) rdc.Value {
	if outputs := task.LastAxis(rdc.Type{Shape: y.Shape()[1:]}); outputs < classes {
		return s.Fail(fmt.Errorf("the data has %d classes, but the model's outputs number %d: export it with one for each class", classes, outputs))
	}
	return rdc.Slice(y, -1, 0, classes)
}

// importedNetwork puts the stored weights back into the model's outline.
func importedNetwork(file *checkpoint.File) (models.Layer, error) {
	weights := map[string][]byte{}
	for name, t := range file.Weights {
		weights[name] = t.Data
	}
	m, err := onnx.ParseOutline(file.Model.Source.Content, weights)
	if err != nil {
		return nil, fmt.Errorf("its ONNX source: %w", err)
	}
	return firstOutputs(m, file.Model.Outputs), nil
}
