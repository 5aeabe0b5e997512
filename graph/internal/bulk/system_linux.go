package bulk

import (
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Everything here is advice to the kernel: where it fails, passes are only slower.

func preferHugePages(memory []byte) {
	toPageBoundary := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(memory[toPageBoundary:], unix.MADV_HUGEPAGE)
}

func yieldCore() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }

// currentCore is the core that this thread runs on, or -1.
func currentCore() int32 {
	core := int32(-1)
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0)
	return core
}

// leaveCore moves this thread if it is on the given core, and leaves its affinity
// as it was. Some kernels let two busy threads share a core while another idles.
func leaveCore(core int32) {
	if core < 0 || core != currentCore() {
		return
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var allowed unix.CPUSet
	if unix.SchedGetaffinity(0, &allowed) != nil {
		return
	}
	others := allowed
	others.Clear(int(core))
	if others.Count() > 0 && unix.SchedSetaffinity(0, &others) == nil {
		_ = unix.SchedSetaffinity(0, &allowed)
	}
}
