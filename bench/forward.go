package bench

import (
	"time"

	"github.com/rdcc/rdcc/runtime"
)

// ForwardResult is the measurement of a model's forward calls.
type ForwardResult struct {
	CallMS float64 `json:"call_ms"` // the median
	// AllocsPerCall is the whole process's mean, rounded down as in Go's benchmarks.
	AllocsPerCall uint64 `json:"allocs_per_call"`
}

// Forward times the runs of an instance for about the given duration, once it is warm.
func Forward(instance *runtime.Instance, duration time.Duration) (ForwardResult, error) {
	if _, err := timeSteps(instance.Run, warmUpSteps, 0); err != nil {
		return ForwardResult{}, err
	}
	before := allocations()
	times, err := timeSteps(instance.Run, leastSteps, duration)
	if err != nil {
		return ForwardResult{}, err
	}
	allocated := allocations() - before
	return ForwardResult{CallMS: milliseconds(median(times)), AllocsPerCall: allocated / uint64(len(times))}, nil
}

// ProfileForward is [Profile] for the runs of an instance.
func ProfileForward(instance *runtime.Instance, duration time.Duration) ([]KernelResult, error) {
	return profile(instance.Profile, duration)
}
