package models

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Trainer is a [Step] of a whole model on a batch of examples and their targets.
// Use it from one goroutine at a time.
type Trainer struct {
	model *Model
	loss  Loss
	step  *Step
}

// NewTrainer returns a trainer whose optimiser has seen no step. The trainer reads
// the optimiser once, when it first compiles a step, so a later change through a
// pointer has no effect at any batch size: call [Trainer.SetOptimizer].
func NewTrainer(model *Model, loss Loss, optimizer Optimizer) (*Trainer, error) {
	if model == nil || model.store == nil || loss == nil || optimizer == nil {
		return nil, errors.New("a trainer needs a model from New, a loss and an optimiser")
	}
	if model.diagrams != nil {
		return nil, errors.New("a stored diagram only predicts: to train the model, pass its network to Load")
	}
	step := model.store.step(optimizer, func(inputs []rdc.Type) (*objective, error) {
		targets := inputs[len(inputs)-1]
		return model.objective(targets.Shape[0], exampleOf(targets), loss)
	})
	return &Trainer{model: model, loss: loss, step: step}, nil
}

// SetOptimizer changes the optimiser, or its settings, from the next step on. The
// step's count and the states that the two have in common, such as Adam's moments,
// carry over. The next step compiles, so for a rate that changes often use a [Schedule]
// or [Trainer.SetRateFactor].
func (t *Trainer) SetOptimizer(optimizer Optimizer) error {
	if optimizer == nil {
		return errors.New("the optimiser is nil")
	}
	t.step.optimizer = optimizer
	t.step.forget()
	return nil
}

// SetRateFactor is [Step.SetRateFactor]. The first call adds the factor to the
// optimiser's variables, so any step before it is compiled once more.
func (t *Trainer) SetRateFactor(factor float64) error { return t.step.SetRateFactor(factor) }

// State lists the optimiser's variables, which the first step creates.
func (t *Trainer) State() []Variable { return t.step.state.all() }

// Prepare compiles the step for a batch without taking it, so that the
// optimiser's variables exist and can be set. It returns the step's own copy of
// the batch. Filling that and passing it to [Trainer.Step] saves copying it again.
func (t *Trainer) Prepare(x, y *tensor.Dense) (ownX, ownY *tensor.Dense, err error) {
	own, ownY, err := t.PrepareMany([]*tensor.Dense{x}, y)
	if err != nil {
		return nil, nil, err
	}
	return own[0], ownY, nil
}

// PrepareMany is [Trainer.Prepare] with a tensor for each input.
func (t *Trainer) PrepareMany(inputs []*tensor.Dense, y *tensor.Dense) (own []*tensor.Dense, ownY *tensor.Dense, err error) {
	step, err := t.load(inputs, y)
	if err != nil {
		return nil, nil, err
	}
	return slices.Clone(step.buffers[:len(inputs)]), step.buffers[len(inputs)], nil
}

// Kernels names the kernel set that the steps run on, once there has been one.
func (t *Trainer) Kernels() string { return t.step.kernels }

// Step trains on one batch and returns its loss before the update. The first
// step at each batch size compiles; later ones allocate nothing, provided that
// the tensors are in row-major order. A step that fails, as on a label out of
// range, is not counted, and leaves the layers' states as they were.
func (t *Trainer) Step(x, y *tensor.Dense) (float64, error) { return t.StepMany([]*tensor.Dense{x}, y) }

// StepMany is [Trainer.Step] with a tensor for each input.
func (t *Trainer) StepMany(inputs []*tensor.Dense, y *tensor.Dense) (float64, error) {
	if t.isPrepared(inputs, y) {
		return t.run(t.step.latest, nil)
	}
	step, err := t.loadTargets(inputs, y)
	if err != nil {
		return 0, err
	}
	return t.run(step, inputs)
}

// Profile is [Trainer.Step] with a clock on each of the program's steps.
func (t *Trainer) Profile(x, y *tensor.Dense) ([]runtime.Timing, error) {
	step, err := t.load([]*tensor.Dense{x}, y)
	if err != nil {
		return nil, err
	}
	var timings []runtime.Timing
	err = t.step.run(step, func() (err error) {
		timings, err = step.Profile()
		return err
	})
	return timings, err
}

// isPrepared reports whether a batch is in the latest step's own buffers.
func (t *Trainer) isPrepared(inputs []*tensor.Dense, y *tensor.Dense) bool {
	last, latest := len(t.model.inputs), t.step.latest
	return latest != nil && slices.Equal(inputs, latest.buffers[:last]) && y == latest.buffers[last]
}

// load returns the step for a batch, with the batch copied in.
func (t *Trainer) load(inputs []*tensor.Dense, y *tensor.Dense) (*compiledStep, error) {
	if t.isPrepared(inputs, y) {
		return t.step.latest, nil
	}
	step, err := t.loadTargets(inputs, y)
	if err == nil {
		step.fill(inputs)
	}
	return step, err
}

// loadTargets checks a batch, and returns its step with the targets copied in.
func (t *Trainer) loadTargets(inputs []*tensor.Dense, y *tensor.Dense) (*compiledStep, error) {
	_, targets, err := t.model.labelled(make(tables, 0, fewInputs), inputs, y)
	if err != nil {
		return nil, err
	}
	step, err := t.specialize(targets.count, targets.example)
	if err != nil {
		return nil, err
	}
	copy(step.buffers[len(inputs)].Raw, targets.bytes)
	return step, nil
}

// StepRows is [Trainer.Step] on the chosen rows of a whole data set.
func (t *Trainer) StepRows(x, y *tensor.Dense, rows []int) (float64, error) {
	examples, targets, err := t.model.labelled(make(tables, 0, 1), []*tensor.Dense{x}, y)
	if err != nil {
		return 0, err
	}
	if len(rows) == 0 {
		return 0, errNoExamples
	}
	for _, row := range rows {
		if row < 0 || row >= targets.count {
			return 0, fmt.Errorf("there is no row %d among %d", row, targets.count)
		}
	}
	step, err := t.specialize(len(rows), targets.example)
	if err != nil {
		return 0, err
	}
	examples[0].gather(step.buffers[0].Raw, rows)
	targets.gather(step.buffers[1].Raw, rows)
	return t.run(step, nil)
}

// run takes a step on the inputs or, if they are nil, on what its buffers hold.
func (t *Trainer) run(step *compiledStep, inputs []*tensor.Dense) (float64, error) {
	if err := t.step.run(step, func() error { return step.RunWith(inputs...) }); err != nil {
		step.fill(inputs) // for the search that explains it
		names := append(t.model.inputNames(), "the targets")
		for i, name := range names {
			names[i] = "the batch's" + strings.TrimPrefix(name, "the")
		}
		return 0, t.model.store.explain(err, step.buffers, names)
	}
	return step.scalar(0), nil
}

// specialize returns the step for a batch size, compiling it if need be.
func (t *Trainer) specialize(batch int, target rdc.Type) (*compiledStep, error) {
	types := t.model.exampleTypes(make([]rdc.Type, 0, fewInputs+1))
	step, err := t.step.compiled.forBatch(batch, append(types, target), t.step.compile)
	t.step.latest = step
	return step, err
}

// Diagram returns a whole training step: model, loss, reverse pass and
// optimiser. It takes the inputs, y and then variables. It returns the loss and then the
// next value of each variable that changes, under the variable's name. The
// target is the type of y for one example.
func (t *Trainer) Diagram(batch int, target rdc.Type) (*rdc.Diagram, error) {
	types := append(t.model.exampleTypes(nil), target)
	for i, example := range types {
		types[i] = batchOf(batch, example)
	}
	d, _, err := t.step.diagram(types)
	return d, err
}

// Program compiles [Trainer.Diagram], with the variables updated in place.
func (t *Trainer) Program(batch int, target rdc.Type) (*runtime.Program, error) {
	d, err := t.Diagram(batch, target)
	if err != nil {
		return nil, err
	}
	return t.model.store.compile(d, overwrites(d, t.model.batchPorts(), 1))
}
