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
	if err := m.predictRows(outputs.bytes, examples, 0, examples.count); err != nil {
		return nil, err
	}
	return result, nil
}

// predictRows writes the outputs for a run of rows. The weights must be locked.
func (m *Model) predictRows(to []byte, examples table, first, count int) error {
	width := len(to) / max(count, 1)
	for done := 0; done < count; done += chunkRows {
		rows := min(chunkRows, count-done)
		if err := m.predictChunk(to[done*width:][:rows*width], examples.span(first+done, rows), rows); err != nil {
			return err
		}
	}
	return nil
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
