package array

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A List is a segmented array: a sequence of arrays stored end to end.
// The zero value has no segments.
type List struct {
	shape  Segments
	values bulk.Table
}

// NewList cuts values into segments, without copying.
func NewList(shape Segments, values []int32) (List, error) {
	if shape.Total() != len(values) {
		return List{}, fmt.Errorf("the segments hold %d values, not %d", shape.Total(), len(values))
	}
	return List{shape, bulk.TableOf(values)}, nil
}

// Len is the number of segments.
func (l List) Len() int { return l.shape.Len() }

// Segments is how the values are cut.
func (l List) Segments() Segments { return l.shape }

// Values returns all the segments end to end, without copying.
func (l List) Values() []int32 { return l.values.Values() }

// Buffer returns the Arrow buffer that holds the values. It is read-only.
func (l List) Buffer() *memory.Buffer { return l.values.Buffer() }

// At returns segment i without copying, or nil if there is none.
func (l List) At(i int) []int32 {
	offsets := l.shape.offsets.Values()
	if i < 0 || i >= len(offsets)-1 {
		return nil
	}
	start, end := offsets[i], offsets[i+1]
	return l.values.Values()[start:end:end]
}

// A listView is a list unpacked for an inner loop.
type listView struct{ offsets, values []int32 }

func (l List) view() listView { return listView{l.shape.Offsets(), l.Values()} }

func viewsOf(lists []List) []listView {
	views := make([]listView, len(lists))
	for i, list := range lists {
		views[i] = list.view()
	}
	return views
}

func (v *listView) at(i int32) []int32 { return v.values[v.offsets[i]:v.offsets[i+1]] }

// Select returns the list of segments index[0], index[1], ….
func (l List) Select(index []int32) (List, error) {
	shape, err := l.shape.Select(index)
	if err != nil {
		return List{}, err
	}
	source := l.view()
	return shape.fillPieces(func(piece []int32, segment int, skip int32) {
		// Most segments are a few elements long, where a loop beats copy.
		from := source.values[source.offsets[index[segment]]+skip:]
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
	locals, scopeView := l.view(), scopes.view()
	var escaped atomic.Bool
	result := shape.fill(func(values []int32, low, high int) {
		next := shape.Offsets()[low]
		for i := low; i < high; i++ {
			scope := scopeView.at(int32(i))
			for _, local := range locals.at(index[i]) {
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
		total += int64(len(part.Values()))
	}
	if err := bulk.CheckLength(total); err != nil {
		return List{}, err
	}
	// A segment starts after all the parts' earlier segments, so the offsets add.
	views := viewsOf(parts)
	offsets := bulk.Filled(parts[0].Len()+1, 0)
	bulk.Each(len(offsets), func(low, high int) {
		sums := offsets[low:high]
		for _, part := range views {
			for i, offset := range part.offsets[low:high] {
				sums[i] += offset
			}
		}
	})
	return segmentsAt(offsets).fill(func(values []int32, low, high int) {
		next := offsets[low]
		for i := int32(low); i < int32(high); i++ {
			for part := range views {
				for _, value := range views[part].at(i) {
					values[next] = value
					next++
				}
			}
		}
	}), nil
}
