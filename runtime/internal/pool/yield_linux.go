package pool

import "syscall"

// yield lets the kernel run another thread, of any process, on this core.
func yield() {
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
}
