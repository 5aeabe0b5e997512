// Package bulk is what a pass over a large array needs from the machine: threads
// to share the work, and Arrow memory that is cheap to fill.
package bulk

import "runtime"

// Grain is the least number of elements worth handing to another goroutine.
// Tests lower it to reach the parallel code with small arrays.
var Grain = 1 << 12

// chunksPerThread lets a thread that finishes early take over some of the work.
const chunksPerThread = 16

// A Split cuts the indices below some length into consecutive chunks.
type Split struct {
	Chunks          int
	length, threads int
}

// SplitOf cuts the indices below length. Few indices, or one thread, give one chunk.
func SplitOf(length int) Split {
	grains := length / Grain
	threads := 1
	if grains > 1 { // GOMAXPROCS takes a lock, which small arrays should not pay for
		threads = min(runtime.GOMAXPROCS(0), grains)
	}
	if threads == 1 {
		return Split{Chunks: 1, length: length, threads: 1}
	}
	chunks := threads * min(grains/threads, chunksPerThread)
	return Split{Chunks: chunks, length: length, threads: threads}
}

func (s Split) start(chunk int) int {
	return int(int64(s.length) * int64(chunk) / int64(s.Chunks))
}

// Run calls work once for each chunk and waits for all the calls.
func (s Split) Run(work func(chunk, low, high int)) {
	if s.Chunks == 1 {
		work(0, 0, s.length)
		return
	}
	(&job{Split: s, work: work}).run()
}

// Each covers the indices below length with calls of work.
func Each(length int, work func(low, high int)) {
	s := SplitOf(length)
	if s.Chunks == 1 {
		work(0, length)
		return
	}
	s.Run(func(_, low, high int) { work(low, high) })
}

// Try is [Each] for work that can fail. The error of the lowest chunk wins, so
// the outcome does not depend on how the indices were cut.
func Try(length int, work func(low, high int) error) error {
	s := SplitOf(length)
	if s.Chunks == 1 {
		return work(0, length)
	}
	failures := make([]error, s.Chunks)
	s.Run(func(chunk, low, high int) { failures[chunk] = work(low, high) })
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	return nil
}
