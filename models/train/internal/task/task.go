// Package task says what a model is asked to do with a data set: which targets it
// is given, which loss compares them with its outputs, and how it is measured.
package task

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// Task is a model, with what gives its outputs a meaning.
type Task struct {
	Model    *models.Model
	Encoding *data.Encoding // may be nil
	Program  *lang.Program  // may be nil
	// ClassAxis is one of [Task.ClassAxes], if there is a label for each position.
	ClassAxis int
}

// HasClasses reports whether a set's targets are integers.
func HasClasses(set data.Set) bool {
	return set.Y != nil && (set.Y.Dtype() == tensor.Int32 || set.Y.Dtype() == tensor.Int64)
}

// Reconstructs reports whether the model's targets are its own inputs.
func (t Task) Reconstructs() bool {
	return t.Program != nil && t.Program.Reconstructs() || t.Encoding != nil && t.Encoding.Reconstruct
}

// WithTargets returns a batch with the targets that the model is to match.
func (t Task) WithTargets(batch data.Set) data.Set {
	if t.Reconstructs() {
		return data.Set{X: batch.X, More: batch.More, Y: batch.X}
	}
	return batch
}

// Loss returns the first there is of the chosen, the declared and the usual loss.
func (t Task) Loss(batch data.Set, chosen models.Loss) models.Loss {
	switch {
	case chosen != nil:
		return t.adapted(chosen)
	case t.Program != nil && t.Program.Loss() != nil:
		return t.Program.Loss()
	case t.hasPositions():
		return t.adapted(models.CrossEntropyIgnoring(unlabelled, nil, 0))
	case HasClasses(batch):
		return models.CrossEntropy
	}
	return t.adapted(models.SquaredError)
}

// CheckOutput makes sure that the encoding can say what the outputs mean.
func (t Task) CheckOutput() error {
	e, input, output := t.Encoding, t.Model.Input(), t.Model.Output()
	switch {
	case t.Reconstructs() && output.Size() != input.Size():
		return fmt.Errorf("the network gives %v for each example, which cannot reconstruct %v", output, input)
	case e == nil:
	case t.hasPositions():
		return t.checkPositions()
	case e.Text && !slices.Equal(output.Shape, append(input.Shape, e.Outputs())):
		return fmt.Errorf("the network gives %v for each example, but text needs %d outputs at each of %d positions", output, e.Outputs(), input.Size())
	case !e.Text && output.Size() != e.Outputs():
		return fmt.Errorf("the network gives %v for each example, but the target needs %d outputs", output, e.Outputs())
	}
	return nil
}

// Outputs predicts for a batch, if the encoding can say what the outputs mean. Classes come last.
func (t Task) Outputs(inputs ...*tensor.Dense) ([]float64, error) {
	if err := t.CheckOutput(); err != nil {
		return nil, err
	}
	if output := t.Model.Output(); !output.DType.IsFloat() {
		return nil, fmt.Errorf("the model gives %v, but the encoding needs floats", output)
	}
	raw, err := t.Model.PredictMany(context.Background(), inputs)
	if err != nil {
		return nil, err
	}
	outputs, err := rdc.ArrayOf(raw)
	if err == nil && t.hasPositions() {
		return t.classesLast(outputs.Floats), nil
	}
	return outputs.Floats, err
}

// InputValues returns how many values an example has in all the model's inputs.
func (t Task) InputValues() int {
	values := 0
	for _, input := range t.Model.Inputs() {
		values += input.Type.Size()
	}
	return values
}

// Usable reports whether one row's outputs are numbers. Some logits may be -Inf,
// which rules their classes out.
func Usable(outputs []float64) bool { return IsFinite(floats.Max(outputs)) && !floats.HasNaN(outputs) }

// IsFinite reports whether x is neither NaN nor infinite.
func IsFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// LastAxis returns the length of a type's last axis, or 1 for a scalar.
func LastAxis(t rdc.Type) int {
	if t.Rank() == 0 {
		return 1
	}
	return t.Shape[t.Rank()-1]
}

var dtypes = map[tensor.Dtype]rdc.DType{
	tensor.Float32: rdc.F32, tensor.Float64: rdc.F64, tensor.Int32: rdc.I32, tensor.Int64: rdc.I64, tensor.Bool: rdc.Bool,
}

// ExampleType returns the type of one row of a batch.
func ExampleType(batch *tensor.Dense) (rdc.Type, error) {
	dtype, ok := dtypes[batch.Dtype()]
	if !ok {
		return rdc.Type{}, fmt.Errorf("values of %v are not supported: use float32", batch.Dtype())
	}
	return dtype.Of(batch.Shape()[1:]...), nil
}
