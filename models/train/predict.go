package train

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/train/internal/task"
	"github.com/rdcc/rdcc/rdc"
)

// Prediction is a model's answer for one row, in the terms of the training data.
type Prediction struct {
	Text        string  // the name of the likeliest class, or Value written out
	Probability float64 // of that class
	// Probabilities has that of every class, in the encoding's order.
	Probabilities []float64
	// Value is the result of regression, or the root mean squared error of a
	// reconstruction in the units that the model sees.
	Value float64
	// Reconstruction is in the units of a table's columns, or pixels from 0 to 1.
	Reconstruction []float64
}

// Predict answers for each row of x, which [data.Encoding.ReadInputs] makes from
// a file. For the network's raw outputs, use [models.Model.Predict].
//
// With a label for each position it answers for each, row after row.
func (r *Run) Predict(x *tensor.Dense) ([]Prediction, error) {
	return r.PredictMany([]*tensor.Dense{x})
}

// PredictMany is [Run.Predict] with a tensor for each input, as from [data.Set.Inputs].
func (r *Run) PredictMany(batch []*tensor.Dense) ([]Prediction, error) {
	if err := r.checkModel(); err != nil {
		return nil, err
	}
	if r.Encoding == nil {
		return nil, errors.New("the run has no encoding to say what its outputs mean: use Model.Predict")
	}
	if r.Encoding.Text {
		return nil, errors.New("the run is a text model: use Generate")
	}
	outputs, err := r.task().Outputs(batch...)
	if err != nil {
		return nil, err
	}
	var inputs rdc.Array
	if r.Encoding.Reconstruct {
		if inputs, err = rdc.ArrayOf(batch[0]); err != nil {
			return nil, err
		}
	}
	width := r.Encoding.Outputs()
	positions := rdc.Type{Shape: r.Encoding.Positions}.Size()
	predictions := make([]Prediction, 0, len(outputs)/width)
	for row := range slices.Chunk(outputs, width) {
		switch {
		case !task.Usable(row):
			return nil, fmt.Errorf("the output for example %d is not a number: its inputs may be far out of range", len(predictions)/positions+1)
		case inputs.Floats != nil:
			predictions = append(predictions, r.reconstruction(row, inputs.Floats[len(predictions)*width:][:width]))
		default:
			predictions = append(predictions, r.decode(row))
		}
	}
	return predictions, nil
}

func (r *Run) decode(outputs []float64) Prediction {
	if r.Encoding.Classes == nil {
		return quantity(r.Encoding.Value(float32(outputs[0])))
	}
	best, total := floats.MaxIdx(outputs), floats.LogSumExp(outputs)
	for i, logit := range outputs {
		outputs[i] = math.Exp(logit - total)
	}
	return Prediction{Text: r.Encoding.Label(best), Probability: outputs[best], Probabilities: outputs}
}

func (r *Run) reconstruction(outputs, inputs []float64) Prediction {
	p := quantity(floats.Distance(outputs, inputs, 2) / math.Sqrt(float64(len(inputs))))
	for i, column := range r.Encoding.Columns {
		outputs[i] = outputs[i]*column.Scale + column.Mean
	}
	p.Reconstruction = outputs
	return p
}

func quantity(value float64) Prediction {
	return Prediction{Text: strconv.FormatFloat(value, 'g', 9, 64), Value: value}
}
