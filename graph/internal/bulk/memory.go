package bulk

import (
	"strings"
	"unsafe"
)

const (
	alignment = 64 // a cache line, and what Arrow asks of a buffer
	hugePage  = 2 << 20
)

// Unset returns n elements that hold anything: the caller must write them all.
// The garbage collector owns the memory.
//
// A slice from make is cleared by one thread, in small pages, which takes longer
// than most passes do. Here the threads that fill a page are the first to touch it.
func Unset[Element int32 | [3]int32](n int) []Element {
	if n == 0 {
		return nil
	}
	var element Element
	size := n * int(unsafe.Sizeof(element))
	// The spare capacity of a strings.Builder is the only uncleared memory that Go
	// hands out. The one byte of the string itself is left alone.
	var room strings.Builder
	room.Grow(size + alignment)
	room.WriteByte(0)
	start := unsafe.Pointer(unsafe.StringData(room.String()))
	start = unsafe.Add(start, alignment-uintptr(start)%alignment)
	if size >= hugePage {
		preferHugePages(unsafe.Slice((*byte)(start), size))
	}
	return unsafe.Slice((*Element)(start), n)
}

// Zeros returns n zeros, cleared in parallel.
func Zeros(n int) []int32 {
	zeros := Unset[int32](n)
	Each(n, func(low, high int) { clear(zeros[low:high]) })
	return zeros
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
