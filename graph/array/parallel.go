package array

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// grain is the least number of elements worth handing to another goroutine.
// Tests lower it to reach the parallel code with small arrays.
var grain = 1 << 15

// chunksPerThread lets a thread that finishes early take over some of the work.
const chunksPerThread = 8

// A split cuts the indices below length into consecutive chunks.
type split struct{ length, chunks int }

func splitOf(length int) split {
	if length < 2*grain {
		return split{length, 1}
	}
	threads := runtime.GOMAXPROCS(0)
	if threads == 1 {
		return split{length, 1}
	}
	return split{length, min(length/grain, threads*chunksPerThread)}
}

func (s split) start(chunk int) int {
	return int(int64(s.length) * int64(chunk) / int64(s.chunks))
}

// run calls work once for each chunk and waits for all the calls.
func (s split) run(work func(chunk, low, high int)) {
	if s.chunks == 1 {
		work(0, 0, s.length)
		return
	}
	var taken atomic.Int32
	drain := func() {
		for chunk := int(taken.Add(1)) - 1; chunk < s.chunks; chunk = int(taken.Add(1)) - 1 {
			work(chunk, s.start(chunk), s.start(chunk+1))
		}
	}
	var helpers sync.WaitGroup
	for range min(s.chunks, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
}

// each covers the indices below length with calls of work.
func each(length int, work func(low, high int)) {
	if s := splitOf(length); s.chunks > 1 {
		s.run(func(_, low, high int) { work(low, high) })
		return
	}
	work(0, length)
}

// try is each for work that can fail. The error of the lowest chunk wins, so
// the outcome does not depend on how the indices were cut.
func try(length int, work func(low, high int) error) error {
	s := splitOf(length)
	if s.chunks == 1 {
		return work(0, length)
	}
	failures := make([]error, s.chunks)
	s.run(func(chunk, low, high int) { failures[chunk] = work(low, high) })
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	return nil
}
