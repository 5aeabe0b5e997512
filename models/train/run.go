package train

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/rdc"
)

// Run is a trained model, with what is needed to apply it to new files.
type Run struct {
	Model    *models.Model
	Encoding *data.Encoding // nil if the data came without one

	zooName string
}

// Metrics says how well a model does on a set.
type Metrics struct {
	Loss float64
	// Classification says which of the figures below applies.
	Classification bool
	Accuracy       float64 // from 0 to 1
	RMSE           float64 // in the target's own units
}

// Evaluate measures the model on labelled rows. A nil loss has the same
// meaning as in [Options].
func (r *Run) Evaluate(set data.Set, loss models.Loss) (*Metrics, error) {
	if set.Y == nil {
		return nil, errors.New("there are no targets to compare with")
	}
	if loss == nil {
		loss = usualLoss(set)
	}
	if hasClasses(set) {
		means, err := r.Model.Evaluate(set.X, set.Y, loss, models.Accuracy)
		if err != nil {
			return nil, err
		}
		return &Metrics{Loss: means[0], Classification: true, Accuracy: means[1]}, nil
	}
	means, err := r.Model.Evaluate(set.X, set.Y, loss, models.SquaredError)
	if err != nil {
		return nil, err
	}
	metrics := &Metrics{Loss: means[0], RMSE: math.Sqrt(means[1])}
	if r.Encoding != nil {
		metrics.RMSE *= r.Encoding.Target.Scale
	}
	return metrics, nil
}

func hasClasses(set data.Set) bool {
	return set.Y.Dtype() == tensor.Int32 || set.Y.Dtype() == tensor.Int64
}

func usualLoss(set data.Set) models.Loss {
	if hasClasses(set) {
		return models.CrossEntropy
	}
	return models.SquaredError
}

// Prediction is a model's answer for one row, in the terms of the training data.
type Prediction struct {
	Text        string  // the name of the likeliest class, or Value written out
	Probability float64 // of that class
	Value       float64 // for regression
}

// Predict answers for each row of x, which [data.Encoding.ReadInputs] makes from
// a file. For the network's raw outputs, use [models.Model.Predict].
func (r *Run) Predict(x *tensor.Dense) ([]Prediction, error) {
	if r.Encoding == nil {
		return nil, errors.New("the run has no encoding to say what its outputs mean: use Model.Predict")
	}
	width := r.Encoding.Outputs()
	if output := r.Model.Output(); output.Size() != width || !output.DType.IsFloat() {
		return nil, fmt.Errorf("the model gives %v, but the encoding needs %d floats", output, width)
	}
	raw, err := r.Model.Predict(x)
	if err != nil {
		return nil, err
	}
	outputs, err := rdc.ArrayOf(raw)
	if err != nil {
		return nil, err
	}
	predictions := make([]Prediction, 0, len(outputs.Floats)/width)
	for row := range slices.Chunk(outputs.Floats, width) {
		if !finite(floats.Max(row)) || floats.HasNaN(row) {
			return nil, fmt.Errorf("the output for example %d is not a number: its inputs may be far out of range", len(predictions)+1)
		}
		predictions = append(predictions, r.decode(row))
	}
	return predictions, nil
}

func (r *Run) decode(outputs []float64) Prediction {
	if r.Encoding.Classes == nil {
		value := r.Encoding.Value(float32(outputs[0]))
		return Prediction{Text: strconv.FormatFloat(value, 'g', 9, 64), Value: value}
	}
	best := floats.MaxIdx(outputs)
	return Prediction{Text: r.Encoding.Label(best), Probability: math.Exp(outputs[best] - floats.LogSumExp(outputs))}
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
