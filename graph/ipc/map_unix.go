//go:build unix

package ipc

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

const canMap = true

func mapFile(handle *os.File, size int64) ([]byte, error) {
	if size > math.MaxInt {
		return nil, fmt.Errorf("its %d bytes are more than this system can address", size)
	}
	return unix.Mmap(int(handle.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED)
}

// unmap can only fail for memory that is no mapping.
func unmap(data []byte) { _ = unix.Munmap(data) }
