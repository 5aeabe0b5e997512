package train

import (
	"errors"
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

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
	e, err := r.newExaminer(set, loss)
	if err != nil {
		return nil, err
	}
	return e.measure()
}

// examiner measures a run on one set, again and again.
type examiner struct {
	run       *Run
	set       data.Set
	classes   bool
	evaluator *models.Evaluator // of the loss, and then the accuracy or squared error
}

func (r *Run) newExaminer(set data.Set, loss models.Loss) (*examiner, error) {
	row, err := firstRow(set)
	if err != nil && set.Rows() > 0 {
		return nil, err
	}
	if row = r.withTargets(row); row.Y == nil {
		return nil, errors.New("there are no targets to compare with")
	}
	score := r.conformed(models.SquaredError)
	if hasClasses(row) {
		score = models.Accuracy
	}
	return &examiner{r, set, hasClasses(row), r.Model.Evaluator(r.loss(row, loss), score)}, nil
}

func (e *examiner) measure() (*Metrics, error) {
	var means [2]float64
	add := func(chunk data.Set) error {
		chunk = e.run.withTargets(chunk)
		part, err := e.evaluator.Evaluate(chunk.X, chunk.Y)
		for i := range part {
			means[i] += part[i] * (float64(chunk.Rows()) / float64(e.set.Rows()))
		}
		return err
	}
	if err := inChunks(e.set, e.set.Rows(), e.run.Model.Input().Size(), add); err != nil {
		return nil, err
	}
	if e.classes {
		return &Metrics{Loss: means[0], Classification: true, Accuracy: means[1]}, nil
	}
	metrics := &Metrics{Loss: means[0], RMSE: math.Sqrt(means[1])}
	if e.run.Encoding != nil && !e.run.reconstructs() {
		metrics.RMSE *= e.run.Encoding.Target.Scale
	}
	return metrics, nil
}
