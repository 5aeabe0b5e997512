package bench

import (
	"runtime"
	"slices"
	"time"
)

// StepResult is the measurement of one workload.
type StepResult struct {
	Workload   string  `json:"workload"`
	Parameters int     `json:"parameters"`
	StepMS     float64 `json:"step_ms"` // the median
	// CompileMS is the time of the first step, which builds, differentiates and
	// compiles the diagram and allocates its memory, and then runs it.
	CompileMS float64 `json:"compile_ms"`
	// AllocsPerStep is the whole process's mean, rounded down as in Go's benchmarks.
	AllocsPerStep uint64 `json:"allocs_per_step"`
	Threads       int    `json:"threads"`
	Kernels       string `json:"kernels"`
}

const (
	labelSets   = 64 // labels change each step, so that gradients never vanish
	warmUpSteps = 5
	leastSteps  = 10
)

// Step times a workload's training steps for about the given duration.
// No threads means every core.
func Step(w Workload, threads int, duration time.Duration) (StepResult, error) {
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	s, err := w.start(threads)
	if err != nil {
		return StepResult{}, err
	}
	step := func() error {
		_, err := s.trainer.Step(s.next())
		return err
	}
	first, err := timeSteps(step, warmUpSteps, 0)
	if err != nil {
		return StepResult{}, err
	}
	before := allocations()
	times, err := timeSteps(step, leastSteps, duration)
	if err != nil {
		return StepResult{}, err
	}
	allocated := allocations() - before
	return StepResult{
		Workload: w.Name, Parameters: s.model.ParameterCount(),
		StepMS: milliseconds(median(times)), CompileMS: milliseconds(first[0]),
		AllocsPerStep: allocated / uint64(len(times)),
		Threads:       threads, Kernels: s.trainer.Kernels(),
	}, nil
}

// timeSteps repeats a step until both the count and the duration are reached.
func timeSteps(step func() error, count int, duration time.Duration) ([]time.Duration, error) {
	times := make([]time.Duration, 0, 1024)
	for total := time.Duration(0); len(times) < count || total < duration; {
		start := time.Now()
		if err := step(); err != nil {
			return nil, err
		}
		elapsed := time.Since(start)
		times, total = append(times, elapsed), total+elapsed
	}
	return times, nil
}

func allocations() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
