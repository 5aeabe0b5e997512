package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// recallTraining takes up the optimiser and the loss that a run was trained with.
func (c *compilation) recallTraining(out *console, run *train.Run) error {
	plan, trained := run.Plan()
	if !trained {
		return nil
	}
	if len(plan.Settings[modelSetting]) == 0 || run.Encoding == nil {
		out.progressf("This run was trained from Go, so it gets Adam and the model's usual loss. ship.Options can set others.")
		return nil
	}
	t, err := storedTraining(resolveSettings(plan, c.dir))
	if err != nil {
		return err
	}
	c.options.Optimizer, err = t.optimizer.build(plan.Steps)
	if err != nil {
		return err
	}
	dataset := &data.Dataset{Encoding: run.Encoding}
	if t.loss.classWeights == "balanced" {
		if err := checkNotInput(c.path, t.path, t.data.Test); err != nil {
			return err
		}
		_, dataset, err = (&model{trained: run}).withData(t.path, t.data)
		if err == nil && dataset.Fingerprint() != plan.Data {
			err = train.ErrDataChanged
		}
		if err != nil {
			return fmt.Errorf("the run's --class-weights balanced come from its data: %w", err)
		}
	}
	c.options.Loss, err = t.loss.build(run, dataset)
	return err
}

// storedTraining replays the flags that a run was trained with. The plan comes from [resolveSettings].
func storedTraining(plan train.Plan) (*training, error) {
	t := &training{}
	t.register(&cobra.Command{})
	t.data.Seed = plan.Seed
	for name, values := range plan.Settings {
		if t.flags.Lookup(name) == nil {
			continue
		}
		if err := t.restoreFlag(name, values); err != nil {
			return nil, fmt.Errorf("the run's stored --%s: %w", name, err)
		}
	}
	return t, cmp.Or(t.optimizer.validate(), t.loss.validate())
}
