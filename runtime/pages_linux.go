package runtime

import "syscall"

// preferHugePages asks for fewer misses in the TLB, which are dear in a virtual machine.
func preferHugePages(block []byte) {
	if len(block) >= leastHugeBytes {
		_ = syscall.Madvise(block[toBoundary(block, syscall.Getpagesize()):], syscall.MADV_HUGEPAGE) // it is only advice
	}
}
