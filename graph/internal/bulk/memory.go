package bulk

import (
	"sync/atomic"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

const hugePage = 2 << 20

// A hugePageAllocator is Arrow's allocator of garbage-collected memory, which
// aligns to 64 bytes, with a request for huge pages on large blocks. Faulting in
// a table 4 KiB at a time takes longer than most passes over it.
type hugePageAllocator struct{ memory.GoAllocator }

func (a *hugePageAllocator) Allocate(size int) []byte {
	block := a.GoAllocator.Allocate(size)
	if size >= hugePage {
		preferHugePages(block)
	}
	return block
}

func (a *hugePageAllocator) Reallocate(size int, old []byte) []byte {
	if size <= cap(old) {
		return old[:size]
	}
	block := a.Allocate(size)
	copy(block, old)
	return block
}

var (
	defaultAllocator = &hugePageAllocator{}
	chosenAllocator  atomic.Pointer[memory.Allocator]
)

// Allocator returns the allocator of every table.
func Allocator() memory.Allocator {
	if chosen := chosenAllocator.Load(); chosen != nil && *chosen != nil {
		return *chosen
	}
	return defaultAllocator
}

// SetAllocator replaces the [Allocator]. Nil restores the default.
func SetAllocator(allocator memory.Allocator) { chosenAllocator.Store(&allocator) }

// Unset returns n elements from the [Allocator]. They may hold anything, so the
// caller must write them all.
func Unset(n int) []int32 {
	if n == 0 {
		return nil
	}
	block := Allocator().Allocate(arrow.Int32Traits.BytesRequired(n))
	return unsafe.Slice((*int32)(unsafe.Pointer(&block[0])), n)
}

// Filled returns n copies of a value, written in parallel.
func Filled(n int, value int32) []int32 {
	table := Unset(n)
	Each(n, func(low, high int) {
		part := table[low:high]
		if value == 0 {
			clear(part)
			return
		}
		for i := range part {
			part[i] = value
		}
	})
	return table
}

// Clone returns a copy of values in memory from the [Allocator].
func Clone(values []int32) []int32 {
	table := Unset(len(values))
	Each(len(values), func(low, high int) { copy(table[low:high], values[low:high]) })
	return table
}

// Grow returns values with room for n more, in memory from the [Allocator].
func Grow(values []int32, n int) []int32 {
	if cap(values)-len(values) >= n {
		return values
	}
	return reallocate(values, n)
}

func reallocate(values []int32, n int) []int32 {
	const least = 16 // a cache line
	grown := Unset(max(least, len(values)+n, 2*cap(values)))
	return append(grown[:0], values...)
}

// Batch is how many items a loop handles while it has the processor [Prefetch]
// for as many more: about the number of cache misses that can be under way.
const Batch = 16

// Prefetch starts to bring the indexed values into the cache, and does not wait.
// A loop with locked instructions or unpredictable branches would otherwise take
// its cache misses one at a time.
func Prefetch[Element any](values []Element, index []int32) {
	prefetch(unsafe.Pointer(unsafe.SliceData(values)), unsafe.Sizeof(values[0]), index)
}
