package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/bench"
)

// diffTiming is the settings of bench diff.
type diffTiming struct {
	shape        string
	ops, threads int
	asJSON       bool
}

func benchDiffCommand() *cobra.Command {
	t := &diffTiming{}
	command := &cobra.Command{
		Use:   "diff",
		Short: "Time the differentiation of a large circuit",
		Long: `Build a circuit of add, mul, neg and copy gates, and time each stage once:

  diff_ms      the bare optic: the functor and its adaptation, over those four gates
  layer_ms     sorting the bare optic's result into layers
  gradient_ms  rdc.Gradient, which is what programs call, on the same circuit

Allow about 400 bytes of memory for each operation.`,
		Example: "  rdcc bench diff --ops 10000000 --shape random --threads 2",
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args) },
		RunE:    work(t.run),
	}
	countFlag(command, &t.ops, "ops", 1_000_000, "operations in the circuit")
	choiceFlag(command, &t.shape, "shape", "chain", []string{"chain", "tree", "random"}, "the circuit's shape")
	threadsFlag(command, &t.threads)
	jsonFlag(command, &t.asJSON)
	return command
}

func (t *diffTiming) validate(args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("bench diff takes only flags, but was given %q", args[0])
	}
	if t.threads > bench.MaxDiffThreads {
		return fmt.Errorf("--threads can be at most %d, but is %d", bench.MaxDiffThreads, t.threads)
	}
	return bench.CheckCircuit(t.shape, t.ops)
}

func (t *diffTiming) run(out *console, _ []string) error {
	r, err := bench.Diff(t.shape, t.ops, t.threads)
	if err != nil {
		return err
	}
	if t.asJSON {
		out.json(r)
		return nil
	}
	out.resultf("shape         ops  build_ms   diff_ms  layer_ms  peak_bytes_per_op  threads  gradient_ms")
	out.resultf("%-6s  %9d  %8.1f  %8.1f  %8.1f  %17.0f  %7d  %11.1f",
		r.Shape, r.Ops, r.BuildMS, r.DiffMS, r.LayerMS, r.PeakBytesPerOp, r.Threads, r.GradientMS)
	return nil
}
