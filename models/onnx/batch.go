package onnx

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// batching remembers whether a model with a fixed batch size means the same at others.
type batching struct {
	once    sync.Once
	general bool
}

// maxFixedBatch bounds the rows that must be computed to answer for one.
const maxFixedBatch = 1 << 12

// atBatch builds a model whose inputs all have the same rows. If it was exported for another
// batch size, and cannot be shown to stretch, it is applied to that many rows at a time.
func (m *Model) atBatch(types []rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	declared := m.inputs[0].Shape
	if declared == nil || declared[0] <= 0 || declared[0] == types[0].Shape[0] {
		return m.build(types, nil, mode)
	}
	if declared[0] > maxFixedBatch {
		return nil, fmt.Errorf("the model takes %v, and a fixed batch may have %d rows: export it with a dynamic one", m.inputs[0], maxFixedBatch)
	}
	m.batching.once.Do(func() { m.batching.general = m.isGeneral(withRows(types, declared[0]+4)) })
	if m.batching.general {
		if d, err := m.stretched(types, mode); err == nil {
			return d, nil
		}
	}
	return m.inChunks(types, mode)
}

func (m *Model) stretched(types []rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	rebatching := &ops.Rebatching{Declared: m.inputs[0].Shape[0], Rows: types[0].Shape[0]}
	if _, err := m.buildWith(withRows(types, rebatching.Declared), nil, mode, rebatching); err != nil {
		return nil, err
	}
	return m.buildWith(types, nil, mode, rebatching)
}

func withRows(types []rdc.Type, rows int) []rdc.Type {
	resized := make([]rdc.Type, len(types))
	for i, t := range types {
		resized[i] = t.DType.Of(append([]int{rows}, t.Shape[1:]...)...)
	}
	return resized
}

func (m *Model) inChunks(types []rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	rows, total := m.inputs[0].Shape[0], types[0].Shape[0]
	d, err := m.build(withRows(types, rows), nil, mode)
	if err != nil {
		return nil, err
	}
	if y := d.Outputs()[0].Type; y.Rank() == 0 || y.Shape[0] != rows {
		return nil, fmt.Errorf("the model takes %v to %v: the first axis of both must be the batch", m.inputs[0], y)
	}
	b, count := rdc.NewBuilder(), (total+rows-1)/rows
	chunks := map[string][]rdc.Value{}
	for i, in := range m.inputs {
		// The padding repeats real rows, since zeros may not be valid.
		repeated := rdc.Tile(b.Variable(in.Name, types[i]), 0, (count*rows+total-1)/max(total, 1))
		chunks[in.Name] = rdc.Chunk(rdc.Slice(repeated, 0, 0, count*rows), 0, count)
	}
	if err := b.Err(); err != nil {
		return nil, err
	}
	var results []rdc.Value
	for i := range count {
		results = append(results, inline(b, d, func(variable string) rdc.Value {
			switch {
			case chunks[variable] != nil:
				return chunks[variable][i]
			case variable == keyName:
				return rdc.DeriveKey(b.Variable(keyName, rdc.I64.Of()), i)
			}
			return b.Variable(variable, m.initializers[variable].Type)
		}, b.Assign)[0])
	}
	return b.Build(rdc.Slice(rdc.Concat(0, results...), 0, 0, total))
}

// isGeneral compares the model on a larger, random batch with the same in chunks.
func (m *Model) isGeneral(types []rdc.Type) bool {
	batch, random := map[string]rdc.Array{}, rand.New(rand.NewPCG(1, 2))
	for k, in := range m.inputs {
		x := rdc.NewArray(types[k])
		for i := range x.Floats {
			x.Floats[i] = random.NormFloat64()
		}
		for i := range x.Ints {
			x.Ints[i] = random.Int64N(2)
		}
		batch[in.Name] = x
	}
	whole, err := m.stretched(types, ops.Evaluating)
	if err != nil {
		return false
	}
	chunked, err := m.inChunks(types, ops.Evaluating)
	if err != nil {
		return false
	}
	got, want := m.firstOutput(whole, batch), m.firstOutput(chunked, batch)
	return got != nil && want != nil && got.Type.Equal(want.Type) && slices.Equal(got.Ints, want.Ints) &&
		slices.EqualFunc(got.Floats, want.Floats, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) })
}

// telling replaces weights that start out all alike, such as zeros, which would hide a difference.
func (m *Model) telling(name string, a rdc.Array) rdc.Array {
	if m.roles()[name] != weight || !isUniform(a.Floats) {
		return a
	}
	varied, random := rdc.NewArray(a.Type), rand.New(rand.NewPCG(3, 4))
	for i, x := range a.Floats {
		varied.Floats[i] = float64(float32(x + 0.1*random.NormFloat64()))
	}
	return varied
}

// firstOutput interprets a built diagram, or returns nil.
func (m *Model) firstOutput(d *rdc.Diagram, batch map[string]rdc.Array) *rdc.Array {
	d, err := d.Open()
	if err != nil {
		return nil
	}
	var arrays []rdc.Array
	for _, p := range d.Inputs() {
		if a, ok := m.initializers[p.Name]; ok {
			arrays = append(arrays, m.telling(p.Name, a.array()))
		} else {
			arrays = append(arrays, batch[p.Name])
		}
	}
	if arrays, err = eval.Run(d, arrays...); err != nil {
		return nil
	}
	return &arrays[0]
}
