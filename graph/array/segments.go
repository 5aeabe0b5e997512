package array

import (
	"errors"
	"fmt"
	"sort"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Segments cuts the indices below some total into consecutive runs, which may
// be empty. The zero value has no segments.
type Segments struct {
	offsets bulk.Table // from zero to the total, never decreasing; or empty
}

func segmentsAt(offsets []int32) Segments { return Segments{bulk.TableOf(offsets)} }

// SegmentsOfSizes returns segments of the given sizes.
func SegmentsOfSizes(sizes []int32) (Segments, error) {
	offsets, err := PrefixSum(sizes)
	return segmentsAt(offsets), err
}

// SegmentsOfOffsets returns the segments with the given [Segments.Offsets],
// without copying them.
func SegmentsOfOffsets(offsets []int32) (Segments, error) {
	if len(offsets) == 0 || offsets[0] != 0 {
		return Segments{}, errors.New("the offsets do not start with zero")
	}
	if err := bulk.CheckLength(int64(len(offsets) - 1)); err != nil {
		return Segments{}, err
	}
	err := bulk.Try(len(offsets)-1, func(low, high int) error {
		previous := offsets[low]
		for i, offset := range offsets[low+1 : high+1] {
			if offset < previous {
				return fmt.Errorf("offset %d at position %d is below the one before", offset, low+1+i)
			}
			previous = offset
		}
		return nil
	})
	if err != nil {
		return Segments{}, err
	}
	return segmentsAt(offsets), nil
}

// Len is the number of segments.
func (s Segments) Len() int { return len(s.Offsets()) - 1 }

// Total is the sum of the segments' sizes.
func (s Segments) Total() int { return int(s.Offsets()[s.Len()]) }

// Offsets returns where each segment starts, and then the total. It is read-only.
func (s Segments) Offsets() []int32 {
	return s.table().Values()
}

// Buffer returns the Arrow buffer that holds the offsets. It is read-only.
func (s Segments) Buffer() *memory.Buffer { return s.table().Buffer() }

var noSegments = bulk.TableOf([]int32{0})

func (s Segments) table() bulk.Table {
	if s.offsets == (bulk.Table{}) {
		return noSegments
	}
	return s.offsets
}

// Select returns segments as long as those that index names.
func (s Segments) Select(index []int32) (Segments, error) {
	starts, ends := s.Offsets()[:s.Len()], s.Offsets()[1:]
	offsets, err := scan(len(index), func(into []int32, low int) (total int64, _ error) {
		for i, at := range index[low : low+len(into)] {
			if uint(at) >= uint(len(starts)) {
				return 0, &RangeError{low + i, at, len(starts)}
			}
			total += int64(ends[at] - starts[at])
			into[i] = int32(total)
		}
		return total, nil
	})
	return segmentsAt(offsets), err
}

// Merge joins neighbouring segments: groups cuts the segments of s into runs,
// and each run becomes one segment.
func (s Segments) Merge(groups Segments) (Segments, error) {
	if groups.Total() != s.Len() {
		return Segments{}, fmt.Errorf("the groups hold %d segments, not %d", groups.Total(), s.Len())
	}
	offsets, err := Gather(s.Offsets(), groups.Offsets())
	return segmentsAt(offsets), err
}

// ConcatenateSegments places the parts one after another.
func ConcatenateSegments(parts ...Segments) (Segments, error) {
	ends := make([][]int32, len(parts)+1)
	shifts := make([]int32, len(parts)+1)
	ends[0] = []int32{0}
	var total int64
	for i, part := range parts {
		ends[i+1] = part.Offsets()[1:]
		shifts[i+1] = int32(total)
		total += int64(part.Total())
	}
	if err := bulk.CheckLength(total); err != nil {
		return Segments{}, err
	}
	offsets, err := ConcatenateShifted(ends, shifts)
	return segmentsAt(offsets), err
}

// fill makes a list of this shape. It calls write on runs of segments, cut so
// that each run has a like share of segments plus elements.
func (s Segments) fill(write func(values []int32, low, high int)) List {
	offsets, segments := s.Offsets(), s.Len()
	values := bulk.Unset(s.Total())
	segmentAt := func(work int) int {
		return sort.Search(segments, func(i int) bool { return i+int(offsets[i]) >= work })
	}
	if len(values) > 0 {
		bulk.Each(segments+len(values), func(low, high int) { write(values, segmentAt(low), segmentAt(high)) })
	}
	return List{s, bulk.TableOf(values)}
}

// A pieceWriter fills part of a segment, which starts skip elements into it.
type pieceWriter func(piece []int32, segment int, skip int32)

// fillPieces is fill for segments that can be written in pieces, so that threads
// share even a single long one.
func (s Segments) fillPieces(write pieceWriter) List {
	return List{s, bulk.TableOf(fillPieces(s.Offsets(), write))}
}

func fillPieces(offsets []int32, write pieceWriter) []int32 {
	segments := len(offsets) - 1
	values := bulk.Unset(int(offsets[segments]))
	// Element e of the values, in segment i, is unit e+i of the work.
	bulk.Each(segments+len(values), func(low, high int) {
		first := sort.Search(segments, func(i int) bool { return i+int(offsets[i+1]) > low })
		for i := first; i < segments && i+int(offsets[i]) < high; i++ {
			start := max(int(offsets[i]), low-i)
			end := min(int(offsets[i+1]), high-i)
			write(values[start:end], i, int32(start)-offsets[i])
		}
	})
	return values
}

// Arange returns the list in which each segment counts up from zero: the
// segmented arange.
func (s Segments) Arange() List {
	return s.fillPieces(func(piece []int32, _ int, skip int32) { countFrom(piece, skip) })
}

// Repeat returns the list whose segment i is filled with values[i].
func (s Segments) Repeat(values []int32) (List, error) {
	if len(values) != s.Len() {
		return List{}, fmt.Errorf("%d values for %d segments", len(values), s.Len())
	}
	return s.fillPieces(func(piece []int32, segment int, _ int32) {
		for i := range piece {
			piece[i] = values[segment]
		}
	}), nil
}

// Indices returns the list whose segment i holds the indices in segment index[i] of s.
func (s Segments) Indices(index []int32) (List, error) {
	shape, err := s.Select(index)
	if err != nil {
		return List{}, err
	}
	starts := s.Offsets()
	return shape.fillPieces(func(piece []int32, segment int, skip int32) {
		countFrom(piece, starts[index[segment]]+skip)
	}), nil
}
