package data

import (
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/infer"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// A set with more input values than this is encoded a batch at a time.
const largeTable, largeArray = 1 << 24, 1 << 26

// A setMaker makes sets from the rows of one table.
type setMaker struct {
	*Encoding
	table       *table.Table
	target      *table.Column    // nil if none is wanted
	binding     *feature.Binding // nil for an array
	readers     []inputReader    // nil unless the encoding has Inputs
	reconstruct bool             // the inputs are wanted as the target
	labelled    bool             // the label at each position is wanted
}

// newEncoder returns the encoder of one source. Cells far outside the training
// range are worth a warning in any source but the training data.
func (e *Encoding) newEncoder(format Format, isTraining bool) *feature.Encoder {
	return feature.NewEncoder(e.inputs(), feature.Options{Target: e.Target.Name, DateOrder: format.dateOrder(), WarnIfFar: !isTraining})
}

// bind checks the goal's rows of t, of which sets may then hold any.
func (e *Encoding) bind(encoder *feature.Encoder, t *table.Table, goal *infer.Goal) (m *setMaker, err error) {
	m = &setMaker{Encoding: e, table: t, target: goal.Target}
	switch {
	case len(e.Columns) > 0 && t.Array != nil:
		err = t.Errorf("holds images or arrays, but the training data was a table")
	case len(e.Columns) > 0:
		m.binding, err = encoder.Bind(t, goal.Rows)
	case t.Array == nil:
		err = t.Errorf("holds a table, but the training data was images or arrays")
	case e.Inputs != nil:
		m.readers, err = e.inputReaders(t)
	case !slices.Equal(t.Array.Shape, e.Shape):
		err = t.Errorf("each example, counted along the first axis, has shape %v, but the training data had %v", t.Array.Shape, e.Shape)
	}
	t.Notes = append(e.floatNotes(t), t.Notes...)
	return m, err
}

// wantTargets has the sets hold whatever targets the encoding has.
func (m *setMaker) wantTargets() {
	m.reconstruct = m.Reconstruct
	m.labelled = m.Positions != nil && m.table.Labels != nil
}

func (m *setMaker) set(rows []int) (s Set, err error) {
	if len(rows) == 0 {
		return Set{}, nil
	}
	large := largeTable
	if m.table.Array != nil {
		large = largeArray
	}
	switch {
	case m.table.Mapped || len(rows)*m.size() > large:
		s.lazy, err = m.lazyInputs(rows)
	case m.readers != nil:
		err = s.read(m.readers, rows)
	default:
		s.X, err = m.denseInputs(rows)
	}
	switch {
	case err != nil:
	case m.reconstruct:
		s.Y = s.X
	case m.labelled:
		s.Y, err = m.positionLabels(m.table, rows)
	case m.target != nil:
		s.Y, err = m.targets(rows)
	}
	if err != nil {
		return Set{}, err
	}
	return s, nil
}

func (m *setMaker) lazyInputs(rows []int) (*lazySet, error) {
	if m.binding != nil {
		if err := m.binding.Transpose(); err != nil {
			return nil, err
		}
	}
	encode := func(rows []int, cells []float64, x []float32) error {
		return m.table.Mappings.Read(func() error { return m.encode(rows, cells, x) })
	}
	return &lazySet{rows: rows, shape: m.Shape, encode: encode, readers: m.readers, reconstruct: m.reconstruct}, nil
}

func (m *setMaker) denseInputs(rows []int) (*tensor.Dense, error) {
	const blockRows = 1 << 10
	size := m.size()
	if err := memlimit.Check("the encoded rows", 4*int64(len(rows)*size)); err != nil {
		return nil, m.table.Errorf("%w", err)
	}
	x := make([]float32, len(rows)*size)
	blocks := (len(rows) + blockRows - 1) / blockRows
	err := m.table.Parallel(blocks, func(block int) error {
		start := block * blockRows
		end := min(len(rows), start+blockRows)
		return m.encode(rows[start:end], make([]float64, end-start), x[start*size:end*size])
	})
	return dense(x, append([]int{len(rows)}, m.Shape...)...), err
}

func (m *setMaker) encode(rows []int, cells []float64, x []float32) error {
	if m.binding != nil {
		m.binding.Encode(rows, cells, x)
		return nil
	}
	size := len(x) / len(rows)
	for i, row := range rows {
		example := x[i*size:][:size]
		m.table.Array.Fill(row, example)
		for n, value := range example {
			if math.IsNaN(float64(value - value)) { // NaN or infinite
				return m.table.Errorf("row %d, value %d: %v is not a finite float32; arrays are taken as they are, so fill it in", row+1, n+1, value)
			}
		}
	}
	return nil
}

func (m *setMaker) targets(rows []int) (*tensor.Dense, error) {
	if len(m.Classes) == 0 {
		y, err := feature.Quantities(m.table, m.target, m.input(m.Target), rows)
		if err != nil {
			return nil, err
		}
		return dense(y, len(rows), 1), nil
	}
	y, err := feature.Labels(m.table, m.target, m.Classes, rows)
	if err != nil {
		return nil, err
	}
	return dense(y, len(rows)), nil
}
