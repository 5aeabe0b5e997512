package pool

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// worker is a goroutine that lives as long as the process.
type worker struct {
	slot atomic.Pointer[slot] // nil unless a team has borrowed the worker
	sleeper
	placed time.Time // when the worker last looked at its core
	_      cachePad
}

// placementPeriod spaces out the system calls that ask where a thread runs.
const placementPeriod = 500 * time.Microsecond

// resident holds every worker. The list is replaced, never changed.
var resident struct {
	mutex   sync.Mutex
	workers atomic.Pointer[[]*worker]
}

func allWorkers() []*worker {
	if workers := resident.workers.Load(); workers != nil {
		return *workers
	}
	return nil
}

// startWorkers starts workers until there are count of them.
func startWorkers(count int) {
	resident.mutex.Lock()
	defer resident.mutex.Unlock()
	workers := slices.Clone(allWorkers())
	for len(workers) < count {
		w := &worker{sleeper: newSleeper()}
		workers = append(workers, w)
		go w.serve()
	}
	resident.workers.Store(&workers)
}

func (w *worker) serve() {
	runtime.LockOSThread() // leaveCore must stay on one thread from its start to its end
	for {
		w.await(w.hasWork)
		w.help()
	}
}

func (w *worker) hasWork() bool {
	s := w.slot.Load()
	return s != nil && !s.share.empty() && !s.occupied.Load()
}

func (w *worker) help() {
	s := w.slot.Load()
	if s == nil {
		return
	}
	if time.Since(w.placed) > placementPeriod {
		leaveCore(s.team.core.Load())
		w.placed = time.Now()
	}
	if !s.occupied.CompareAndSwap(false, true) {
		return
	}
	finished := s.work()
	s.occupied.Store(false)
	if finished {
		s.team.caller.wake()
	}
}
