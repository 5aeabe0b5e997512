package train

import (
	"context"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// Metrics says how well a model does on a set.
type Metrics struct {
	Loss float64
	// Classification says which of the figures below applies.
	Classification bool
	Accuracy       float64 // from 0 to 1
	// RMSE is in the target's own units; of a reconstruction, in those that the model
	// sees. It is NaN if the outputs have the shape for neither figure, as they may
	// under a loss of your own.
	RMSE float64
}

// Evaluate measures the model on labelled rows. A nil loss has the same
// meaning as in [Options].
func (r *Run) Evaluate(set data.Set, loss models.Loss) (*Metrics, error) {
	if err := r.checkModel(); err != nil {
		return nil, err
	}
	evaluator, err := r.task().Evaluator(set, loss)
	if err != nil {
		return nil, err
	}
	metrics, err := evaluator.Measure(context.Background())
	return (*Metrics)(metrics), err
}
