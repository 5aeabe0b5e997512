package memlimit

import (
	"fmt"
	"math"
	"runtime/debug"
	"sync/atomic"
)

// Error is the refusal of a request for memory.
type Error struct {
	What    string // what the memory is for, such as "the weights"
	Limit   string // the limit in the way, such as "the cgroup's limit"
	Needed  int64  // the bytes that were asked for
	Free    int64  // the bytes that the limit leaves
	Allowed int64  // the bytes that the limit allows in all
}

func (e *Error) Error() string {
	return fmt.Sprintf("not enough memory for %s: %s is needed, but %s allows %s, of which %s is free",
		e.What, formatBytes(e.Needed), e.Limit, formatBytes(e.Allowed), formatBytes(e.Free))
}

// mostUnmeasured bounds the bytes that are granted between two measurements.
const mostUnmeasured = 64 << 20

// unmeasured is how many more bytes may be granted before the next measurement.
var unmeasured atomic.Int64

// Check returns an [*Error] if the process cannot allocate so many more bytes.
// What names their purpose, such as "the weights". A negative size has overflowed,
// and is refused.
//
// Check reserves nothing, so ask once for all that will be allocated together. A
// small request costs one atomic addition; the system is consulted only when the
// requests add up. Check collects garbage before it refuses. When a request takes
// the heap past half of what is allowed, Check also lowers the collector's limit
// (see [debug.SetMemoryLimit]), which would otherwise let the heap double.
func Check(what string, bytes int64) error {
	if bytes < 0 {
		bytes = math.MaxInt64
	}
	if bytes <= mostUnmeasured && unmeasured.Add(-bytes) >= 0 {
		return nil
	}

	// Garbage counts as used until it is collected, so the first answer errs on the safe side.
	heap := readHeap()
	tightest := tightestLimit(heap)
	if bytes > tightest.free(heap) {
		debug.FreeOSMemory()
		heap = readHeap()
		tightest = tightestLimit(heap)
	}
	free := tightest.free(heap)
	if bytes > free {
		unmeasured.Store(0)
		return &Error{What: what, Limit: tightest.name, Needed: bytes, Free: free, Allowed: tightest.allowed}
	}

	mostHeap := heap.used + free
	if heap.used+bytes > mostHeap/2 {
		limitCollector(mostHeap)
	}
	unmeasured.Store(min(mostUnmeasured, (free-bytes)/8))
	return nil
}

// Available returns how many more bytes the process may allocate.
func Available() int64 {
	heap := readHeap()
	return tightestLimit(heap).free(heap)
}

// collectorLimit is the last limit that limitCollector set.
var collectorLimit atomic.Int64

// limitCollector makes the garbage collector keep the heap within so many bytes,
// unless the program has set a lower limit of its own.
func limitCollector(bytes int64) {
	const unchanged = -1
	current := debug.SetMemoryLimit(unchanged)
	if bytes < current || current == collectorLimit.Load() {
		debug.SetMemoryLimit(bytes)
		collectorLimit.Store(bytes)
	}
}

func formatBytes(bytes int64) string {
	if bytes == math.MaxInt64 {
		return "over 8 EiB"
	}
	if bytes < 1<<20 {
		return fmt.Sprintf("%d KiB", (bytes+1023)/1024)
	}
	size := float64(bytes) / (1 << 20)
	if size < 1024 {
		return fmt.Sprintf("%.0f MiB", size)
	}
	for _, unit := range []string{"GiB", "TiB", "PiB"} {
		size /= 1024
		if size < 1024 {
			return fmt.Sprintf("%.2f %s", size, unit)
		}
	}
	return fmt.Sprintf("%.2f EiB", size/1024)
}
