package train

import (
	"errors"

	"github.com/rdcc/rdcc/models/weights"
)

// LoadWeights replaces the model's variables by those in a file, such as one from PyTorch.
func (r *Run) LoadWeights(f *weights.File) error {
	if r.predictsOnly && r.Source == nil {
		// A stored diagram does not say which weights are those of dense layers.
		return errors.New("the run's network was written in Go, so load it with that network before giving it weights")
	}
	return f.Into(r.Model)
}
