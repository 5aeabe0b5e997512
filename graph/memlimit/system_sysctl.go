//go:build darwin || freebsd

package memlimit

import "golang.org/x/sys/unix"

func systemLimits(heap heapSize) []limit {
	// The first name is that of macOS, and the second that of FreeBSD.
	for _, name := range []string{"hw.memsize", "hw.physmem"} {
		if bytes, err := unix.SysctlUint64(name); err == nil {
			return []limit{machineLimit(int64(bytes), heap)}
		}
	}
	return nil
}
