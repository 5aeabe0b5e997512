package runtime

import (
	"math"
	"sync"
	"syscall"
)

// totalMemory is the machine's memory and swap, in bytes.
var totalMemory = sync.OnceValue(func() uint64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return math.MaxUint64
	}
	return (uint64(info.Totalram) + uint64(info.Totalswap)) * uint64(info.Unit) //nolint:unconvert // 32-bit systems need it
})
