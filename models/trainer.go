package models

import (
	"errors"
	"fmt"
	"maps"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Trainer improves a model a batch at a time, and holds the optimiser's state.
// Use it from one goroutine at a time.
type Trainer struct {
	model     *Model
	loss      Loss
	optimizer Optimizer
	variables *store         // the model's, and then the optimiser's
	updates   []*rdc.Diagram // the optimiser as it was first traced
	compiled  recent[*compiledStep]
	kernels   string
}

type compiledStep struct {
	*binding
	early  snapshot
	batch  int
	target rdc.Type
}

// NewTrainer returns a trainer whose optimiser has seen no step. The trainer reads
// the optimiser once, when it first compiles a step, so a later change through a
// pointer has no effect at any batch size: call [Trainer.SetOptimizer].
func NewTrainer(model *Model, loss Loss, optimizer Optimizer) (*Trainer, error) {
	if model == nil || model.variables == nil || loss == nil || optimizer == nil {
		return nil, errors.New("a trainer needs a model from New, a loss and an optimiser")
	}
	model.handedOut.Store(true)
	variables := newStore(model.options.Seed)
	maps.Copy(variables.byName, model.variables.byName)
	return &Trainer{model: model, loss: loss, optimizer: optimizer, variables: variables}, nil
}

// SetOptimizer changes the optimiser, or its settings, from the next step on. The
// step's count and the states that the two have in common, such as Adam's moments,
// carry over. The next step compiles, so for a rate that changes at every step use
// a [Schedule].
func (t *Trainer) SetOptimizer(optimizer Optimizer) error {
	if optimizer == nil {
		return errors.New("the optimiser is nil")
	}
	t.optimizer, t.updates, t.compiled = optimizer, nil, nil
	return nil
}

// State lists the optimiser's variables, which the first step creates.
func (t *Trainer) State() []Variable { return t.variables.variables() }

// Prepare compiles the step for a batch without taking it, so that the
// optimiser's variables exist and can be set. It returns the step's own copy of
// the batch. Filling that and passing it to [Trainer.Step] saves copying it again.
func (t *Trainer) Prepare(x, y *tensor.Dense) (ownX, ownY *tensor.Dense, err error) {
	step, err := t.load(x, y)
	if err != nil {
		return nil, nil, err
	}
	return step.buffers[0], step.buffers[1], nil
}

// Kernels names the kernel set that the steps run on, once there has been one.
func (t *Trainer) Kernels() string { return t.kernels }

// Step trains on one batch and returns its loss before the update. The first
// step at each batch size compiles; later ones allocate nothing, provided that
// the tensors are in row-major order. A step that fails, as on a label out of
// range, is not counted, and leaves the layers' states as they were.
func (t *Trainer) Step(x, y *tensor.Dense) (float64, error) {
	step, err := t.load(x, y)
	if err != nil {
		return 0, err
	}
	return t.run(step)
}

// Profile is [Trainer.Step] with a clock on each of the program's steps.
func (t *Trainer) Profile(x, y *tensor.Dense) ([]runtime.Timing, error) {
	step, err := t.load(x, y)
	if err != nil {
		return nil, err
	}
	t.model.weights.Lock()
	defer t.model.weights.Unlock()
	step.early.save()
	timings, err := step.Profile()
	if err != nil {
		step.early.restore()
	}
	return timings, err
}

// load returns the step for a batch, with the batch copied in.
func (t *Trainer) load(x, y *tensor.Dense) (*compiledStep, error) {
	for _, step := range t.compiled {
		if x == step.buffers[0] && y == step.buffers[1] {
			return step, nil
		}
	}
	examples, targets, err := t.model.labelled(x, y)
	if err != nil {
		return nil, err
	}
	step, err := t.specialize(examples.count, targets.example)
	if err != nil {
		return nil, err
	}
	copy(step.buffers[0].Raw, examples.bytes)
	copy(step.buffers[1].Raw, targets.bytes)
	return step, nil
}

// StepRows is [Trainer.Step] on the chosen rows of a whole data set.
func (t *Trainer) StepRows(x, y *tensor.Dense, rows []int) (float64, error) {
	examples, targets, err := t.model.labelled(x, y)
	if err != nil {
		return 0, err
	}
	if len(rows) == 0 {
		return 0, errNoExamples
	}
	for _, row := range rows {
		if row < 0 || row >= examples.count {
			return 0, fmt.Errorf("there is no row %d among %d", row, examples.count)
		}
	}
	step, err := t.specialize(len(rows), targets.example)
	if err != nil {
		return 0, err
	}
	examples.gather(step.buffers[0].Raw, rows)
	targets.gather(step.buffers[1].Raw, rows)
	return t.run(step)
}

func (t *Trainer) run(step *compiledStep) (float64, error) {
	t.model.weights.Lock()
	defer t.model.weights.Unlock()
	step.early.save()
	if err := step.Run(); err != nil {
		step.early.restore()
		return 0, err
	}
	return step.scalar(0), nil
}

// specialize returns the step for a batch size, compiling it if need be.
func (t *Trainer) specialize(batch int, target rdc.Type) (*compiledStep, error) {
	return t.compiled.find(
		func(step *compiledStep) bool { return step.batch == batch && step.target.Equal(target) },
		func() (*compiledStep, error) { return t.compile(batch, target) })
}

func (t *Trainer) compile(batch int, target rdc.Type) (*compiledStep, error) {
	program, ports, err := t.program(batch, target)
	if err != nil {
		return nil, err
	}
	t.kernels = program.Kernels()
	bound, err := bind(program, ports[:batchPorts], t.variables.values(ports[batchPorts:]))
	if err != nil {
		return nil, err
	}
	return &compiledStep{bound, t.earlyStates(), batch, target.DType.Of(target.Shape...)}, nil
}

// Program compiles [Trainer.Diagram], with the variables updated in place.
func (t *Trainer) Program(batch int, target rdc.Type) (*runtime.Program, error) {
	program, _, err := t.program(batch, target)
	return program, err
}

func (t *Trainer) program(batch int, target rdc.Type) (*runtime.Program, []rdc.Port, error) {
	d, err := t.Diagram(batch, target)
	if err != nil {
		return nil, nil, err
	}
	program, err := t.model.compile(d, overwrites(d, batchPorts))
	return program, d.Inputs(), err
}
