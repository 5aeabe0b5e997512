package batch

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/rdcc/rdcc/models/data"
)

// Source is a user's iterator of batches. [train.Batches] describes its fields.
type Source struct {
	Epoch    func(epoch int) iter.Seq2[data.Set, error]
	PerEpoch int
}

// Survey returns a copy of the first batch, and settles PerEpoch.
func (s *Source) Survey(ctx context.Context) (first data.Set, err error) {
	count := 0
	for batch, err := range s.checked(1) {
		if err == nil && count == 0 {
			first, err = Sample(batch, batch.Rows())
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return first, err
		}
		if s.PerEpoch > 0 {
			return first, nil
		}
		count++
	}
	if count == 0 {
		return first, errors.New("the first epoch has no batches")
	}
	s.PerEpoch = count
	return first, nil
}

// checked yields an epoch's batches, with errors that say which batch is at fault.
func (s *Source) checked(epoch int) iter.Seq2[data.Set, error] {
	return func(yield func(data.Set, error) bool) {
		batches := s.Epoch(epoch)
		if batches == nil {
			return
		}
		number := 0
		for batch, err := range batches {
			number++
			if err == nil && (batch.X == nil || batch.Y == nil || batch.Rows() == 0) {
				err = errors.New("it needs an X and a Y, with at least one row")
			}
			if err != nil {
				err = fmt.Errorf("batch %d of epoch %d: %w", number, epoch, err)
			}
			if !yield(batch, err) {
				return
			}
		}
	}
}

// Reader gives each step its batch from a source. Steps in order read each epoch
// once. Any other step starts its epoch again, and passes over the batches before its own.
type Reader struct {
	source Source
	// These are of the epoch being read. next is nil if there is none.
	epoch, read int
	latest      data.Set
	next        func() (data.Set, error, bool)
	stop        func()
}

// NewReader returns a reader, which must be closed.
func NewReader(source Source) *Reader { return &Reader{source: source} }

// At returns the batch of a step, counting from 1. It lasts until the next call.
func (r *Reader) At(step int) (data.Set, error) {
	epoch := (step-1)/r.source.PerEpoch + 1
	number := (step-1)%r.source.PerEpoch + 1
	if r.next == nil || epoch != r.epoch || number < r.read {
		r.Close()
		r.epoch, r.read = epoch, 0
		r.next, r.stop = iter.Pull2(r.source.checked(epoch))
	}
	for r.read < number {
		batch, err, ok := r.next()
		if !ok {
			err = fmt.Errorf("epoch %d has only %d batches, not %d", epoch, r.read, r.source.PerEpoch)
		}
		if err != nil {
			r.Close()
			return data.Set{}, err
		}
		r.latest = batch
		r.read++
	}
	return r.latest, nil
}

// Close ends the iterator, so that it can release what it holds.
func (r *Reader) Close() {
	if r.next != nil {
		r.stop()
		r.next = nil
	}
}
