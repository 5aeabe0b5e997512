package models

import (
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// scoredOutputs bounds the numbers that a loss sees at once, and so the memory.
const scoredOutputs = 1 << 22

// Evaluate returns the mean of each loss over any number of examples, in
// evaluation mode. It shares [Model.Predict]'s programs, and compiles only the
// losses. A loss sees about four million outputs at a time; if there are more,
// its results are averaged by their numbers of examples.
func (m *Model) Evaluate(x, y *tensor.Dense, losses ...Loss) ([]float64, error) {
	examples, targets, err := m.labelled(x, y)
	if err != nil {
		return nil, err
	}
	m.weights.RLock()
	defer m.weights.RUnlock()
	means := make([]float64, len(losses))
	most := chunkRows * max(scoredOutputs/chunkRows/max(m.output.Size(), 1), 1)
	var run *binding
	for first := 0; first < examples.count; first += most {
		count := min(most, examples.count-first)
		if run == nil || count < most {
			if run, err = m.scorer(count, targets.example, losses); err != nil {
				return nil, err
			}
		}
		if err := m.predictRows(run.buffers[0].Raw, examples, first, count); err != nil {
			return nil, err
		}
		copy(run.buffers[1].Raw, targets.span(first, count))
		if err := run.Run(); err != nil {
			return nil, err
		}
		for i := range means {
			means[i] += run.scalar(i) * (float64(count) / float64(examples.count))
		}
	}
	return means, nil
}

// scorer compiles the losses of a batch of outputs.
func (m *Model) scorer(batch int, target rdc.Type, losses []Loss) (*binding, error) {
	d, err := m.diagram(false, func(s *Scope) []rdc.Value {
		output, y := s.builder.Input("output", batchOf(batch, m.output)), s.builder.Input("y", batchOf(batch, target))
		scores := make([]rdc.Value, len(losses))
		for i, loss := range losses {
			scores[i] = s.score(loss, output, y)
		}
		return scores
	})
	if err != nil {
		return nil, err
	}
	program, err := m.compile(d, nil)
	if err != nil {
		return nil, err
	}
	ports := d.Inputs()
	return bind(program, ports[:batchPorts], m.variables.values(ports[batchPorts:]))
}
