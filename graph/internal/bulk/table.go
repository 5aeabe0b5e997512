package bulk

import (
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// A Table is a finished array: an Arrow buffer of int32 that does not change.
// The zero value is empty.
//
// Users keep slices of a table for as long as they like, and no reference count
// sees those. So the buffer counts no references and is never handed back to its
// allocator: the garbage collector frees it after the last slice.
type Table struct{ buffer *memory.Buffer }

// TableOf makes a table of values, without copying them.
func TableOf(values []int32) Table {
	if len(values) == 0 {
		return Table{}
	}
	return Table{memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(values))}
}

// TableIn returns the table whose [Table.Buffer] is the given one.
func TableIn(buffer *memory.Buffer) Table {
	if buffer.Len() == 0 {
		return Table{}
	}
	return Table{buffer}
}

// Values is a view of the table.
func (t Table) Values() []int32 {
	if t.buffer == nil {
		return nil
	}
	bytes := t.buffer.Buf()
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(bytes))), len(bytes)>>2)
}

var emptyBuffer = memory.NewBufferBytes(nil)

// Buffer returns the table as Arrow knows it.
func (t Table) Buffer() *memory.Buffer {
	if t.buffer == nil {
		return emptyBuffer
	}
	return t.buffer
}
