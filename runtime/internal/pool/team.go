// Package pool runs the tasks of a kernel on resident workers.
//
// The workers belong to the process. A [Team] borrows idle ones for a run and
// goes on alone if there are none. A task belongs to nobody until it is
// claimed, so a worker that is asleep or descheduled delays nothing that it has
// not started.
package pool

import (
	"math"
	"runtime"
	"sync/atomic"
)

// Job is work that divides into independent tasks. Calls of Do that overlap in
// time have different values of worker.
type Job interface{ Do(task, worker int) }

// Team is a handle on the workers for one goroutine at a time. It needs no
// closing.
type Team struct {
	slots   []slot    // slot 0 is the caller's
	helpers []*worker // borrowed between Begin and End
	caller  sleeper
	core    atomic.Int32 // that the caller was last seen on
	located bool         // core has been set since Begin
	_       cachePad

	// A worker reads these only while it holds an unfinished task, which keeps
	// For from returning and so from changing them.
	job   Job
	first int

	unfinished atomic.Int64
	_          cachePad
}

// New returns a team of at most GOMAXPROCS threads, the caller's included.
// Zero asks for them all.
func New(threads int) *Team {
	limit := runtime.GOMAXPROCS(0)
	if threads <= 0 || threads > limit {
		threads = limit
	}
	t := &Team{slots: make([]slot, threads), helpers: make([]*worker, 0, threads-1), caller: newSleeper()}
	for i := range t.slots {
		t.slots[i].team = t
		t.slots[i].index = i
	}
	if threads > 1 {
		startWorkers(limit - 1)
	}
	return t
}

// Size is the most threads that the team uses.
func (t *Team) Size() int { return len(t.slots) }

// Begin borrows idle workers until [Team.End].
func (t *Team) Begin() {
	t.located = false
	for _, w := range allWorkers() {
		next := len(t.helpers) + 1
		if next == len(t.slots) {
			return
		}
		if w.slot.CompareAndSwap(nil, &t.slots[next]) {
			t.helpers = append(t.helpers, w)
		}
	}
}

// End gives the workers back.
func (t *Team) End() {
	for _, w := range t.helpers {
		w.slot.Store(nil)
	}
	t.helpers = t.helpers[:0]
}

// For calls job.Do once for each task in [0, tasks) and returns when all have
// finished. It allocates nothing. The caller is worker 0, and outside Begin and
// End the only one. Do must not call For on the same team.
func (t *Team) For(tasks int, job Job) {
	if tasks <= 1 || len(t.helpers) == 0 {
		for task := range tasks {
			job.Do(task, 0)
		}
		return
	}
	if !t.located {
		t.core.Store(currentCore())
		t.located = true
	}
	t.job = job
	for t.first = 0; t.first < tasks; {
		round := min(tasks-t.first, math.MaxInt32) // a share counts in 32 bits
		t.distribute(round)
		if !t.slots[0].work() {
			t.caller.await(func() bool { return t.unfinished.Load() == 0 })
		}
		t.first += round
	}
	t.job = nil
}

// distribute gives each thread a contiguous share, the same one every time, so that
// it meets data that is already in its cache.
func (t *Team) distribute(tasks int) {
	t.unfinished.Store(int64(tasks))
	threads := min(len(t.helpers)+1, tasks)
	bound := func(i int) uint64 { return uint64(tasks) * uint64(i) / uint64(threads) }
	for i := threads - 1; i >= 0; i-- {
		t.slots[i].share.set(bound(i), bound(i+1))
	}
	for _, w := range t.helpers[:threads-1] {
		w.wake()
	}
}
