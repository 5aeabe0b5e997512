package train

import (
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/rdc"
)

// Rehearsal makes up a batch that the model and its loss accept, and returns it
// with that loss. It lets a training step be checked or drawn without data.
func (r *Run) Rehearsal(rows int, seed uint64) (data.Set, models.Loss, error) {
	if r.predictsOnly {
		return data.Set{}, nil, errPredictsOnly
	}
	random := rand.New(rand.NewPCG(seed, 0))
	x, err := r.randomInputs(random, rows)
	if err != nil {
		return data.Set{}, nil, err
	}
	if r.reconstructs() {
		set := data.Set{X: x, Y: x}
		return set, r.loss(set, nil), nil
	}
	// Only building the loss tells which kind of target it takes.
	var refusals []error
	for _, target := range r.targetTypes() {
		set := data.Set{X: x}
		if set.Y, err = randomTargets(random, rows, target, lastAxis(r.Model.Output())); err != nil {
			return data.Set{}, nil, err
		}
		loss := r.loss(set, nil)
		if _, _, err = r.Model.Objective(loss, set.X, set.Y); err == nil {
			return set, loss, nil
		}
		refusals = append(refusals, err)
	}
	return data.Set{}, nil, refusals[0]
}

// randomInputs takes whole numbers to be tokens. A text model has as many as it
// has outputs; for a model with fewer, the range narrows until it accepts them.
func (r *Run) randomInputs(random *rand.Rand, rows int) (*tensor.Dense, error) {
	input := r.Model.Input()
	for tokens := max(2, lastAxis(r.Model.Output())); ; tokens /= 2 {
		x, err := data.Random(random, rows, input, tokens)
		if err != nil || !input.DType.IsInteger() {
			return x, err
		}
		if _, err = r.Model.Predict(x); err == nil || tokens == 1 {
			return x, err
		}
	}
}

// targetTypes lists what the target of one example might be, likeliest first.
func (r *Run) targetTypes() []rdc.Type {
	output := r.Model.Output()
	values := output
	if !values.DType.IsFloat() {
		values.DType = rdc.F32
	}
	positions := output.Shape[:max(0, output.Rank()-1)]
	labels, quantities := rdc.I32.Of(positions...), values.DType.Of(positions...)
	// With one output, cross-entropy is constant and would check nothing.
	if lastAxis(output) == 1 {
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
