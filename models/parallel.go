package models

import (
	"errors"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// ParallelTrainer is one rank's part of a [Trainer] whose batches are divided
// among several processes. Each starts with the same weights, passes the same
// batches, and ends with the same weights.
//
// The gradient is that of the whole batch, up to rounding, whatever the loss.
// The network, though, sees only its rank's rows: each rank draws its own random
// numbers, and [BatchNorm] uses its statistics. A state of the model's float type
// becomes the mean of the ranks', weighted by rows, and any other becomes rank 0's.
type ParallelTrainer struct {
	whole    *Trainer
	ranks    Ranks
	compiled cache[*parallelStep]
}

// parallelStep is a step split at the gradients.
type parallelStep struct {
	shard
	target rdc.Type
	*exchange
	optimizer *rdc.Diagram // the update that the step was compiled with
	// outputs are the network's on the whole batch, if the loss needs other rows
	// than this rank's. The forward program then runs first, to fill them in.
	outputs           *tensor.Dense
	forward, gradient *binding // nil on a rank without rows
	update            *binding
}

// Among returns a trainer that divides each batch among ranks. It shares the
// optimiser's state with t.
func (t *Trainer) Among(ranks Ranks) (*ParallelTrainer, error) {
	if ranks == nil || ranks.Rank() < 0 || ranks.Rank() >= ranks.Size() {
		return nil, errors.New("a rank must be at least 0, and less than the number of ranks")
	}
	divided := &ParallelTrainer{whole: t, ranks: ranks}
	divided.compiled.limit = t.step.compiled.limit
	return divided, nil
}

// Prepare compiles the step for a batch without taking it. It says which rows of
// such a batch this rank reads, so that the others need not be filled in.
func (t *ParallelTrainer) Prepare(x, y *tensor.Dense) (first, count int, err error) {
	return t.PrepareMany([]*tensor.Dense{x}, y)
}

// PrepareMany is [ParallelTrainer.Prepare] with a tensor for each input.
func (t *ParallelTrainer) PrepareMany(inputs []*tensor.Dense, y *tensor.Dense) (first, count int, err error) {
	_, targets, err := t.whole.model.labelled(nil, inputs, y)
	if err != nil {
		return 0, 0, err
	}
	step, err := t.specialize(targets.count, targets.example)
	if err != nil {
		return 0, 0, err
	}
	first, count = step.scored()
	return first, count, nil
}

// Step is [Trainer.Step] on a whole batch, of which this rank computes its part.
// If it fails on one rank the others may wait for ever, so end them all.
func (t *ParallelTrainer) Step(x, y *tensor.Dense) (float64, error) {
	return t.StepMany([]*tensor.Dense{x}, y)
}

// StepMany is [ParallelTrainer.Step] with a tensor for each input.
func (t *ParallelTrainer) StepMany(inputs []*tensor.Dense, y *tensor.Dense) (float64, error) {
	m := t.whole.model
	examples, targets, err := m.labelled(make(tables, 0, fewInputs), inputs, y)
	if err != nil {
		return 0, err
	}
	step, err := t.specialize(targets.count, targets.example)
	if err != nil {
		return 0, err
	}
	if err := t.whole.step.checkRateFactor(); err != nil {
		return 0, err
	}
	m.store.weights.Lock()
	defer m.store.weights.Unlock()
	m.store.version++
	if err := step.contribute(examples, targets, t.ranks); err != nil {
		return 0, err
	}
	if err := t.ranks.Sum(step.buffer); err != nil {
		return 0, err
	}
	if err := step.update.Run(); err != nil {
		return 0, err
	}
	step.receive(m.store.variables)
	return step.update.scalar(0), nil
}

// scored returns the rows that this rank's loss is of.
func (s *parallelStep) scored() (first, count int) {
	if s.outputs != nil {
		return 0, s.Batch
	}
	return s.First, s.Count
}

// contribute fills the buffer with this rank's terms of its sums.
func (s *parallelStep) contribute(examples tables, targets table, ranks Ranks) error {
	if s.outputs != nil {
		err := s.pool(s.outputs, ranks, func(own []byte) error {
			examples.fill(s.forward.buffers, s.First, s.Count)
			err := s.forward.Run()
			copy(own, s.forward.outputs[0].Raw)
			return err
		})
		if err != nil {
			return err
		}
	}
	if s.Count == 0 {
		clear(s.buffer.Raw)
		return nil
	}
	examples.fill(s.gradient.buffers, s.First, s.Count)
	copy(s.gradient.buffers[len(examples)].Raw, targets.span(s.scored()))
	err := s.gradient.Run()
	if ranks.Rank() == 0 {
		s.send(s.gradient.outputs[1:])
	}
	return err
}

func (t *ParallelTrainer) specialize(batch int, target rdc.Type) (*parallelStep, error) {
	examples := []rdc.Type{target}
	compile := func([]rdc.Type) (*parallelStep, error) { return t.compile(batch, target) }
	step, err := t.compiled.forBatch(batch, examples, compile)
	if err != nil || slices.Contains(t.whole.step.updates, step.optimizer) {
		return step, err
	}
	// The optimiser has changed since.
	t.compiled.clear()
	return t.compiled.forBatch(batch, examples, compile)
}
