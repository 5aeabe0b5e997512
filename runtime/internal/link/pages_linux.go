package link

import "syscall"

// PreferHugePages asks for fewer misses in the TLB, which are dear in a virtual machine.
func PreferHugePages(block []byte) {
	if len(block) >= LeastHugeBytes {
		_ = syscall.Madvise(block[ToBoundary(block, syscall.Getpagesize()):], syscall.MADV_HUGEPAGE) // it is only advice
	}
}
