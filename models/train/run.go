package train

import (
	"errors"
	"fmt"
	"math"
	"slices"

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

	outputs int // what the program's network was asked for
}

// Metrics says how well a model does on a set.
type Metrics struct {
	Loss float64
	// Classification says which of the figures below applies.
	Classification bool
	Accuracy       float64 // from 0 to 1
	RMSE           float64 // in the target's own units; of a reconstruction, in those that the model sees
}

// Evaluate measures the model on labelled rows. A nil loss has the same
// meaning as in [Options].
func (r *Run) Evaluate(set data.Set, loss models.Loss) (*Metrics, error) {
	if set = r.withTargets(set); set.Y == nil {
		return nil, errors.New("there are no targets to compare with")
	}
	loss = r.loss(set, loss)
	if hasClasses(set) {
		means, err := r.Model.Evaluate(set.X, set.Y, loss, models.Accuracy)
		if err != nil {
			return nil, err
		}
		return &Metrics{Loss: means[0], Classification: true, Accuracy: means[1]}, nil
	}
	means, err := r.Model.Evaluate(set.X, set.Y, loss, r.conformed(models.SquaredError))
	if err != nil {
		return nil, err
	}
	metrics := &Metrics{Loss: means[0], RMSE: math.Sqrt(means[1])}
	if r.Encoding != nil && !r.reconstructs() {
		metrics.RMSE *= r.Encoding.Target.Scale
	}
	return metrics, nil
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

// checkFinite catches a last update that diverged, which no loss has seen.
func (r *Run) checkFinite() error {
	for _, v := range r.Model.Variables() {
		a, err := rdc.ArrayOf(v.Value)
		if err != nil {
			return err
		}
		if v.Trainable && slices.ContainsFunc(a.Floats, func(x float64) bool { return !finite(x) }) {
			return fmt.Errorf("%s is no longer finite: try a lower learning rate", v.Name)
		}
	}
	return nil
}
