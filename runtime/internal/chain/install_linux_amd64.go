package chain

import (
	"syscall"
	"unsafe"
)

// Available says whether this platform can have routines at all.
const Available = true

// install copies code to pages that are never writable and executable at once.
func install(code []byte) unsafe.Pointer {
	pages, err := syscall.Mmap(-1, 0, len(code), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	copy(pages, code)
	if syscall.Mprotect(pages, syscall.PROT_READ|syscall.PROT_EXEC) != nil {
		_ = syscall.Munmap(pages) // the kernels will do the work
		return nil
	}
	return unsafe.Pointer(&pages[0])
}

//go:noescape
func call(code unsafe.Pointer, places *unsafe.Pointer, rows, cols int)
