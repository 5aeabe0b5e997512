//go:build linux

package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// confine limits the processes that this goroutine starts to so many cores.
func confine(threads int) (cores []int, err error) {
	runtime.LockOSThread()
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return nil, err
	}
	for core := 0; len(cores) < min(threads, allowed.Count()); core++ {
		if allowed.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores, bind(0, cores...)
}

func bind(thread int, cores ...int) error {
	var set unix.CPUSet
	for _, core := range cores {
		set.Set(core)
	}
	return unix.SchedSetaffinity(thread, &set)
}

// threadTimes maps each thread of a process to the nanoseconds that it has run.
func threadTimes(process int) map[int]int64 {
	times := map[int]int64{}
	entries, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", process)) // none, if it has ended
	for _, entry := range entries {
		thread, _ := strconv.Atoi(entry.Name())
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%d/schedstat", process, thread))
		first, _, _ := strings.Cut(string(text), " ")
		times[thread], _ = strconv.ParseInt(first, 10, 64)
	}
	return times
}

// spread gives each thread, busiest first, the place that has the least load so far.
func spread(loads map[int]int64, places int) map[int]int {
	threads := slices.SortedFunc(maps.Keys(loads), func(a, b int) int { return cmp.Or(cmp.Compare(loads[b], loads[a]), a-b) })
	totals, placed := make([]int64, places), map[int]int{}
	for _, thread := range threads {
		if loads[thread] > 0 {
			placed[thread] = slices.Index(totals, slices.Min(totals))
			totals[placed[thread]] += loads[thread]
		}
	}
	return placed
}

// field reads one value from a file of "name: value" lines.
func field(path, name string) string {
	text, _ := os.ReadFile(path) // a missing file has no fields
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func processor() string { return cmp.Or(field("/proc/cpuinfo", "model name"), runtime.GOARCH) }

// peakMiB is the most memory that a process has had resident.
func peakMiB(process int) (float64, error) {
	kiB, err := strconv.ParseFloat(strings.TrimSuffix(field(fmt.Sprintf("/proc/%d/status", process), "VmHWM"), " kB"), 64)
	return kiB / 1024, err
}

const peakProgram = "gemm.test"

var rate = regexp.MustCompile(`([\d.]+) GFLOP/s`)

// peakGFLOPS is the best of several runs of the innermost matrix kernel, on
// operands that never leave the first cache.
func (o *options) peakGFLOPS() (best float64, err error) {
	command := exec.Command(o.cache.Path(peakProgram), "-test.run=^$", "-test.bench=^BenchmarkPeak$", "-test.benchtime=30ms", "-test.count=5")
	command.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(o.threads))
	output, err := command.Output()
	if err != nil {
		return 0, fmt.Errorf("BenchmarkPeak: %w", err)
	}
	for _, match := range rate.FindAllSubmatch(output, -1) {
		value, _ := strconv.ParseFloat(string(match[1]), 64)
		best = max(best, value)
	}
	if best == 0 {
		return 0, fmt.Errorf("BenchmarkPeak gave no rate: %s", output)
	}
	return best, nil
}
