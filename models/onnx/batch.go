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

// atBatch builds a model of one input. If it was exported for another batch
// size, and cannot be shown to stretch, it is applied to that many rows at a time.
func (m *Model) atBatch(t rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	declared := m.inputs[0].Shape
	if declared == nil || declared[0] <= 0 || declared[0] == t.Shape[0] {
		return m.build([]rdc.Type{t}, nil, mode)
	}
	if declared[0] > maxFixedBatch {
		return nil, fmt.Errorf("the model takes %v, and a fixed batch may have %d rows: export it with a dynamic one", m.inputs[0], maxFixedBatch)
	}
	m.batching.once.Do(func() { m.batching.general = m.isGeneral(withRows(t, declared[0]+4)) })
	if m.batching.general {
		if d, err := m.stretched(t, mode); err == nil {
			return d, nil
		}
	}
	return m.inChunks(t, mode)
}

func (m *Model) stretched(t rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	rebatching := &ops.Rebatching{Declared: m.inputs[0].Shape[0], Rows: t.Shape[0]}
	if _, err := m.buildWith([]rdc.Type{withRows(t, rebatching.Declared)}, nil, mode, rebatching); err != nil {
		return nil, err
	}
	return m.buildWith([]rdc.Type{t}, nil, mode, rebatching)
}

func withRows(t rdc.Type, rows int) rdc.Type {
	return t.DType.Of(append([]int{rows}, t.Shape[1:]...)...)
}

func (m *Model) inChunks(t rdc.Type, mode ops.Mode) (*rdc.Diagram, error) {
	name, rows := m.inputs[0].Name, m.inputs[0].Shape[0]
	d, err := m.build([]rdc.Type{withRows(t, rows)}, nil, mode)
	if err != nil {
		return nil, err
	}
	if y := d.Outputs()[0].Type; y.Rank() == 0 || y.Shape[0] != rows {
		return nil, fmt.Errorf("the model takes %v to %v: the first axis of both must be the batch", m.inputs[0], y)
	}
	b, chunks := rdc.NewBuilder(), (t.Shape[0]+rows-1)/rows
	// The padding repeats real rows, since zeros may not be valid.
	padded := rdc.Slice(rdc.Tile(b.Variable(name, t), 0, (chunks*rows+t.Shape[0]-1)/max(t.Shape[0], 1)), 0, 0, chunks*rows)
	var results []rdc.Value
	for i, x := range rdc.Chunk(padded, 0, chunks) {
		results = append(results, inline(b, d, func(variable string) rdc.Value {
			switch variable {
			case name:
				return x
			case keyName:
				return rdc.DeriveKey(b.Variable(keyName, rdc.I64.Of()), i)
			}
			return b.Variable(variable, m.initializers[variable].Type)
		}, b.Assign)[0])
	}
	return b.Build(rdc.Slice(rdc.Concat(0, results...), 0, 0, t.Shape[0]))
}

// isGeneral compares the model on a larger, random batch with the same in chunks.
func (m *Model) isGeneral(t rdc.Type) bool {
	x, random := rdc.NewArray(t), rand.New(rand.NewPCG(1, 2))
	for i := range x.Floats {
		x.Floats[i] = random.NormFloat64()
	}
	for i := range x.Ints {
		x.Ints[i] = random.Int64N(2)
	}
	whole, err := m.stretched(t, ops.Evaluating)
	if err != nil {
		return false
	}
	chunked, err := m.inChunks(t, ops.Evaluating)
	if err != nil {
		return false
	}
	got, want := m.firstOutput(whole, x), m.firstOutput(chunked, x)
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
func (m *Model) firstOutput(d *rdc.Diagram, x rdc.Array) *rdc.Array {
	d, err := d.Open()
	if err != nil {
		return nil
	}
	var arrays []rdc.Array
	for _, p := range d.Inputs() {
		if a, ok := m.initializers[p.Name]; ok {
			arrays = append(arrays, m.telling(p.Name, a.array()))
		} else {
			arrays = append(arrays, x)
		}
	}
	if arrays, err = eval.Run(d, arrays...); err != nil {
		return nil
	}
	return &arrays[0]
}
