package models

import (
	"context"
	"fmt"
	"math/bits"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/internal/rowwise"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// A network that provably treats each row on its own runs a chunk at a time, which
// bounds the memory, and each chunk is padded to a power of two, so that a few
// programs serve every size. Any other network runs on exactly the batch given.
const (
	chunkBits    = 8
	maxChunkRows = 1 << chunkBits
	// chunkBytes bounds the largest value in a chunk's program. The arena holds a few such.
	chunkBytes = 16 << 20
)

// predictors holds a model's compiled forward passes.
type predictors struct {
	examine   sync.Once
	chunkRows int // a power of two, or 0 if a batch may not be padded or divided
	padded    [chunkBits + 1]predictor

	exactLock sync.Mutex
	exact     recent[*predictor]
}

// predictor is the forward pass for one batch size.
type predictor struct {
	batch   int
	once    sync.Once
	ports   []rdc.Port
	program *runtime.Prepared
	err     error
	idle    sync.Pool // of *binding

	refreshing sync.Mutex
	// fingerprint is that of the weights which the program was prepared from, or nil if none was taken.
	fingerprint *uint64
}

// Predict returns the network's outputs for a batch of any size. If a layer reads
// across the rows of a batch, as a mean over its first axis does, it sees exactly
// the rows of x, and each new number of rows is compiled.
//
// Whatever depends only on the weights is prepared once, and again when they have changed.
func (m *Model) Predict(x *tensor.Dense) (*tensor.Dense, error) {
	examples, err := m.examples(x)
	if err != nil {
		return nil, err
	}
	result, err := allocate("the outputs", batchOf(examples.count, m.output))
	if err != nil {
		return nil, err
	}
	m.weights.RLock()
	defer m.weights.RUnlock()
	if err := m.predictRows(context.Background(), result.Raw, examples, 0, examples.count); err != nil {
		return nil, err
	}
	return result, nil
}

// predictRows writes the outputs for a run of rows. The weights must be locked.
func (m *Model) predictRows(ctx context.Context, to []byte, examples table, first, count int) error {
	chunk := 1 // A single row is never padded, so the network need not be examined.
	if count > 1 {
		chunk = m.chunkRows()
	}
	exact := chunk == 0
	if exact {
		chunk = count
	}
	width := len(to) / max(count, 1)
	var refreshed *predictor
	for done := 0; done < count; done += chunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows := min(chunk, count-done)
		p := m.predictor(rows, exact)
		if p != refreshed {
			if err := p.refresh(m); err != nil {
				return err
			}
			refreshed = p
		}
		if err := p.run(to[done*width:][:rows*width], examples.span(first+done, rows)); err != nil {
			return err
		}
	}
	return nil
}

// chunkRows is the most rows that run at once, or 0 if a batch must run as it is.
// It depends on the network alone.
func (m *Model) chunkRows() int {
	m.predictors.examine.Do(func() {
		small, ok := m.summarize(2)
		if !ok {
			return
		}
		// A second size shows what depends on the number of rows, or on a row's position.
		large, ok := m.summarize(7)
		if !ok || large != small {
			return
		}
		rows := maxChunkRows
		for rows > 1 && small.WidestBytes > chunkBytes/rows {
			rows /= 2
		}
		m.predictors.chunkRows = rows
	})
	return m.predictors.chunkRows
}

func (m *Model) summarize(batch int) (rowwise.Summary, bool) {
	d, err := m.prediction(batch)
	if err != nil {
		return rowwise.Summary{}, false
	}
	return rowwise.Summarize(d)
}

// predictor returns the forward pass for so many rows, or for the next power of two.
func (m *Model) predictor(rows int, exact bool) *predictor {
	all := &m.predictors
	if !exact {
		order := bits.Len(uint(rows - 1))
		p := &all.padded[order]
		p.once.Do(func() { p.err = p.compile(m, 1<<order) })
		return p
	}
	all.exactLock.Lock()
	p, _ := all.exact.find(
		func(p *predictor) bool { return p.batch == rows },
		func() (*predictor, error) { return &predictor{batch: rows}, nil })
	all.exactLock.Unlock()
	p.once.Do(func() { p.err = p.compile(m, rows) })
	return p
}

// refresh prepares the weights again if they have changed. Once their memory has been
// handed out anyone may write it, so only a fingerprint can tell. They never change
// during a prediction, and so no run that is in progress is disturbed.
func (p *predictor) refresh(m *Model) error {
	if p.err != nil || !m.handedOut.Load() {
		return p.err
	}
	current := p.program.Fingerprint()
	p.refreshing.Lock()
	defer p.refreshing.Unlock()
	if p.fingerprint != nil && *p.fingerprint == current {
		return nil
	}
	p.fingerprint = nil
	if err := p.program.Refresh(); err != nil {
		return err
	}
	p.fingerprint = new(current)
	return nil
}

func (p *predictor) run(to, from []byte) error {
	run, ok := p.idle.Get().(*binding)
	if !ok {
		var err error
		if run, err = bind(p.program.Program, p.ports[:1], nil); err != nil {
			return err
		}
	}
	defer p.idle.Put(run)
	// The padding repeats real rows, since zeros may not be valid. It is less than half of the batch.
	x := run.buffers[0].Raw
	filled := copy(x, from)
	copy(x[filled:], from)
	if err := run.Run(); err != nil {
		return err
	}
	copy(to, run.outputs[0].Raw)
	return nil
}

func (p *predictor) compile(m *Model, batch int) error {
	d, err := m.prediction(batch)
	if err != nil {
		return err
	}
	p.ports = d.Inputs()
	p.program, err = lower.Prepare(d, m.variables.values(p.ports[1:]), m.lowering(nil))
	if err == nil && m.handedOut.Load() {
		p.fingerprint = new(p.program.Fingerprint())
	}
	return err
}

// prediction returns the diagram from x and the variables to the outputs.
func (m *Model) prediction(batch int) (*rdc.Diagram, error) {
	return m.diagram(false, func(s *Scope) []rdc.Value {
		output := m.forward(s, s.builder.Input("x", batchOf(batch, m.input)))
		if want := batchOf(batch, m.output); !output.Type().Equal(want) {
			s.Fail(fmt.Errorf("the output is %v, not %v: only its first axis may depend on the batch size", output, want))
		}
		return []rdc.Value{output}
	})
}
