package pool

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// yield lets the kernel run another thread, of any process, on this core.
func yield() {
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
}

// currentCore is the core that this thread runs on, or -1.
func currentCore() int32 {
	core := int32(-1)
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0)
	return core
}

// placement keeps a worker off its caller's core. Linux likes to wake a thread
// beside its waker, and some kernels leave the two there for seconds while
// another core idles.
type placement struct{ allowed unix.CPUSet }

// newPlacement ties the goroutine to its thread, so that no other inherits the
// thread's affinity.
func newPlacement() *placement {
	runtime.LockOSThread()
	p := new(placement)
	_ = unix.SchedGetaffinity(0, &p.allowed) // an empty set turns avoid off
	return p
}

// avoid moves the thread if it is on the given core.
func (p *placement) avoid(core int32) {
	if core < 0 || core != currentCore() {
		return
	}
	others := p.allowed
	if others.Clear(int(core)); others.Count() > 0 {
		_ = unix.SchedSetaffinity(0, &others) // staying is only slower
	}
}
