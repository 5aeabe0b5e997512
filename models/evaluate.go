package models

import (
	"context"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// scoredOutputs bounds the numbers that a loss sees at once, and so the memory.
const scoredOutputs = 1 << 22

// Evaluate returns the mean of each loss over any number of examples, in
// evaluation mode. It shares [Model.Predict]'s programs, and compiles only the
// losses. A loss sees about four million outputs at a time; if there are more,
// its results are averaged by their numbers of examples. Any random numbers
// are the same until the next training step, so that results can be compared.
func (m *Model) Evaluate(x, y *tensor.Dense, losses ...Loss) ([]float64, error) {
	return m.Evaluator(losses...).Evaluate(x, y)
}

// Evaluator is [Model.Evaluate] for repeated use: it keeps the losses compiled.
// Use it from one goroutine at a time.
type Evaluator struct {
	model   *Model
	losses  []Loss
	scorers cache[*binding]
	ranks   Ranks // nil if it works alone
}

// Evaluator returns an evaluator of the model, whatever weights it comes to have.
func (m *Model) Evaluator(losses ...Loss) *Evaluator {
	e := &Evaluator{model: m, losses: slices.Clone(losses)}
	e.scorers.limit = modelShapes
	return e
}

// Among returns an evaluator that divides the predictions among ranks. Each
// passes the same examples, and gets the same means.
func (e *Evaluator) Among(ranks Ranks) *Evaluator {
	divided := e.model.Evaluator(e.losses...)
	divided.ranks = ranks
	return divided
}

// Evaluate returns the mean of each loss.
func (e *Evaluator) Evaluate(x, y *tensor.Dense) ([]float64, error) {
	return e.EvaluateContext(context.Background(), x, y)
}

// EvaluateContext is [Evaluator.Evaluate], but returns the context's error soon
// after it ends. Among ranks it then leaves the others waiting, as any error does.
func (e *Evaluator) EvaluateContext(ctx context.Context, x, y *tensor.Dense) ([]float64, error) {
	return e.EvaluateMany(ctx, []*tensor.Dense{x}, y)
}

// EvaluateMany is [Evaluator.EvaluateContext] with a tensor for each input.
func (e *Evaluator) EvaluateMany(ctx context.Context, inputs []*tensor.Dense, y *tensor.Dense) ([]float64, error) {
	m := e.model
	examples, targets, err := m.labelled(make(tables, 0, fewInputs), inputs, y)
	if err != nil {
		return nil, err
	}
	m.store.weights.RLock()
	defer m.store.weights.RUnlock()
	means := make([]float64, len(e.losses))
	most := targets.count
	if chunk := m.chunkRows(); chunk > 0 {
		most = chunk * max(scoredOutputs/chunk/max(m.output.Size(), 1), 1)
	}
	for first := 0; first < targets.count; first += most {
		count := min(most, targets.count-first)
		run, err := e.scorer(count, targets.example)
		if err != nil {
			return nil, err
		}
		if err := e.predict(ctx, run.buffers[0], examples, first, count); err != nil {
			return nil, m.store.explain(err, inputs, m.inputNames())
		}
		copy(run.buffers[1].Raw, targets.span(first, count))
		if err := run.Run(); err != nil {
			return nil, m.store.explain(err, []*tensor.Dense{y}, []string{"the targets"})
		}
		for i := range means {
			means[i] += run.scalar(i) * (float64(count) / float64(targets.count))
		}
	}
	return means, nil
}

func (e *Evaluator) predict(ctx context.Context, outputs *tensor.Dense, examples tables, first, count int) error {
	m := e.model
	if e.ranks == nil || m.chunkRows() == 0 {
		return m.predictRows(ctx, outputs.Raw, examples, first, count, false)
	}
	s := shardOf(count, e.ranks)
	return s.pool(outputs, e.ranks, func(own []byte) error { return m.predictRows(ctx, own, examples, first+s.First, s.Count, false) })
}

func (e *Evaluator) scorer(batch int, target rdc.Type) (*binding, error) {
	compile := func([]rdc.Type) (*binding, error) { return e.model.scorer(batch, target, e.losses) }
	return e.scorers.forBatch(batch, []rdc.Type{target}, compile)
}

// scorePorts is how many inputs of a loss come before the variables: the output and y.
const scorePorts = 2

// scores returns the diagram from a batch of outputs, its targets and variables to the losses.
func (m *Model) scores(batch int, target rdc.Type, losses []Loss) (*rdc.Diagram, error) {
	return m.diagram(false, func(s *Scope) []rdc.Value {
		output, y := s.builder.Input("output", batchOf(batch, m.output)), s.builder.Input("y", batchOf(batch, target))
		scores := make([]rdc.Value, len(losses))
		for i, loss := range losses {
			scores[i] = s.score(loss, output, y)
		}
		return scores
	})
}

// scorer compiles the losses of a batch of outputs.
func (m *Model) scorer(batch int, target rdc.Type, losses []Loss) (*binding, error) {
	d, err := m.scores(batch, target, losses)
	if err != nil {
		return nil, err
	}
	program, err := m.store.compile(d, nil)
	if err != nil {
		return nil, err
	}
	ports := d.Inputs()
	return bind(program, ports[:scorePorts], m.store.variables.values(ports[scorePorts:]))
}
