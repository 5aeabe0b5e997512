package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// evaluation is the eval command's settings.
type evaluation struct {
	application
	asJSON bool
}

func evalCommand() *cobra.Command {
	e := &evaluation{}
	command := &cobra.Command{
		Use:   "eval DIR --data PATH",
		Short: "Measure a trained model on data with known answers",
		Long: `Measure a trained model on data with known answers. It gives the figures that
train gives for its test set, with the loss that the run was trained on.

Columns are matched by name. Rows that the model was trained on flatter it.`,
		Example: `  rdcc eval runs/flowers --data more-flowers.xlsx
  rdcc eval runs/flowers --data - --json < more-flowers.csv`,
		Args: oneArgument("the folder of a trained run"),
		RunE: work(e.run),
	}
	e.register(command)
	jsonFlag(command, &e.asJSON)
	return command
}

func (e *evaluation) run(out *console, args []string) error {
	if e.path == "" {
		return misusef("eval needs --data PATH")
	}
	run, err := e.load(out, args[0])
	if err != nil {
		return err
	}
	set, err := run.Encoding.Read(e.path, e.format)
	if err != nil {
		return err
	}
	out.notes(set.Notes)
	switch {
	case set.Rows() == 0:
		return fmt.Errorf("%s has no rows to measure the model on", sourceName(e.path))
	case set.Y == nil && !run.Encoding.Reconstruct:
		return fmt.Errorf("%s has no values of %q to compare with: for predictions alone, use rdcc predict", sourceName(e.path), run.Encoding.Target.Name)
	}
	loss, err := trainedLoss(out, run, set)
	if err != nil {
		return err
	}
	metrics, err := run.Evaluate(set, loss)
	if err != nil {
		return err
	}
	if !e.asJSON {
		out.resultf("%d %s  %v", set.Rows(), unitOf(run.Encoding), testFiguresOf(metrics))
		return nil
	}
	out.json(struct {
		Rows       int `json:"rows"`
		TestRows   int `json:"test_rows"`
		Parameters int `json:"parameters"`
		testFigures
		WeightsSHA256 string `json:"weights_sha256"`
	}{set.Rows(), set.Rows(), run.Model.ParameterCount(), testFiguresOf(metrics), run.WeightsSHA256()})
	return nil
}

// trainedLoss builds the loss again from the flags that the run stores.
func trainedLoss(out *console, run *train.Run, set data.Set) (loss models.Loss, err error) {
	plan, _ := run.Plan()
	stored := func(name string) string { return strings.Join(plan.Settings[name], ",") }
	flags := lossFlags{name: stored("loss"), classWeights: stored("class-weights")}
	if text := stored("label-smoothing"); text != "" {
		flags.smoothing, err = strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, fmt.Errorf("the run's --label-smoothing is %q, which is not a number", text)
		}
	}
	if flags.classWeights == "balanced" {
		out.notes([]string{"The loss weighs the classes so that these rows are balanced."})
	}
	return flags.build(run, &data.Dataset{Train: set, Encoding: run.Encoding})
}
