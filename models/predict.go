package models

import (
	"fmt"
	"math/bits"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Long inputs are run a chunk at a time, which bounds the memory needed.
const (
	chunkBits = 8
	chunkRows = 1 << chunkBits
)

// predictor is the forward pass for one batch size.
type predictor struct {
	once    sync.Once
	ports   []rdc.Port
	program *runtime.Program
	err     error
	idle    sync.Pool // of *binding
}

// Predict returns the network's outputs for a batch of any size.
func (m *Model) Predict(x *tensor.Dense) (*tensor.Dense, error) {
	examples, err := m.examples(x)
	if err != nil {
		return nil, err
	}
	result := zeros(batchOf(examples.count, m.output))
	outputs, err := tableOf(result)
	if err != nil {
		return nil, err
	}
	m.weights.RLock()
	defer m.weights.RUnlock()
	for first := 0; first < examples.count; first += chunkRows {
		count := min(chunkRows, examples.count-first)
		if err := m.predictChunk(outputs.span(first, count), examples.span(first, count), count); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// predictChunk rounds the batch up to a power of two, so that a few programs
// serve every size. The padding repeats real rows, since zeros may not be valid.
func (m *Model) predictChunk(to, from []byte, count int) error {
	order := bits.Len(uint(count - 1))
	p := &m.predictors[order]
	p.once.Do(func() { p.err = p.compile(m, 1<<order) })
	if p.err != nil {
		return p.err
	}
	run, ok := p.idle.Get().(*binding)
	if !ok {
		var err error
		if run, err = bind(p.program, p.ports[:1], m.variables.values(p.ports[1:])); err != nil {
			return err
		}
	}
	defer p.idle.Put(run)
	x := run.buffers[0].Raw
	copy(x[copy(x, from):], from)
	if err := run.Run(); err != nil {
		return err
	}
	copy(to, run.outputs[0].Raw)
	return nil
}

func (p *predictor) compile(m *Model, batch int) error {
	d, err := m.diagram(false, func(s *Scope) []rdc.Value {
		output := m.forward(s, s.builder.Input("x", batchOf(batch, m.input)))
		if want := batchOf(batch, m.output); !output.Type().Equal(want) {
			s.Fail(fmt.Errorf("the output is %v, not %v: only its first axis may depend on the batch size", output, want))
		}
		return []rdc.Value{output}
	})
	if err != nil {
		return err
	}
	p.ports = d.Inputs()
	p.program, err = m.compile(d, nil)
	return err
}

// Evaluate returns the mean of each loss over any number of examples.
func (m *Model) Evaluate(x, y *tensor.Dense, losses ...Loss) ([]float64, error) {
	examples, targets, err := m.labelled(x, y)
	if err != nil {
		return nil, err
	}
	m.weights.RLock()
	defer m.weights.RUnlock()
	means := make([]float64, len(losses))
	var run *binding
	for first := 0; first < examples.count; first += chunkRows {
		count := min(chunkRows, examples.count-first)
		if run == nil || count < chunkRows {
			if run, err = m.evaluator(count, targets.example, losses); err != nil {
				return nil, err
			}
		}
		copy(run.buffers[0].Raw, examples.span(first, count))
		copy(run.buffers[1].Raw, targets.span(first, count))
		if err := run.Run(); err != nil {
			return nil, err
		}
		for i := range means {
			means[i] += run.scalar(i) * float64(count)
		}
	}
	for i := range means {
		means[i] /= float64(examples.count)
	}
	return means, nil
}

func (m *Model) evaluator(batch int, target rdc.Type, losses []Loss) (*binding, error) {
	d, err := m.scored(false, batch, target, losses...)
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
