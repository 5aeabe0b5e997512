package array

import (
	"fmt"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A RangeError reports the first element of an array that is negative or too large.
type RangeError struct {
	Position int   // where the element is
	Value    int32 // the element
	Bound    int   // what it should have been below
}

func (e *RangeError) Error() string {
	return fmt.Sprintf("index %d at position %d is outside [0, %d)", e.Value, e.Position, e.Bound)
}

// CheckRange returns a *[RangeError] unless every value lies in [0, bound).
func CheckRange(values []int32, bound int) error {
	limit := uint32(min(max(int64(bound), 0), MaxLength+1)) // as unsigned, negative values are above it
	return bulk.Try(len(values), func(low, high int) error {
		for i, value := range values[low:high] {
			if uint32(value) >= limit {
				return &RangeError{low + i, value, bound}
			}
		}
		return nil
	})
}

// Each covers the indices below length with calls of work on consecutive ranges,
// from several goroutines if there are many. It is for elementwise maps.
func Each(length int, work func(low, high int)) {
	if length > 0 && work != nil {
		bulk.Each(length, work)
	}
}

// Arange returns start, start+1, …, stop-1, for 0 ≤ start ≤ stop.
func Arange(start, stop int) ([]int32, error) {
	for _, n := range [...]int{start, stop, stop - start} {
		if err := bulk.CheckLength(int64(n)); err != nil {
			return nil, err
		}
	}
	result := bulk.Unset(stop - start)
	bulk.Each(len(result), func(low, high int) { countFrom(result[low:high], int32(start+low)) })
	return result, nil
}

func countFrom(into []int32, start int32) {
	for i := range into {
		into[i] = start + int32(i)
	}
}

// Concatenate copies the parts into one new array.
func Concatenate(parts ...[]int32) ([]int32, error) {
	return ConcatenateShifted(parts, nil)
}

// ConcatenateShifted is [Concatenate] with shifts[i] added to all of parts[i].
// Nil shifts are all zero.
func ConcatenateShifted(parts [][]int32, shifts []int32) ([]int32, error) {
	if shifts != nil && len(shifts) != len(parts) {
		return nil, fmt.Errorf("%d shifts for %d arrays", len(shifts), len(parts))
	}
	if len(parts) == 1 && shifts == nil && len(parts[0]) <= MaxLength {
		return bulk.Clone(parts[0]), nil
	}
	offsets := make([]int32, len(parts)+1)
	var total int64
	for i, part := range parts {
		total += int64(len(part))
		offsets[i+1] = int32(total)
	}
	if err := bulk.CheckLength(total); err != nil {
		return nil, err
	}
	var overflowed atomic.Bool
	result := fillPieces(offsets, func(piece []int32, part int, skip int32) {
		if shifts == nil || shifts[part] == 0 {
			copy(piece, parts[part][skip:])
			return
		}
		fits := copyShifted(piece, parts[part][skip:], shifts[part])
		if !fits {
			overflowed.Store(true)
		}
	})
	if overflowed.Load() {
		return nil, fmt.Errorf("the shifted indices are %w", ErrOverflow)
	}
	return result, nil
}

func copyShifted(into, from []int32, shift int32) (fits bool) {
	for i := range into {
		shifted := int64(from[i]) + int64(shift)
		into[i] = int32(shifted)
		if int64(into[i]) != shifted {
			return false
		}
	}
	return true
}

// Gather returns values[index[0]], values[index[1]], ….
func Gather(values, index []int32) ([]int32, error) {
	result := bulk.Unset(len(index))
	err := bulk.Try(len(index), func(low, high int) error {
		into := result[low:high]
		for i, at := range index[low:high] {
			if uint(at) >= uint(len(values)) {
				return &RangeError{low + i, at, len(values)}
			}
			into[i] = values[at]
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// Scatter returns an array of the given length with values[i] at index[i] and
// zero elsewhere. Of several values sent to one place, the last stays.
func Scatter(values, index []int32, length int) ([]int32, error) {
	if len(values) != len(index) {
		return nil, fmt.Errorf("%d values for %d indices", len(values), len(index))
	}
	if err := checkIndex(index, length); err != nil {
		return nil, err
	}
	result := bulk.Filled(length, 0)
	if bulk.SplitOf(len(index)).Chunks == 1 {
		for i, at := range index {
			result[at] = values[i]
		}
		return result, nil
	}
	// Writers race for each place with their positions, counted from one, and
	// the highest wins whatever the timing.
	bulk.Each(len(index), func(low, high int) {
		for i := high; i > low; i-- {
			atomicMax(&result[index[i-1]], int32(i))
		}
	})
	bulk.Each(length, func(low, high int) {
		for at := low; at < high; at++ {
			if winner := result[at]; winner > 0 {
				result[at] = values[winner-1]
			}
		}
	})
	return result, nil
}

// checkIndex checks that index is an array of places in an array of that length.
func checkIndex(index []int32, length int) error {
	if err := bulk.CheckLength(int64(length)); err != nil {
		return err
	}
	if err := bulk.CheckLength(int64(len(index))); err != nil {
		return err
	}
	return CheckRange(index, length)
}

func atomicMax(place *int32, value int32) {
	for {
		old := atomic.LoadInt32(place)
		if old >= value || atomic.CompareAndSwapInt32(place, old, value) {
			return
		}
	}
}
