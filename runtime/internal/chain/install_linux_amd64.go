package chain

import (
	"syscall"
	"unsafe"
)

const available = true

// install copies the nth routine to pages that are never writable and executable at once.
func install(code []byte, n int) unsafe.Pointer {
	// If every routine began a page, they would all compete for the same sets of the caches.
	const page, line, stride = 4096, 64, 13
	spareLines := (-len(code) & (page - 1)) / line
	offset := n * stride % (spareLines + 1) * line
	pages, err := syscall.Mmap(-1, 0, offset+len(code), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	copy(pages[offset:], code)
	if syscall.Mprotect(pages, syscall.PROT_READ|syscall.PROT_EXEC) != nil {
		_ = syscall.Munmap(pages) // the kernels will do the work
		return nil
	}
	return unsafe.Pointer(&pages[offset])
}

//go:noescape
func call(code unsafe.Pointer, places *unsafe.Pointer, frame unsafe.Pointer, rows, cols int)
