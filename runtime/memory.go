package runtime

import (
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/link"
)

// newBuffer takes memory from the allocator that diagrams use. The garbage
// collector frees it, so a buffer is never released.
func newBuffer(bytes int) *memory.Buffer {
	buffer := memory.NewResizableBuffer(array.Allocator())
	buffer.Resize(bytes)
	return buffer
}

// newBlock has a spare cache line, which keeps the address of an empty last buffer inside.
func newBlock(bytes int) *memory.Buffer { return newBuffer(bytes + Alignment) }

// newArena gives a large arena whole huge pages. What is cut off is never touched.
func newArena(bytes int) *memory.Buffer {
	if bytes < link.LeastHugeBytes {
		return newBlock(bytes)
	}
	bytes = ints.RoundUp(bytes+Alignment, link.HugePageBytes)
	block := newBuffer(bytes + link.HugePageBytes)
	return memory.SliceBuffer(block, link.ToBoundary(block.Bytes(), link.HugePageBytes), bytes)
}

// bufferTable says where each of a program's buffers lies.
type bufferTable struct {
	// These are int32 columns with a row for each buffer: its [Storage], and its
	// offset into the arena or the constants, in units of [Alignment].
	storage, offsets *memory.Buffer
	constants        *memory.Buffer
}

func int32s(b *memory.Buffer) []int32 { return arrow.Int32Traits.CastFromBytes(b.Bytes()) }

func newBufferTable(e *link.Executable) bufferTable {
	columnBytes := arrow.Int32Traits.BytesRequired(len(e.Buffers))
	t := bufferTable{storage: newBuffer(columnBytes), offsets: newBuffer(columnBytes), constants: newBlock(e.ConstantBytes)}
	storage, offsets := int32s(t.storage), int32s(t.offsets)
	for i, b := range e.Buffers {
		storage[i] = int32(b.Storage)
		offsets[i] = 0 // nothing has checked the offset of an empty or external buffer
		if b.Storage == ir.Constant || b.Storage == ir.Temporary && b.Len > 0 {
			offsets[i] = int32(b.Offset / Alignment)
		}
		if b.Storage == ir.Constant {
			copy(t.constants.Bytes()[b.Offset:], b.Data)
		}
	}
	return t
}

// locate returns the start of each buffer, or nil for an external one.
// Without an arena, it is nil for a temporary too.
func (t bufferTable) locate(arena []byte) []unsafe.Pointer {
	storage, offsets := int32s(t.storage), int32s(t.offsets)
	starts := make([]unsafe.Pointer, len(storage))
	for i := range starts {
		offset := int(offsets[i]) * Alignment
		switch Storage(storage[i]) {
		case Temporary:
			if arena != nil {
				starts[i] = unsafe.Pointer(&arena[offset])
			}
		case Constant:
			starts[i] = unsafe.Pointer(&t.constants.Bytes()[offset])
		}
	}
	return starts
}
