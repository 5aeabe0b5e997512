// Package rehearsal makes up a batch that a model and its loss accept, so that a
// training step can be checked or drawn without data.
package rehearsal

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/task"
	"github.com/rdcc/rdcc/rdc"
)

// bytesPerValue is a value drawn as a float64, and its copy in a tensor.
const bytesPerValue = 16

// Batch returns random inputs and targets, and the loss that compares them.
func Batch(t task.Task, rows int, seed uint64) (data.Set, models.Loss, error) {
	values := float64(rows) * float64(t.Model.Input().Size()+t.Model.Output().Size())
	if err := memlimit.Check("a batch", int64(min(values*bytesPerValue, math.MaxInt64/2))); err != nil {
		return data.Set{}, nil, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	x, err := randomInputs(t.Model, random, rows)
	if err != nil {
		return data.Set{}, nil, err
	}
	if t.Reconstructs() {
		set := data.Set{X: x, Y: x}
		return set, t.Loss(set, nil), nil
	}

	// Only building the loss tells which kind of target it takes.
	var firstRefusal error
	for _, target := range targetTypes(t.Model.Output()) {
		y, err := randomTargets(random, rows, target, task.LastAxis(t.Model.Output()))
		if err != nil {
			return data.Set{}, nil, err
		}
		set := data.Set{X: x, Y: y}
		loss := t.Loss(set, nil)
		_, _, refusal := t.Model.Objective(loss, x, y)
		if refusal == nil {
			return set, loss, nil
		}
		firstRefusal = cmp.Or(firstRefusal, refusal)
	}
	return data.Set{}, nil, firstRefusal
}

// randomInputs takes whole numbers to be tokens. A text model has as many as it
// has outputs; for a model with fewer, the range narrows until it accepts them.
func randomInputs(model *models.Model, random *rand.Rand, rows int) (*tensor.Dense, error) {
	input := model.Input()
	for tokens := max(2, task.LastAxis(model.Output())); ; tokens /= 2 {
		x, err := data.Random(random, rows, input, tokens)
		if err != nil || !input.DType.IsInteger() {
			return x, err
		}
		_, err = model.Predict(x)
		if err == nil || tokens == 1 {
			return x, err
		}
	}
}

// targetTypes lists what the target of one example might be, likeliest first.
func targetTypes(output rdc.Type) []rdc.Type {
	values := output
	if !values.DType.IsFloat() {
		values.DType = rdc.F32
	}
	positions := output.Shape[:max(0, output.Rank()-1)]
	labels, quantities := rdc.I32.Of(positions...), values.DType.Of(positions...)
	// With one output, cross-entropy is constant and would check nothing.
	if task.LastAxis(output) == 1 {
		return []rdc.Type{values, quantities, labels}
	}
	return []rdc.Type{labels, values, values.DType.Of(append(quantities.Shape, 1)...), quantities}
}

// randomTargets keeps floats between 0 and 1, where a loss may take their
// logarithm or read them as probabilities.
func randomTargets(random *rand.Rand, rows int, target rdc.Type, classes int) (*tensor.Dense, error) {
	if !target.DType.IsFloat() {
		return data.Random(random, rows, target, classes)
	}
	values := rdc.NewArray(target.DType.Of(append([]int{rows}, target.Shape...)...))
	for i := range values.Floats {
		values.Floats[i] = 0.05 + 0.9*random.Float64()
	}
	return values.Tensor()
}
