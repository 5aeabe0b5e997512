package data

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
)

// Set is a number of examples, one for each row. The zero Set has no rows.
type Set struct {
	// X holds the inputs, as float32 [rows, ...], or for text int32 [rows, context].
	// It is nil if the source is large or mapped into memory, and is then encoded
	// a batch at a time. [Set.Gather] reads either kind.
	X *tensor.Dense
	// More holds the inputs after the first, if there are several, and is nil when X
	// is. If the encoding has Inputs, those give the types of all.
	More []*tensor.Dense
	// Y holds int32 [rows] classes or float32 [rows, 1] standardised values, even
	// if X is nil. For text it holds the next character at each position, and for
	// reconstruction it is X. With Encoding.Positions it has the class of each, or -1
	// where the label was negative. It is nil when the targets are unknown.
	Y *tensor.Dense
	// Notes says what [Encoding.Read] or [Encoding.ReadInputs] filled or skipped.
	Notes []string
	// Skipped says where [Encoding.ReadInputs] passed over a blank row, a comment or
	// a repeated header: for each, in order, the row of the set that follows it.
	Skipped []int
	// Files holds the path of each row's image, if [Encoding.ReadInputs] read images.
	Files []string

	text    []int32  // what X and Y were cut from
	lazy    *lazySet // stands in for X
	scratch *scratch // of a batch
}

// A lazySet encodes rows of a source when they are asked for.
type lazySet struct {
	rows        []int // in the source
	shape       []int
	encode      func(rows []int, cells []float64, x []float32) error
	readers     []inputReader // in place of encode, if the encoding has Inputs
	reconstruct bool
}

type scratch struct {
	rows  []int
	cells []float64
}

// Rows returns the number of examples.
func (s Set) Rows() int {
	switch {
	case s.X == nil && s.lazy != nil:
		return len(s.lazy.rows)
	case s.X == nil || s.X.Dims() == 0:
		return 0
	}
	return s.X.Shape()[0]
}

// Inputs returns X, and then More.
func (s Set) Inputs() []*tensor.Dense { return append([]*tensor.Dense{s.X}, s.More...) }

// Gather copies some rows, at least one, into the tensors of a batch. It reuses
// those tensors if they have the right shape, and then allocates nothing.
// Several goroutines may gather at once, each into its own batch.
func (s Set) Gather(rows []int, batch *Set) (err error) {
	if len(rows) == 0 {
		return errors.New("a batch needs at least one row")
	}
	for _, row := range rows {
		if row < 0 || row >= s.Rows() {
			return fmt.Errorf("there is no row %d in a set of %d rows", row, s.Rows())
		}
	}
	if batch.X == s.X || batch.X == s.Y {
		batch.X = nil
	}
	if batch.Y == s.Y || batch.Y == s.X || batch.Y == batch.X {
		batch.Y = nil
	}
	batch.text, batch.lazy = nil, nil

	reconstruct := s.Y == s.X
	if s.X != nil {
		err = s.gatherInputs(rows, batch)
	} else {
		reconstruct, err = s.lazy.reconstruct, s.lazy.gather(rows, batch)
	}
	switch {
	case err != nil:
	case reconstruct:
		batch.Y = batch.X
	case s.Y == nil:
		batch.Y = nil
	case s.Y.Dims() == 0 || s.Y.Shape()[0] != s.Rows():
		err = fmt.Errorf("the set has %d rows of inputs, but targets of shape %v", s.Rows(), s.Y.Shape())
	default:
		batch.Y, err = gather(s.Y, rows, batch.Y)
	}
	return err
}

func (s Set) gatherInputs(rows []int, batch *Set) (err error) {
	batch.X, err = gather(s.X, rows, batch.X)
	if err != nil {
		return err
	}
	isOwn := func(t *tensor.Dense) bool { return slices.Contains(s.More, t) }
	if len(batch.More) != len(s.More) || slices.ContainsFunc(batch.More, isOwn) {
		batch.More = make([]*tensor.Dense, len(s.More))
	}
	for i, input := range s.More {
		if input == nil || input.Dims() == 0 || input.Shape()[0] != s.Rows() {
			return fmt.Errorf("the set has %d rows in X, but not in More[%d]", s.Rows(), i)
		}
		batch.More[i], err = gather(input, rows, batch.More[i])
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *lazySet) gather(rows []int, batch *Set) error {
	if batch.scratch == nil || len(batch.scratch.rows) < len(rows) {
		batch.scratch = &scratch{rows: make([]int, len(rows)), cells: make([]float64, len(rows))}
	}
	sources := batch.scratch.rows[:len(rows)]
	for i, row := range rows {
		sources[i] = l.rows[row]
	}
	if l.readers != nil {
		return batch.read(l.readers, sources)
	}
	batch.X = resized(batch.X, tensor.Float32, len(rows), l.shape)
	batch.More = nil
	return l.encode(sources, batch.scratch.cells[:len(rows)], batch.X.Float32s())
}

// read sets each input to some rows of its source.
func (s *Set) read(readers []inputReader, rows []int) (err error) {
	if len(s.More) != len(readers)-1 {
		s.More = make([]*tensor.Dense, len(readers)-1)
	}
	s.X, err = readers[0](rows, s.X)
	for i := 0; i < len(s.More) && err == nil; i++ {
		s.More[i], err = readers[1+i](rows, s.More[i])
	}
	return err
}

func gather(from *tensor.Dense, rows []int, to *tensor.Dense) (*tensor.Dense, error) {
	elements, err := strided.Of(from)
	if err != nil {
		return nil, err
	}
	to = resized(to, from.Dtype(), len(rows), from.Shape()[1:])
	size := len(to.Raw) / len(rows)
	for i, row := range rows {
		elements.CopyRows(to.Raw[i*size:], row, 1)
	}
	return to, nil
}

// resized returns t if it is right already, or else a new tensor.
func resized(t *tensor.Dense, dtype tensor.Dtype, rows int, example []int) *tensor.Dense {
	if isPlain(t) && t.Dtype() == dtype && t.Dims() > 0 && t.Shape()[0] == rows && slices.Equal(t.Shape()[1:], example) {
		return t
	}
	return tensor.New(tensor.Of(dtype), tensor.WithShape(append([]int{rows}, example...)...))
}

// isPlain reports whether a tensor has memory of its own that holds just its
// elements, in row-major order.
func isPlain(t *tensor.Dense) bool {
	elements, err := strided.Of(t)
	return err == nil && !t.IsView() && elements.Contiguous() && len(elements.Bytes()) == len(t.Raw)
}

func dense[T float32 | int32 | int64 | bool](values []T, shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(values))
}
