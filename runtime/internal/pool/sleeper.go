package pool

import (
	"sync/atomic"
	"time"
)

const (
	// spinPolls is a few microseconds of polling.
	spinPolls = 2000
	// spinTime outlasts the serial gaps within a training step and between two.
	// Waking a thread costs tens of microseconds, and on a busy virtual machine so
	// much more that with a shorter time two threads would take turns to fall asleep.
	spinTime = 2 * time.Millisecond
)

// sleeper lets one goroutine wait for a condition that others bring about.
type sleeper struct {
	asleep atomic.Bool
	wakeup chan struct{}
}

func newSleeper() sleeper { return sleeper{wakeup: make(chan struct{}, 1)} }

// await returns once it has seen ready hold. Whoever makes it hold calls wake.
func (s *sleeper) await(ready func() bool) {
	for !spin(ready) && !spinAndYield(ready) {
		s.asleep.Store(true)
		if ready() && s.asleep.CompareAndSwap(true, false) {
			return
		}
		<-s.wakeup
	}
}

func (s *sleeper) wake() {
	if s.asleep.Load() && s.asleep.CompareAndSwap(true, false) {
		s.wakeup <- struct{}{}
	}
}

func spin(ready func() bool) bool {
	for range spinPolls {
		if ready() {
			return true
		}
	}
	return false
}

// spinAndYield goes on polling, but offers the core to any thread with real work.
func spinAndYield(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < spinTime; {
		yield()
		if spin(ready) {
			return true
		}
	}
	return false
}
