package train

import (
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// Run is a trained model, with what is needed to apply it to new files.
type Run struct {
	Model    *models.Model
	Encoding *data.Encoding // nil if the data came without one
	Program  *lang.Program  // nil if the network was written in Go
	History  []Epoch        // kept across resumes
	// Source is stored with a network that has no Program, such as an imported one.
	Source *Source

	outputs      int       // what the program's network was asked for
	training     *training // nil until it is trained
	diagrams     tensors   // as stored, once they have been
	predictsOnly bool      // the network was rebuilt from those
}

func hasClasses(set data.Set) bool {
	return set.Y.Dtype() == tensor.Int32 || set.Y.Dtype() == tensor.Int64
}

func (r *Run) reconstructs() bool {
	return r.Program != nil && r.Program.Reconstructs() || r.Encoding != nil && r.Encoding.Reconstruct
}

func (r *Run) withTargets(set data.Set) data.Set {
	if r.reconstructs() {
		return data.Set{X: set.X, Y: set.X}
	}
	return set
}

func (r *Run) declaredLoss() models.Loss {
	if r.Program == nil {
		return nil
	}
	return r.Program.Loss()
}

// loss returns the first there is of the chosen, the declared and the usual loss.
func (r *Run) loss(set data.Set, chosen models.Loss) models.Loss {
	switch declared := r.declaredLoss(); {
	case chosen != nil:
		return r.conformed(chosen)
	case declared != nil:
		return declared
	case hasClasses(set):
		return models.CrossEntropy
	}
	return r.conformed(models.SquaredError)
}

// conformed lets a reconstruction have any shape of the input's size.
func (r *Run) conformed(loss models.Loss) models.Loss {
	if !r.reconstructs() {
		return loss
	}
	return func(output, target rdc.Value) rdc.Value { return loss(rdc.Reshape(output, target.Shape()...), target) }
}
