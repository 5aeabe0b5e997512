package models

import (
	"context"
	"fmt"
	"math/bits"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/internal/rowwise"
	"github.com/rdcc/rdcc/rdc"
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

// Predict returns the network's outputs for a batch of any size. If a layer reads
// across the rows of a batch, as a mean over its first axis does, it sees exactly
// the rows of x, and each new number of rows is compiled.
//
// Whatever depends only on the weights is prepared once, and again when they have changed.
// A layer that draws random numbers outside training draws new ones at each call.
func (m *Model) Predict(x *tensor.Dense) (*tensor.Dense, error) {
	return m.PredictContext(context.Background(), x)
}

// PredictContext is [Model.Predict], but returns the context's error soon after it ends.
func (m *Model) PredictContext(ctx context.Context, x *tensor.Dense) (*tensor.Dense, error) {
	return m.PredictMany(ctx, []*tensor.Dense{x})
}

// PredictMany is [Model.PredictContext] with a tensor for each input.
func (m *Model) PredictMany(ctx context.Context, inputs []*tensor.Dense) (*tensor.Dense, error) {
	if err := checkCall(ctx, nil); err != nil {
		return nil, err
	}
	examples, err := m.examples(make(tables, 0, fewInputs), inputs)
	if err != nil {
		return nil, err
	}
	result, err := allocate("the outputs", batchOf(examples.count(), m.output))
	if err != nil {
		return nil, err
	}
	m.store.weights.RLock()
	defer m.store.weights.RUnlock()
	if err := m.predictRows(ctx, result.Raw, examples, 0, examples.count(), true); err != nil {
		return nil, m.store.explain(err, inputs, m.inputNames())
	}
	return result, nil
}

// predictRows writes the outputs for a run of rows. The weights must be locked.
func (m *Model) predictRows(ctx context.Context, to []byte, examples tables, first, count int, freshNoise bool) error {
	chunk := 1 // A single row is never padded, so the network need not be examined.
	if count > 1 {
		chunk = m.chunkRows()
	}
	exact := chunk == 0
	if exact {
		chunk = count
	}
	width := len(to) / max(count, 1)
	types := m.exampleTypes(make([]rdc.Type, 0, fewInputs))
	var refreshed *compiledFunction
	for done := 0; done < count; done += chunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows := min(chunk, count-done)
		batch := rows
		if !exact {
			batch = 1 << bits.Len(uint(rows-1))
		}
		compiled, err := m.predictor.compiled.forBatch(batch, types, m.predictor.compile)
		if err != nil {
			return err
		}
		if compiled != refreshed {
			if err := compiled.refresh(m.store); err != nil {
				return err
			}
			refreshed = compiled
		}
		run, err := compiled.acquire(m.store, freshNoise)
		if err != nil {
			return err
		}
		err = runPadded(ctx, run, to[done*width:][:rows*width], examples, first+done, rows)
		compiled.idle.Put(run)
		if err != nil {
			return err
		}
	}
	return nil
}

func runPadded(ctx context.Context, run *binding, to []byte, examples tables, first, count int) error {
	// The padding repeats real rows, since zeros may not be valid. It is less than half of the batch.
	for i, input := range examples {
		buffer, rows := run.buffers[i].Raw, input.span(first, count)
		filled := copy(buffer, rows)
		copy(buffer[filled:], rows)
	}
	if err := run.RunContext(ctx); err != nil {
		return err
	}
	copy(to, run.outputs[0].Raw)
	return nil
}

// chunkRows is the most rows that run at once, a power of two, or 0 if a batch must run as it is.
// It depends on the network alone.
func (m *Model) chunkRows() int {
	m.examine.Do(func() {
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
		m.chunk = rows
	})
	return m.chunk
}

func (m *Model) summarize(batch int) (rowwise.Summary, bool) {
	d, err := m.prediction(batch)
	if err != nil {
		return rowwise.Summary{}, false
	}
	return rowwise.Summarize(d, len(m.inputs))
}

// prediction returns the diagram from the inputs and the variables to the outputs.
func (m *Model) prediction(batch int) (*rdc.Diagram, error) {
	return m.diagram(false, func(s *Scope) []rdc.Value {
		output := m.forward(s, m.declare(s, batch))
		if want := batchOf(batch, m.output); !output.Type().Equal(want) {
			s.Fail(fmt.Errorf("the output is %v, not %v: only its first axis may depend on the batch size", output, want))
		}
		return []rdc.Value{output}
	})
}
