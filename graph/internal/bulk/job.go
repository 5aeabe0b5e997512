package bulk

import (
	"runtime"
	"sync/atomic"
	"time"
)

// idleTimeout is how long a helper waits for another job before it ends. Passes come
// in quick succession, and waking a thread can take longer than a pass.
const idleTimeout = 500 * time.Microsecond

var (
	latest  atomic.Pointer[job] // the job that helpers join
	helpers atomic.Int32        // how many are alive
)

// A job is one pass. Its caller works on it too, so it ends even if no helper comes.
type job struct {
	Split
	work            func(chunk, low, high int)
	core            atomic.Int32 // where the caller last ran
	taken, finished atomic.Int32
}

// run publishes the job and takes chunks until none is left. It publishes again
// before each chunk, since a concurrent caller may have put its own job there.
func (j *job) run() {
	defer latest.CompareAndSwap(j, nil)
	for more := true; more; more = j.step() {
		j.core.Store(currentCore())
		latest.Store(j)
		j.startHelpers()
	}
	for int(j.finished.Load()) < j.Chunks {
		pause()
	}
}

func (j *job) startHelpers() {
	for alive := helpers.Load(); int(alive) < j.threads-1; alive = helpers.Load() {
		if helpers.CompareAndSwap(alive, alive+1) {
			go help()
			yieldCore() // the helper may have been woken on this core
		}
	}
}

// step does one chunk, if any is left. Chunks are handed out from distant parts
// of the array in turn, so that two threads seldom fault on the same page.
func (j *job) step() bool {
	ticket := int(j.taken.Add(1)) - 1
	if ticket >= j.Chunks {
		return false
	}
	region, turn := ticket%j.threads, ticket/j.threads
	chunk := region*(j.Chunks/j.threads) + turn
	j.work(chunk, j.start(chunk), j.start(chunk+1))
	j.finished.Add(1)
	return true
}

// help works on whichever job is the latest, until it has been idle for too long.
func help() {
	defer helpers.Add(-1)
	for busy := time.Now(); time.Since(busy) < idleTimeout; {
		j := latest.Load()
		if j == nil || int(j.taken.Load()) >= j.Chunks {
			pause()
			continue
		}
		leaveCore(j.core.Load())
		j.step()
		busy = time.Now()
	}
}

// pause offers the processor to other goroutines, and then to other threads.
func pause() {
	runtime.Gosched()
	yieldCore()
}
