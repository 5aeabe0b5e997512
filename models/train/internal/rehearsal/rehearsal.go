// Package rehearsal makes up a batch that a model and its loss accept, so that a
// training step can be checked or drawn without data.
package rehearsal

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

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
	values := float64(rows) * float64(t.InputValues()+t.Model.Output().Size())
	if err := memlimit.Check("a batch", int64(min(values*bytesPerValue, math.MaxInt64/2))); err != nil {
		return data.Set{}, nil, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	inputs, err := randomInputs(t.Model, random, rows)
	if err != nil {
		return data.Set{}, nil, err
	}
	set := data.Set{X: inputs[0], More: inputs[1:]}
	if t.Reconstructs() {
		set.Y = set.X
		return set, t.Loss(set, nil), nil
	}
	targets, classes := targetTypes(t.Model.Output()), task.LastAxis(t.Model.Output())
	if e := t.Encoding; e != nil && e.Positions != nil {
		targets, classes = []rdc.Type{rdc.I32.Of(e.Positions...)}, e.Outputs()
	}

	// Only building the loss tells which kind of target it takes.
	var firstRefusal error
	for _, target := range targets {
		set.Y, err = randomTargets(random, rows, target, classes)
		if err != nil {
			return data.Set{}, nil, err
		}
		loss := t.Loss(set, nil)
		_, _, refusal := t.Model.ObjectiveMany(loss, inputs, set.Y)
		if refusal == nil {
			return set, loss, nil
		}
		firstRefusal = cmp.Or(firstRefusal, refusal)
	}
	return data.Set{}, nil, firstRefusal
}

// randomInputs takes whole numbers to be tokens. A text model has as many as it
// has outputs; for a model with fewer, the range narrows until it accepts them.
func randomInputs(model *models.Model, random *rand.Rand, rows int) ([]*tensor.Dense, error) {
	ports := model.Inputs()
	hasTokens := slices.ContainsFunc(ports, func(p rdc.Port) bool { return p.Type.DType.IsInteger() })
	inputs := make([]*tensor.Dense, len(ports))
	for tokens := max(2, task.LastAxis(model.Output())); ; tokens /= 2 {
		for i, port := range ports {
			x, err := data.Random(random, rows, port.Type, tokens)
			if err != nil {
				return nil, err
			}
			inputs[i] = x
		}
		if !hasTokens {
			return inputs, nil
		}
		_, err := model.PredictMany(context.Background(), inputs)
		if err == nil || tokens == 1 {
			return inputs, err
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
