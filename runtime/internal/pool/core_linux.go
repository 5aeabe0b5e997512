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

// threadCores returns the cores on which this thread may run, or none if it cannot tell.
func threadCores() (s coreSet) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_GETAFFINITY, 0, unsafe.Sizeof(s), uintptr(unsafe.Pointer(&s)))
	return s
}

func setThreadCores(s coreSet) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_SETAFFINITY, 0, unsafe.Sizeof(s), uintptr(unsafe.Pointer(&s))) // a failure only costs speed
}

// currentCore is the core that this thread runs on, or -1.
func currentCore() int32 {
	core := int32(-1)
	if getcpu != 0 {
		_, _, _ = syscall.RawSyscall(getcpu, uintptr(unsafe.Pointer(&core)), 0, 0)
	}
	return core
}

// leaveCore moves this thread to another of its cores, if it is on the given one.
// Linux likes to wake a thread beside its waker, and some kernels leave the two
// there for seconds while another core idles.
//
// Taking the core out of the thread's set moves the thread at once, and the whole
// set is then put back. Nothing is remembered, so a set that the user has changed
// since the last move is respected.
func leaveCore(core int32) {
	if core < 0 || int(core) >= 64*len(coreSet{}) || core != currentCore() {
		return
	}
	allowed := threadCores()
	others := allowed
	others[core/64] &^= 1 << (core % 64)
	if others == (coreSet{}) {
		return
	}
	setThreadCores(others)
	if threadCores() == others { // otherwise someone has just chosen a set, which stands
		setThreadCores(allowed)
	}
}
