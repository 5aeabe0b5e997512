package task

import (
	"context"
	"errors"
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/rdc"
)

// chunkValues bounds the inputs that are gathered at once for evaluation.
const chunkValues = 1 << 22

// Evaluator measures a model on one set, again and again.
type Evaluator struct {
	task   Task
	set    data.Set
	score  score
	losses *models.Evaluator // of the loss, and then any score, and any share of positions that count
}

// score is the figure that is measured beside the loss.
type score int

const (
	noScore score = iota
	accuracy
	squaredError
)

// Evaluator measures a loss, which may be nil as in [Task.Loss]. It adds the
// accuracy or the RMSE if the outputs have the shape for it, which they may not
// under a loss of the user's own.
func (t Task) Evaluator(set data.Set, loss models.Loss) (*Evaluator, error) {
	if set.Rows() == 0 {
		return nil, errNoTargets
	}
	row, err := batch.Sample(set, 1)
	if err != nil {
		return nil, err
	}
	row = t.WithTargets(row)
	if row.Y == nil {
		return nil, errNoTargets
	}
	target, err := ExampleType(row.Y)
	if err != nil {
		return nil, err
	}

	e := &Evaluator{task: t, set: set}
	losses := []models.Loss{t.Loss(row, loss)}
	output := t.Model.Output()
	hits, squared := t.adapted(models.Accuracy), t.adapted(models.SquaredError)
	switch {
	case HasClasses(row) && accepts(hits, output, target):
		e.score, losses = accuracy, append(losses, hits)
	case !HasClasses(row) && accepts(squared, output, target):
		e.score, losses = squaredError, append(losses, squared)
	}
	if t.hasPositions() && e.score == accuracy {
		// No guess matches an unlabelled position, so the hits are already over all.
		losses = []models.Loss{overAllPositions(losses[0]), hits, labelledShare}
	}
	e.losses = t.Model.Evaluator(losses...)
	return e, nil
}

var errNoTargets = errors.New("there are no targets to compare with")

// accepts reports whether a loss can be built on examples of these types.
func accepts(loss models.Loss, output, target rdc.Type) bool {
	b := rdc.NewBuilder()
	// A batch of 1 could hide a mismatch by broadcasting.
	twoRows := func(name string, example rdc.Type) rdc.Value {
		return b.Input(name, example.DType.Of(append([]int{2}, example.Shape...)...))
	}
	_, err := b.Build(loss(twoRows("output", output), twoRows("target", target)))
	return err == nil
}

// DivideAmong has each rank predict for its share of the rows.
func (e *Evaluator) DivideAmong(ranks models.Ranks) { e.losses = e.losses.Among(ranks) }

// Measure returns the figures of the model's present weights. If the context ends,
// it returns the context's error, in place of a call to the ranks.
func (e *Evaluator) Measure(ctx context.Context) (*report.Metrics, error) {
	var means [3]float64 // in the order of e.losses
	rows := e.set.Rows()
	chunkRows := max(1, chunkValues/max(1, e.task.InputValues()))
	err := batch.Chunks(e.set, rows, chunkRows, func(chunk data.Set) error {
		chunk = e.task.WithTargets(chunk)
		chunkMeans, err := e.losses.EvaluateMany(ctx, chunk.Inputs(), chunk.Y)
		share := float64(chunk.Rows()) / float64(rows)
		for i, mean := range chunkMeans {
			means[i] += mean * share
		}
		return err
	})
	if err != nil {
		return nil, err
	}

	if e.task.hasPositions() && e.score == accuracy {
		if means[2] == 0 {
			return nil, errNoTargets
		}
		means[0] /= means[2]
		means[1] /= means[2]
	}
	switch e.score {
	case accuracy:
		return &report.Metrics{Loss: means[0], Classification: true, Accuracy: means[1]}, nil
	case squaredError:
		return &report.Metrics{Loss: means[0], RMSE: math.Sqrt(means[1]) * e.task.targetScale()}, nil
	}
	return &report.Metrics{Loss: means[0], RMSE: math.NaN()}, nil
}

// targetScale turns a standardised error into the target's own units.
func (t Task) targetScale() float64 {
	if t.Encoding == nil || t.Reconstructs() {
		return 1
	}
	return t.Encoding.Target.Scale
}
