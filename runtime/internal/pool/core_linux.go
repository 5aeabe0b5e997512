package pool

import (
	"runtime"
	"syscall"
	"unsafe"
)

// yield lets the kernel run another thread, of any process, on this core.
func yield() {
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
}

// getcpu is a system call that package syscall does not name everywhere.
var getcpu = map[string]uintptr{"amd64": 309, "arm64": 168}[runtime.GOARCH]

// coreSet has a bit for each core.
type coreSet [16]uint64

// affinity gets or sets the thread's cores. A failure only costs speed.
func (s *coreSet) affinity(call uintptr) {
	_, _, _ = syscall.RawSyscall(call, 0, unsafe.Sizeof(*s), uintptr(unsafe.Pointer(s)))
}

// currentCore is the core that this thread runs on, or -1.
func currentCore() int32 {
	core := int32(-1)
	if getcpu != 0 {
		_, _, _ = syscall.RawSyscall(getcpu, uintptr(unsafe.Pointer(&core)), 0, 0)
	}
	return core
}

// placement keeps a worker off its caller's core. Linux likes to wake a thread
// beside its waker, and some kernels leave the two there for seconds while
// another core idles.
type placement struct{ allowed coreSet }

// newPlacement ties the goroutine to its thread, so that no other inherits the
// thread's affinity.
func newPlacement() *placement {
	runtime.LockOSThread()
	p := new(placement)
	p.allowed.affinity(syscall.SYS_SCHED_GETAFFINITY)
	return p
}

// avoid moves the thread if it is on the given core.
func (p *placement) avoid(core int32) {
	if core < 0 || int(core) >= 64*len(p.allowed) || core != currentCore() {
		return
	}
	others := p.allowed
	if others[core/64] &^= 1 << (core % 64); others != (coreSet{}) {
		others.affinity(syscall.SYS_SCHED_SETAFFINITY)
	}
}
