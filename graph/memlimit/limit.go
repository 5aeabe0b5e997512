package memlimit

import (
	"cmp"
	"math/bits"
	"runtime"
	"runtime/metrics"
	"slices"
)

// A limit is one bound on the process's memory, in bytes.
type limit struct {
	name    string
	allowed int64
	used    int64
	// slack is what the runtime may take beside a request: stacks for threads,
	// and the rest of the unit in which it grows the heap.
	slack int64
	// countsMappings says that the limit counts address space and not pages.
	// Go never unmaps its heap, so the idle part of that counts as used.
	countsMappings bool
}

// usualSlack suits a limit that does not count reserved address space.
const usualSlack = 16 << 20

// free returns the bytes that may be asked for under the limit.
func (l limit) free(heap heapSize) int64 {
	free := l.allowed - l.used
	if l.countsMappings {
		// A request is served either from new address space or from one unbroken
		// idle range. The runtime does not tell how the idle heap is divided, so
		// half of it is taken to be in one piece.
		free = max(free, (free+heap.idle)/2)
	}
	// The rest is room for the collector's own tables, and for garbage between collections.
	free -= free/32 + l.slack
	return max(free, 0)
}

// tightestLimit returns the limit that leaves the least free.
func tightestLimit(heap heapSize) limit {
	limits := append(systemLimits(heap), addressSpace(heap))
	return slices.MinFunc(limits, func(a, b limit) int { return cmp.Compare(a.free(heap), b.free(heap)) })
}

// addressSpace is the limit that every system has.
func addressSpace(heap heapSize) limit {
	allowed := int64(1) << 47
	switch {
	case runtime.GOARCH == "wasm":
		allowed = 4 << 30
	case bits.UintSize == 32:
		allowed = 2 << 30
	}
	return limit{name: "the address space", allowed: allowed, used: heap.used + heap.idle, slack: usualSlack, countsMappings: true}
}

// machineLimit is the limit of a machine with so much memory. Other processes
// are not counted, since what they hold changes from moment to moment.
func machineLimit(bytes int64, heap heapSize) limit {
	return limit{name: "this machine", allowed: bytes, used: heap.used, slack: usualSlack}
}

// heapSize is the memory that the Go runtime has mapped, in bytes.
type heapSize struct {
	used int64 // whether or not its pages have been touched yet
	idle int64
}

func readHeap() heapSize {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	total := int64(samples[0].Value.Uint64())
	idle := int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return heapSize{used: total - idle, idle: idle}
}
