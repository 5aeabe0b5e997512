package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
)

// checkRows is the batch size of a gradient check.
const checkRows = 4

func checkCommand() *cobra.Command {
	var options models.Options
	var asJSON bool
	command := &cobra.Command{
		Use:   "check MODEL",
		Short: "Compare a model's compiled gradients with finite differences",
		Long: `Compare a model's compiled gradients with central differences in float64, on a
random batch. MODEL is a name from the zoo or the folder of a trained run.`,
		Example: "  rdcc check mlp",
		Args:    oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error {
			if _, err := os.Stat(args[0]); err == nil {
				return nil
			}
			_, err := zoo.Find(args[0])
			return err
		},
		RunE: work(func(out *console, args []string) error {
			report, err := check(args[0], options)
			if err != nil {
				return err
			}
			if asJSON {
				out.json(report)
			} else {
				out.resultf("%v", report)
			}
			if !report.OK {
				return errors.New("the gradients do not match finite differences")
			}
			return nil
		}),
	}
	command.Flags().Uint64Var(&options.Seed, "seed", 0, "seed `N` of the weights, the batch and the elements to check")
	threadsFlag(command, &options.Threads)
	jsonFlag(command, &asJSON)
	return command
}

func check(name string, options models.Options) (*gradcheck.Report, error) {
	model, err := openModel(name, options)
	if err != nil {
		return nil, err
	}
	x, labels, err := bench.RandomBatch(model, checkRows, 1, options.Seed)
	if err != nil {
		return nil, err
	}
	// With one output, cross-entropy is constant and would check nothing.
	loss := models.CrossEntropy
	if model.Output().Size() == 1 {
		loss = models.SquaredError
	}
	objective, inputs, err := model.Objective(loss, x, labels[0])
	if err != nil {
		return nil, err
	}
	var variables []int
	for i, port := range objective.Inputs() {
		if inputs[i] != x && port.Type.DType.IsFloat() {
			variables = append(variables, i)
		}
	}
	return gradcheck.Check(objective, inputs, gradcheck.Options{Inputs: variables, Seed: options.Seed, Threads: options.Threads})
}

// openModel returns a zoo model at its default sizes, or else a trained one.
func openModel(name string, options models.Options) (*models.Model, error) {
	if entry, err := zoo.Find(name); err == nil {
		input, _ := entry.Input()
		return models.New(entry.Network(entry.Outputs()), input, options)
	}
	run, err := train.Load(name, nil, options)
	if err != nil {
		return nil, err
	}
	return run.Model, nil
}
