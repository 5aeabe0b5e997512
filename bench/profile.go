package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rdcc/rdcc/runtime"
)

// KernelResult is the time that a training step or a forward call spends in one kernel, on
// operands of one shape.
type KernelResult struct {
	Kernel string  `json:"kernel"`
	Shapes string  `json:"shapes"`
	Calls  int     `json:"calls"`
	MS     float64 `json:"ms"`     // the sum of the calls' medians
	Share  float64 `json:"share"`  // of all kernels' time, from 0 to 1
	GFLOPS float64 `json:"gflops"` // per second
}

// mostProfiledSteps bounds the memory that a profile of a tiny step takes.
const mostProfiledSteps = 2000

// Profile times a workload's kernels for about the given duration, and lists
// the costliest first. No threads means every core.
func Profile(w Workload, threads int, duration time.Duration) ([]KernelResult, error) {
	s, err := w.start(threads)
	if err != nil {
		return nil, err
	}
	return profile(func() ([]runtime.Timing, error) { return s.trainer.Profile(s.next()) }, duration)
}

func profile(run func() ([]runtime.Timing, error), duration time.Duration) ([]KernelResult, error) {
	var runs [][]runtime.Timing
	for start := time.Now(); len(runs) < warmUpSteps+leastSteps || time.Since(start) < duration && len(runs) < mostProfiledSteps; {
		timings, err := run()
		if err != nil {
			return nil, err
		}
		runs = append(runs, timings)
	}
	return Summarize(runs[warmUpSteps:]), nil
}

// Summarize adds up the timings of at least one run of a program by kernel and
// shape, and lists the costliest first.
func Summarize(runs [][]runtime.Timing) []KernelResult {
	var results []KernelResult
	index, times, total := map[[2]string]int{}, make([]time.Duration, len(runs)), 0.0
	for step, timing := range runs[0] {
		key := [2]string{runtime.Describe(timing.Step), shapesOf(timing.Step)}
		if _, known := index[key]; !known {
			index[key], results = len(results), append(results, KernelResult{Kernel: key[0], Shapes: key[1]})
		}
		for i, run := range runs {
			times[i] = run[step].Time
		}
		r, ms := &results[index[key]], milliseconds(median(times))
		r.Calls, r.MS, r.GFLOPS, total = r.Calls+1, r.MS+ms, r.GFLOPS+timing.FLOPs, total+ms
	}
	const resolution = 1e-6 // a coarse clock may see no time pass
	for i, r := range results {
		results[i].Share, results[i].GFLOPS = r.MS/max(total, resolution), r.GFLOPS/max(r.MS, resolution)/1e6
	}
	slices.SortStableFunc(results, func(a, b KernelResult) int { return cmp.Compare(b.MS, a.MS) })
	return results
}

func shapesOf(s runtime.Step) string {
	var shapes [][]int
	reads, _ := s.Operands()
	for _, v := range reads {
		shapes = append(shapes, v.Shape)
	}
	if len(shapes) == 0 {
		shapes = [][]int{{s.Fused().Rows, s.Fused().Cols}}
	}
	words := make([]string, len(shapes))
	for i, shape := range shapes {
		words[i] = strings.ReplaceAll(fmt.Sprint(shape), " ", ",")
	}
	return strings.Join(words, " ")
}
