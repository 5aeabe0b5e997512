package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/gradcheck"
)

// checkRows is the batch size of a gradient check.
const checkRows = 4

func checkCommand() *cobra.Command {
	var options models.Options
	var asJSON bool
	var path string
	var weights weightFlags
	command := &cobra.Command{
		Use:   "check MODEL",
		Short: "Compare a model's compiled gradients with finite differences",
		Long: `Compare a model's compiled gradients with central differences in float64, on a
random batch, or with --data on its first rows. The loss is the one that the model
declares, or else the usual one.

` + modelHelp(),
		Example: "  rdcc check mlp\n  rdcc check net.rdc --json",
		Args:    oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error { return checkModelName(args[0]) },
		RunE: work(func(out *console, args []string) error {
			report, err := check(out, args[0], path, &weights, options)
			if err != nil {
				return err
			}
			if asJSON {
				out.json(report)
			} else if !report.Undefined { // or else there is nothing to add to the error
				out.resultf("%v", report)
			}
			return failureOf(report)
		}),
	}
	command.Flags().SortFlags = false
	seedFlag(command, &options.Seed, "seed of the weights, the batch and the elements to check")
	sizingFlag(command, &path)
	weights.register(command)
	threadsFlag(command, &options.Threads)
	jsonFlag(command, &asJSON)
	return command
}

func failureOf(report *gradcheck.Report) error {
	switch {
	case report.OK:
		return nil
	case report.Undefined:
		return errors.New("the loss is NaN or infinite on a random batch, so its gradients cannot be checked; " +
			"look for a log or root of a negative number, a division by 0, or an overflow")
	case slices.ContainsFunc(report.Inputs, func(in gradcheck.InputReport) bool { return in.Verdict == gradcheck.Fault }):
		return errors.New("the gradients do not match finite differences")
	}
	return errors.New("every gradient is too small beside the loss's rounding to be compared")
}

// useFirstRows replaces a random batch with real rows, of which a short set gives some twice.
func useFirstRows(batch *data.Set, set data.Set) error {
	rows := make([]int, checkRows)
	for i := range rows {
		rows[i] = i % set.Rows()
	}
	*batch = data.Set{}
	return set.Gather(rows, batch)
}

func check(out *console, name, path string, weights *weightFlags, options models.Options) (*gradcheck.Report, error) {
	run, dataset, err := weights.openRun(out, name, path, "", options)
	if err != nil {
		return nil, err
	}
	batch, loss, err := run.Rehearsal(checkRows, options.Seed)
	if err != nil {
		return nil, err
	}
	if dataset != nil {
		if err := useFirstRows(&batch, dataset.Train); err != nil {
			return nil, err
		}
	}
	objective, inputs, err := run.Model.ObjectiveMany(loss, batch.Inputs(), batch.Y)
	if err != nil {
		return nil, err
	}
	var variables []int // which follow the batch's inputs and y
	for i, port := range objective.Inputs() {
		if i > len(batch.Inputs()) && port.Type.DType.IsFloat() {
			variables = append(variables, i)
		}
	}
	if len(variables) == 0 {
		return nil, errors.New("the loss depends on no parameter, so there is no gradient to check")
	}
	return gradcheck.Check(objective, inputs, gradcheck.Options{Inputs: variables, Seed: options.Seed, Threads: options.Threads})
}
