package data

import (
	"cmp"
	"errors"
	"iter"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/infer"
	"github.com/rdcc/rdcc/models/data/internal/source"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// streamCells is about how many cells of a source are in memory at once.
const streamCells = 1 << 16

// StreamInputs is [Encoding.ReadInputs] in batches, so that memory does not grow
// with the rows of CSV, JSON Lines or a workbook, or with the row groups of a
// Parquet file. Any other source is one batch.
//
// The source is checked to its end before the first batch is given, since its last
// row may decide how the first is read. So a bad cell is an error that comes alone,
// and the first batch has the notes on the whole source. A long pipe is copied to a
// temporary file. An error ends the sequence.
func (e *Encoding) StreamInputs(path string, format ...Format) iter.Seq2[Set, error] {
	return func(yield func(Set, error) bool) {
		if e.Text {
			yield(e.ReadInputs(path))
			return
		}
		err := e.stream(path, cmp.Or(format...), func(batch Set) bool { return yield(batch, nil) })
		if err != nil && !errors.Is(err, errStopped) {
			yield(Set{}, err)
		}
	}
}

var errStopped = errors.New("no more batches are wanted")

func (e *Encoding) stream(path string, format Format, yield func(Set) bool) error {
	s, err := e.openInputs(path, format)
	if err != nil {
		return err
	}
	defer s.Close()
	encoder := e.newEncoder(format, false)
	notes, err := e.checkBatches(s, encoder)
	if err != nil {
		return err
	}
	_, err = s.Each(streamCells, func(t *table.Table) error {
		batch, err := e.encodeInputs(encoder, t)
		if err != nil {
			return err
		}
		batch.Notes, notes = notes, nil
		if !yield(batch) {
			return errStopped
		}
		return nil
	})
	return err
}

// checkBatches checks every cell of a source, and returns the notes on it. If the end
// changes how numbers or dates are read, it starts again. So it reads on past a bad
// cell, which may turn out to be a good one.
func (e *Encoding) checkBatches(s *source.Source, encoder *feature.Encoder) (notes []string, err error) {
	for {
		var firstFault error
		valid, err := s.Each(streamCells, func(t *table.Table) error {
			_, fault := e.bind(encoder, t, infer.NoTarget(t))
			firstFault = cmp.Or(firstFault, fault)
			notes = t.Notes
			return nil
		})
		if err != nil {
			return nil, err
		}
		if valid && !encoder.Reconsider() {
			return append(notes, encoder.Notes()...), firstFault
		}
		encoder.Forget()
	}
}
