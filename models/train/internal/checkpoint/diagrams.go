package checkpoint

import (
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/rdc"
)

// Diagrams returns a model's forward pass as diagram files, named by their batch sizes.
func Diagrams(model *models.Model) (Tensors, error) { return stored.Diagrams(model.Diagram) }

// Network returns a layer that predicts as the file's diagrams do. It cannot be trained.
func (f *File) Network() (models.Layer, error) {
	n, err := stored.ReadNetwork(f.Diagrams, f.Weights, f.Model.Untrained)
	if err != nil {
		return nil, err
	}
	return models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		for _, v := range n.Variables {
			if v.Trained {
				s.Param(v.Name, models.Constant(0), v.Type.Shape...)
			} else {
				s.State(v.Name, models.Constant(0), v.Type)
			}
		}
		return []rdc.Value{n.Apply(s.Builder(), in)}
	}), nil
}
