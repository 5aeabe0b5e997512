package models

import (
	"fmt"

	"github.com/rdcc/rdcc/rdc"
)

// shardScore is one rank's part of the loss and of its gradient.
//
// The loss is always built and differentiated on the whole batch, as one process
// would. If that diagram is a sum over rows, it is cut down to this rank's rows.
// Otherwise the ranks pool their outputs, and each runs all of it.
type shardScore struct {
	// diagram takes outputs, targets, and any variables that the loss itself reads.
	// It returns the cotangent of this rank's outputs, this rank's term of the loss,
	// and its terms of the gradients of those variables that are trained.
	diagram *rdc.Diagram
	trained []int // among the diagram's inputs
	pooled  bool  // the diagram takes the outputs and targets of the whole batch
}

func (t *ParallelTrainer) score(own shard, target rdc.Type) (*shardScore, error) {
	m := t.whole.model
	loss, err := m.scores(own.Batch, target, []Loss{t.whole.loss})
	if err != nil {
		return nil, fmt.Errorf("among ranks, a loss may read only its outputs, its targets and variables: %w", err)
	}
	score := &shardScore{trained: m.store.trainedInputs(loss, scorePorts)}
	gradient, err := rdc.Gradient(loss, append([]int{0}, score.trained...)...)
	if err != nil {
		return nil, err
	}
	b := rdc.NewBuilder()
	results := b.Inline(gradient, b.Inputs(gradient.Inputs()...)...)
	gradients := results[len(loss.Outputs()):]
	cotangent := gradients[0]
	sums := append([]rdc.Value{results[0]}, gradients[1:]...)
	whole, err := b.Build(append([]rdc.Value{cotangent}, sums...)...)
	if err != nil {
		return nil, err
	}

	if own.Count == 0 {
		// A rank without rows runs no loss, but must pool if the others do.
		own.First, own.Count = 0, 1
	}
	if restricted, ok := own.Restrict(whole, scorePorts, 1); ok {
		score.diagram = restricted
		return score, nil
	}
	parts := []rdc.Value{rdc.Slice(cotangent, 0, own.First, own.First+own.Count)}
	for _, sum := range sums {
		parts = append(parts, rdc.Mul(sum, own.Share()))
	}
	score.pooled = true
	score.diagram, err = b.Build(parts...)
	return score, err
}

// linearize returns this rank's term of the loss, and a linear function of its own
// output and the variables whose gradient is this rank's term of the batch's.
func (s *shardScore) linearize(own, outputs, targets rdc.Value) (linear, loss rdc.Value) {
	b := own.Builder()
	in := []rdc.Value{outputs, targets}
	for _, p := range s.diagram.Inputs()[scorePorts:] {
		in = append(in, b.Variable(p.Name, p.Type))
	}
	out := b.Inline(s.diagram, in...)
	dot := func(x, gradient rdc.Value) rdc.Value {
		return rdc.Cast(rdc.Sum(rdc.Mul(x, rdc.StopGradient(gradient))), rdc.F64)
	}
	linear = dot(own, out[0])
	for k, i := range s.trained {
		linear = rdc.Add(linear, dot(in[i], out[2+k]))
	}
	return linear, out[1]
}
