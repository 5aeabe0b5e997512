package data

import (
	"fmt"
	"math"
	"slices"

	"gorgonia.org/tensor"
)

// A set with more input values than this is encoded a batch at a time.
const largeTable, largeArray = 1 << 24, 1 << 26

// An encoder makes sets from the rows of one table.
type encoder struct {
	*Encoding
	task   // without a target if none is wanted
	table  *table
	fields []field
	blocks [][]float32 // every row of the table, once it is transposed
}

// newEncoder checks the goal's rows of t, of which its sets may then hold any.
func (e *Encoding) newEncoder(t *table, goal task) (coder *encoder, err error) {
	coder = &encoder{Encoding: e, table: t, task: goal}
	switch err = e.check(); {
	case err != nil:
	case len(e.Columns) > 0 && t.array != nil:
		err = fmt.Errorf("%s: holds images or arrays, but the training data was a table", t.file)
	case len(e.Columns) > 0:
		coder.fields, err = e.bind(t, goal.rows)
	case t.array == nil:
		err = fmt.Errorf("%s: holds a table, but the training data was images or arrays", t.file)
	case !slices.Equal(t.array.shape, e.Shape):
		err = fmt.Errorf("%s: each example, counted along the first axis, has shape %v, but the training data had %v", t.file, t.array.shape, e.Shape)
	}
	return coder, err
}

func (e *encoder) set(rows []int) (s Set, err error) {
	if len(rows) == 0 {
		return Set{}, nil
	}
	size, large, encode := e.size(), largeTable, e.encodeFields
	if e.table.array != nil {
		large, encode = largeArray, e.encodeArray
	}
	if e.table.mapped || len(rows)*size > large {
		if e.blocks == nil && e.isWorthTransposing() {
			e.transpose()
		}
		s.lazy = &lazySet{rows: rows, shape: e.Shape, encode: encode, reconstruct: e.reconstruct}
	} else {
		const block = 1 << 10
		x := make([]float32, len(rows)*size)
		s.X = dense(x, append([]int{len(rows)}, e.Shape...)...)
		err = forEach((len(rows)+block-1)/block, func(job int) error {
			start, end := job*block, min(len(rows), (job+1)*block)
			return encode(rows[start:end], make([]float64, end-start), x[start*size:end*size])
		})
	}
	switch {
	case err != nil:
	case e.reconstruct:
		s.Y = s.X
	case e.target == nil:
	case len(e.Classes) == 0:
		s.Y, err = e.quantities(rows)
	default:
		s.Y, err = e.labels(rows)
	}
	if err != nil {
		return Set{}, err
	}
	return s, nil
}

func (e *encoder) encodeFields(rows []int, cells []float64, x []float32) error {
	if width := len(e.Columns); e.blocks != nil {
		for i, row := range rows {
			copy(x[i*width:], e.blocks[row/chunkRows][row%chunkRows*width:][:width])
		}
		return nil
	}
	clear(x)
	for _, f := range e.fields {
		f.source.cells(rows, cells)
		f.write(cells, x, len(e.Columns))
	}
	return nil
}

func (e *encoder) encodeArray(rows []int, _ []float64, x []float32) error {
	size := len(x) / len(rows)
	for i, row := range rows {
		example := x[i*size:][:size]
		e.table.array.fill(row, example)
		for n, value := range example {
			if math.IsNaN(float64(value - value)) { // NaN or infinite
				return fmt.Errorf("%s: row %d, value %d: %v is not a finite float32; arrays are taken as they are, so fill it in",
					e.table.file, row+1, n+1, value)
			}
		}
	}
	return nil
}

func (e *encoder) quantities(rows []int) (*tensor.Dense, error) {
	f := field{source: e.target, inputs: []Column{e.Target}}
	if err := f.bindMeasure(e.table, surveyOf(e.target, rows)); err != nil {
		return nil, err
	}
	y, done := make([]float32, len(rows)), 0
	e.target.scan(rows, func(_ []int, cells []float64) {
		f.write(cells, y[done:], 1)
		done += len(cells)
	})
	return dense(y, len(rows), 1), nil
}

func (e *encoder) labels(rows []int) (*tensor.Dense, error) {
	find, y := newLexicon(e.Classes).finder(e.target), make([]int32, len(rows))
	for i, row := range rows {
		if y[i] = int32(find(e.target.cell(row))); y[i] == unknown {
			return nil, e.table.cellError(e.target, row, "class %s is not in the training data", quote(e.target.label(row)))
		}
	}
	return dense(y, len(rows)), nil
}
