package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/bench"
)

func benchCommand() *cobra.Command {
	return group("bench", "Measure speed", benchStepCommand(), benchRunCommand(), benchDiffCommand())
}

// stepTiming is the settings of bench step.
type stepTiming struct {
	workloads []bench.Workload
	threads   int
	duration  time.Duration
	asJSON    bool
	profile   bool
}

func benchStepCommand() *cobra.Command {
	t := &stepTiming{}
	command := &cobra.Command{
		Use:   "step [WORKLOAD...]",
		Short: "Time a training step",
		Long: `Time a float32 training step: forward pass, cross-entropy, reverse pass and Adam.
The time is the median. The workloads are tiny, mlp, wide, cnn, gpt and gru; the
default is all.`,
		Example: "  rdcc bench step mlp wide --threads 2",
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args) },
		RunE:    work(t.run),
	}
	for _, w := range bench.Workloads() {
		command.ValidArgs = append(command.ValidArgs, w.Name)
	}
	threadsFlag(command, &t.threads)
	command.Flags().DurationVar(&t.duration, "time", 2*time.Second, "the `TIME` to spend on each workload, such as 500ms")
	command.Flags().BoolVar(&t.profile, "profile", false, "also show the time and GFLOP/s of each kernel")
	jsonFlag(command, &t.asJSON)
	return command
}

func (t *stepTiming) validate(names []string) error {
	if t.duration < 0 {
		return fmt.Errorf("--time cannot be negative, but is %v", t.duration)
	}
	if len(names) == 0 {
		t.workloads = bench.Workloads()
	}
	for _, name := range names {
		w, err := bench.Find(name)
		if err != nil {
			return err
		}
		t.workloads = append(t.workloads, w)
	}
	return nil
}

func (t *stepTiming) run(out *console, _ []string) error {
	for i, w := range t.workloads {
		r, err := bench.Step(w, t.threads, t.duration)
		var kernels []bench.KernelResult
		if err == nil && t.profile {
			kernels, err = bench.Profile(w, t.threads, t.duration)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", w.Name, err)
		}
		if t.asJSON {
			out.json(struct {
				bench.StepResult
				Profile []bench.KernelResult `json:"profile,omitempty"`
			}{r, kernels})
			continue
		}
		if i == 0 || t.profile {
			out.resultf("workload  parameters    step_ms  compile_ms  allocs_per_step  threads  kernels")
		}
		out.resultf("%-8s  %10d  %9.4f  %10.1f  %15d  %7d  %s",
			r.Workload, r.Parameters, r.StepMS, r.CompileMS, r.AllocsPerStep, r.Threads, r.Kernels)
		if t.profile {
			printProfile(out, kernels)
		}
	}
	return nil
}

func printProfile(out *console, kernels []bench.KernelResult) {
	out.resultf("\n       ms   share  GFLOP/s  calls  kernel")
	for _, k := range kernels {
		out.resultf("%9.4f  %5.1f%%  %7.1f  %5d  %s  %s", k.MS, 100*k.Share, k.GFLOPS, k.Calls, k.Kernel, k.Shapes)
	}
	out.resultf("")
}
