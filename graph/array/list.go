package array

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A List is a segmented array: a sequence of arrays stored end to end.
// The zero value has no segments.
type List struct {
	shape  Segments
	values []int32
}

// NewList cuts values into segments, without copying.
func NewList(shape Segments, values []int32) (List, error) {
	if shape.Total() != len(values) {
		return List{}, fmt.Errorf("the segments hold %d values, not %d", shape.Total(), len(values))
	}
	return List{shape, values}, nil
}

// Len is the number of segments.
func (l List) Len() int { return l.shape.Len() }

// Segments is how the values are cut.
func (l List) Segments() Segments { return l.shape }

// Values returns all the segments end to end, without copying.
func (l List) Values() []int32 { return l.values }

// At returns segment i without copying, or nil if there is none.
func (l List) At(i int) []int32 {
	if i < 0 || i >= l.Len() {
		return nil
	}
	start, end := l.shape.offsets[i], l.shape.offsets[i+1]
	return l.values[start:end:end]
}

func (l *List) at(i int32) []int32 { return l.values[l.shape.offsets[i]:l.shape.offsets[i+1]] }

// Select returns the list of segments index[0], index[1], ….
func (l List) Select(index []int32) (List, error) {
	shape, err := l.shape.Select(index)
	if err != nil {
		return List{}, err
	}
	return shape.fillPieces(func(piece []int32, segment int, skip int32) {
		// Most segments are a few elements long, where a loop beats copy.
		from := l.values[l.shape.offsets[index[segment]]+skip:]
		for i := range piece {
			piece[i] = from[i]
		}
	}), nil
}

// Substitute is [List.Select] followed by a gather in each segment: a value v in
// segment i of the result is replaced by element v of segment i of scopes.
func (l List) Substitute(index []int32, scopes List) (List, error) {
	if len(index) != scopes.Len() {
		return List{}, fmt.Errorf("%d scopes for %d segments", scopes.Len(), len(index))
	}
	shape, err := l.shape.Select(index)
	if err != nil {
		return List{}, err
	}
	var escaped atomic.Bool
	result := shape.fill(func(values []int32, low, high int) {
		next := shape.offsets[low]
		for i := low; i < high; i++ {
			scope := scopes.at(int32(i))
			for _, local := range l.at(index[i]) {
				if uint(local) >= uint(len(scope)) {
					escaped.Store(true)
					return
				}
				values[next] = scope[local]
				next++
			}
		}
	})
	if escaped.Load() {
		return List{}, errors.New("a segment holds an index outside its scope")
	}
	return result, nil
}

// Zip returns the list whose segment i is segment i of every part, end to end.
func Zip(parts ...List) (List, error) {
	if len(parts) == 0 {
		return List{}, nil
	}
	var total int64
	for _, part := range parts {
		if part.Len() != parts[0].Len() {
			return List{}, fmt.Errorf("cannot zip %d segments with %d", parts[0].Len(), part.Len())
		}
		total += int64(len(part.values))
	}
	if err := bulk.CheckLength(total); err != nil {
		return List{}, err
	}
	shape := Segments{bulk.Zeros(parts[0].Len() + 1)}
	bulk.Each(len(shape.offsets), func(low, high int) {
		sums := shape.offsets[low:high]
		for _, part := range parts {
			for i, offset := range part.shape.Offsets()[low:high] {
				sums[i] += offset
			}
		}
	})
	return shape.fill(func(values []int32, low, high int) {
		next := shape.offsets[low]
		for i := int32(low); i < int32(high); i++ {
			for part := range parts {
				for _, value := range parts[part].at(i) {
					values[next] = value
					next++
				}
			}
		}
	}), nil
}
