package memlimit

import (
	"io/fs"
	"math"
	"os"
	"sync"
	"syscall"
)

// heapArenaBytes is the unit in which Go reserves address space for its heap.
const heapArenaBytes = 64 << 20

var (
	root       = os.DirFS("/")
	ownCgroups = sync.OnceValue(func() []cgroup { return findCgroups(root) })
)

func systemLimits(heap heapSize) []limit {
	var limits []limit
	var swap int64
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		swap = int64(info.Totalswap) * int64(info.Unit)
		limits = append(limits, machineLimit(int64(info.Totalram)*int64(info.Unit)+swap, heap))
	}

	// Without /proc there is only the runtime's own count of what it has mapped.
	status := readCounts(root, "proc/self/status")
	mapped := heap.used + heap.idle
	if allowed, ok := resourceLimit(syscall.RLIMIT_AS); ok {
		limits = append(limits, limit{
			name: "the limit on address space (ulimit -v)", allowed: allowed, used: max(status["VmSize"], mapped),
			slack: usualSlack + 2*heapArenaBytes, countsMappings: true,
		})
	}
	if allowed, ok := resourceLimit(syscall.RLIMIT_DATA); ok {
		limits = append(limits, limit{
			name: "the limit on data (ulimit -d)", allowed: allowed, used: max(status["VmData"], mapped),
			slack: usualSlack, countsMappings: true,
		})
	}
	return append(limits, cgroupLimits(root, ownCgroups(), swap, heap.used-status["RssAnon"])...)
}

// cgroupLimits returns the limits that some cgroups set. A cgroup is charged for a
// page only once it is touched, so the bytes that this process has allocated but
// not touched are added to its usage. Negative ones are idle, and can be reused.
func cgroupLimits(files fs.FS, groups []cgroup, swap, untouched int64) []limit {
	var limits []limit
	for _, group := range groups {
		if allowed, ok := group.allowed(files, swap); ok {
			used := max(group.used(files)+untouched, 0)
			limits = append(limits, limit{name: "the cgroup", allowed: allowed, used: used, slack: usualSlack})
		}
	}
	return limits
}

func resourceLimit(resource int) (bytes int64, limited bool) {
	var r syscall.Rlimit
	if syscall.Getrlimit(resource, &r) != nil || r.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(r.Cur), true
}
