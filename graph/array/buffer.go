package array

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// MaxLength is the length of the longest array.
const MaxLength = math.MaxInt32

// ErrOverflow is wrapped by every error that reports a length above [MaxLength].
var ErrOverflow = bulk.ErrOverflow

// Allocator returns the Arrow allocator that every array comes from, and so every
// table of a finite function or a diagram. The default one aligns to 64 bytes,
// asks Linux for huge pages, and leaves freeing to the garbage collector.
func Allocator() memory.Allocator { return bulk.Allocator() }

// SetAllocator replaces the [Allocator] for the whole process, to measure or to
// trace what is allocated. Nil restores the default.
//
// A slice of a table stays valid for as long as anyone holds it, so Free is never
// called. Use an allocator of Go memory, such as a [memory.CheckedAllocator]
// around the default.
func SetAllocator(allocator memory.Allocator) { bulk.SetAllocator(allocator) }

// Zeros returns an array of n zeros.
func Zeros(n int) ([]int32, error) {
	if err := bulk.CheckLength(int64(n)); err != nil {
		return nil, err
	}
	return bulk.Filled(n, 0), nil
}

// ToArrow returns an Arrow array that shares the memory of values.
func ToArrow(values []int32) *arrowarray.Int32 {
	buffers := []*memory.Buffer{nil, bulk.TableOf(values).Buffer()}
	data := arrowarray.NewData(arrow.PrimitiveTypes.Int32, len(values), buffers, nil, 0, 0)
	defer data.Release()
	return arrowarray.NewInt32Data(data)
}

// FromArrow returns the values of a column without nulls, sharing its memory.
func FromArrow(column *arrowarray.Int32) ([]int32, error) {
	if column == nil || column.Data() == (*arrowarray.Data)(nil) {
		return nil, errors.New("the column is nil or has no data")
	}
	if nulls := column.NullN(); nulls > 0 {
		return nil, fmt.Errorf("%d of the column's %d values are null", nulls, column.Len())
	}
	return column.Int32Values(), nil
}
