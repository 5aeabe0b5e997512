package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/lower"
)

// callTiming is the settings of bench run.
type callTiming struct {
	invocation
	duration time.Duration
	asJSON   bool
	profile  bool
}

// callReport is the line that bench run prints.
type callReport struct {
	Model string `json:"model"`
	bench.ForwardResult
	FirstMS float64              `json:"first_ms"`
	Threads int                  `json:"threads"`
	Kernels string               `json:"kernels"`
	Profile []bench.KernelResult `json:"profile,omitempty"`
}

func benchRunCommand() *cobra.Command {
	t := &callTiming{}
	command := &cobra.Command{
		Use:   "run MODEL --inputs IN.npz",
		Short: "Time a forward call of a model",
		Long: `Time the call that "rdcc run" makes. call_ms is the median of warm calls, with the
inputs bound and the outputs written to memory. first_ms is the time from opening
the model to its first result.

` + modelHelp(),
		Example: "  rdcc bench run model.onnx --inputs in.npz --threads 2",
		Args:    oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args[0]) },
		RunE:    work(t.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&t.inputs, "inputs", "", "an .npz `FILE` with an array for each input")
	t.weights.register(command)
	threadsFlag(command, &t.options.Threads)
	flags.DurationVar(&t.duration, "time", 2*time.Second, "the `TIME` to spend on calls, such as 500ms")
	flags.BoolVar(&t.profile, "profile", false, "also show the time and GFLOP/s of each kernel")
	jsonFlag(command, &t.asJSON)
	return command
}

func (t *callTiming) validate(model string) error {
	switch {
	case t.inputs == "":
		return errors.New("bench run needs --inputs IN.npz")
	case t.duration < 0:
		return fmt.Errorf("--time cannot be negative, but is %v", t.duration)
	}
	return checkModelName(model)
}

func (t *callTiming) run(out *console, args []string) error {
	inputs, err := call.ReadFile(t.inputs)
	if err != nil {
		return err
	}
	start := time.Now()
	forward, err := t.firstCall(out, args[0], inputs)
	if err != nil {
		return err
	}
	report := callReport{Model: args[0], FirstMS: 1000 * time.Since(start).Seconds(), Kernels: forward.Kernels}
	report.Threads = min(cmp.Or(t.options.Threads, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
	out.notes(forward.Notes)

	if report.ForwardResult, err = bench.Forward(forward.Instance, t.duration); err != nil {
		return err
	}
	if t.profile {
		if report.Profile, err = bench.ProfileForward(forward.Instance, t.duration); err != nil {
			return err
		}
	}
	t.print(out, report)
	return nil
}

func (t *callTiming) firstCall(out *console, model string, inputs call.Arrays) (*call.Bound, error) {
	function, err := t.open(out, model, inputs)
	if err != nil {
		return nil, err
	}
	forward, err := function.Bind(inputs, nil, lower.Options{Threads: t.options.Threads})
	if err != nil {
		return nil, err
	}
	return forward, forward.Run()
}

func (t *callTiming) print(out *console, r callReport) {
	if t.asJSON {
		out.json(r)
		return
	}
	out.resultf("   call_ms  first_ms  allocs_per_call  threads  kernels  model")
	out.resultf("%10.4f  %8.1f  %15d  %7d  %-7s  %s", r.CallMS, r.FirstMS, r.AllocsPerCall, r.Threads, r.Kernels, r.Model)
	if t.profile {
		printProfile(out, r.Profile)
	}
}
