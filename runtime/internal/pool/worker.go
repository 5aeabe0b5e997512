package pool

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// worker is a goroutine that lives as long as the process.
type worker struct {
	seat atomic.Pointer[seat] // nil unless a team has borrowed the worker
	sleeper
	placement *placement
	placed    time.Time // when the worker last looked at its core
	_         cachePad
}

// placementPeriod spaces out the system calls that ask where a thread runs.
const placementPeriod = 500 * time.Microsecond

// staff holds every worker. The list is replaced, never changed.
var staff struct {
	hiring  sync.Mutex
	workers atomic.Pointer[[]*worker]
}

func residents() []*worker {
	if workers := staff.workers.Load(); workers != nil {
		return *workers
	}
	return nil
}

// hire starts workers until there are count of them.
func hire(count int) {
	staff.hiring.Lock()
	defer staff.hiring.Unlock()
	workers := slices.Clone(residents())
	for len(workers) < count {
		w := &worker{sleeper: newSleeper()}
		workers = append(workers, w)
		go w.serve()
	}
	staff.workers.Store(&workers)
}

func (w *worker) serve() {
	w.placement = newPlacement()
	for {
		w.await(w.hasWork)
		w.help()
	}
}

func (w *worker) hasWork() bool {
	s := w.seat.Load()
	return s != nil && !s.share.empty() && !s.occupied.Load()
}

func (w *worker) help() {
	s := w.seat.Load()
	if s == nil {
		return
	}
	if time.Since(w.placed) > placementPeriod {
		w.placement.avoid(s.team.core.Load())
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
