package train

import (
	"context"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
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

// Epoch is the record of one pass over the data, or of the part of one that ends a run.
type Epoch struct {
	Epoch, Step int // counting from 1
	TrainLoss   float64
	Test        *Metrics // nil without a test set
	Seconds     float64  // of training since the run began, over all resumes
}

func historyOf(stored []report.Epoch) (history []Epoch) {
	for _, e := range stored {
		history = append(history, Epoch{e.Epoch, e.Step, e.TrainLoss, (*Metrics)(e.Test), e.Seconds})
	}
	return history
}

func storedHistory(history []Epoch) (stored []report.Epoch) {
	for _, e := range history {
		stored = append(stored, report.Epoch{Epoch: e.Epoch, Step: e.Step, TrainLoss: e.TrainLoss, Test: (*report.Metrics)(e.Test), Seconds: e.Seconds})
	}
	return stored
}
