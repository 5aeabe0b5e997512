// Rdcc serves training steps and gradients in rdcc. With the setting "profile" it
// prints where the time of one goes instead.
package main

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/bench/peers/steps/serve"
	"github.com/rdcc/rdcc/runtime"
)

func main() { serve.Main(build) }

// A workload is a step to serve, with the means to look inside it.
type workload struct {
	serve.Trainer
	profile func(labelSet int) ([]runtime.Timing, error)
}

func build(name string, settings []string) (serve.Trainer, error) {
	prepare := training
	if _, isGradient := problems[name]; isGradient {
		prepare = gradient
	}
	w, err := prepare(name)
	if err != nil {
		return serve.Trainer{}, err
	}
	if slices.Contains(settings, "profile") {
		if err := w.printProfile(name); err != nil {
			return serve.Trainer{}, err
		}
		os.Exit(0)
	}
	w.FLOPs = func() (total float64, err error) {
		timings, err := w.profile(0)
		for _, timing := range timings {
			total += timing.FLOPs
		}
		return total, err
	}
	return w.Trainer, nil
}

func (w workload) printProfile(name string) error {
	const warmUp, least, most, duration = 2, 7, 500, 500 * time.Millisecond
	var runs [][]runtime.Timing
	start := time.Now()
	for len(runs) < least || len(runs) < most && time.Since(start) < duration {
		timings, err := w.profile(len(runs) % serve.LabelSets)
		if err != nil {
			return err
		}
		runs = append(runs, timings)
	}
	kernels, total := bench.Summarize(runs[warmUp:]), 0.0
	for _, k := range kernels {
		total += k.MS
	}
	fmt.Printf("%s: %.4f ms in %d steps\n       ms   share  GFLOP/s  calls  kernel\n", name, total, len(runs[0]))
	for _, k := range kernels {
		fmt.Printf("%9.4f  %5.1f%%  %7.1f  %5d  %s  %s\n", k.MS, 100*k.Share, k.GFLOPS, k.Calls, k.Kernel, k.Shapes)
	}
	return nil
}
