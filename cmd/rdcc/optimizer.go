package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
)

const (
	usualMomentum = 0.9
	// The step schedule spends a third of the run at each of three rates.
	decayStages = 3
	decayFactor = 0.1
)

// optimizerFlags say how gradients change the weights.
type optimizerFlags struct {
	name, schedule              string
	rate, momentum, decay, clip float64
	warmUp                      int
	lazy                        bool
	given                       func(flag string) bool
}

func (f *optimizerFlags) register(command *cobra.Command) {
	f.given = command.Flags().Changed
	choiceFlag(command, &f.name, "optimizer", "adam", []string{"sgd", "momentum", "adam", "adamw", "rmsprop"}, "the optimiser")
	numberFlag(command, &f.rate, "lr", 0.001, positive, "the learning rate")
	numberFlag(command, &f.momentum, "momentum", 0, fraction, "momentum, or Adam's first beta (default 0.9, but 0 for sgd and rmsprop)")
	numberFlag(command, &f.decay, "weight-decay", 0, notNegative, "weight decay (default 0, but 0.01 for adamw)")
	command.Flags().BoolVar(&f.lazy, "lazy", false, "update only the rows of an embedding that a batch uses")
	numberFlag(command, &f.clip, "clip", 0, notNegative, "the greatest length of all gradients together (default no limit)")
	choiceFlag(command, &f.schedule, "schedule", "constant", []string{"constant", "cosine", "step"}, "how the rate changes")
	wholeFlag(command, &f.warmUp, "warmup", 0, "steps over which the rate rises, before the schedule starts")
}

func (f *optimizerFlags) validate() error {
	if !f.given("momentum") && !slices.Contains([]string{"sgd", "rmsprop"}, f.name) {
		f.momentum = usualMomentum
	}
	if f.name == "momentum" && f.momentum == 0 {
		return errors.New("--optimizer momentum needs a --momentum above 0; without it, use sgd")
	}
	return nil
}

// build returns the optimiser for a run of so many steps.
func (f *optimizerFlags) build(steps int) (models.Optimizer, error) {
	if f.warmUp > steps {
		return nil, misusef("--warmup %d is longer than the whole run of %d steps", f.warmUp, steps)
	}
	optimizer := f.optimizer(f.scheduleFor(steps))
	if f.lazy {
		optimizer = models.Lazy{Optimizer: optimizer}
	}
	if f.clip > 0 {
		optimizer = models.Clipped{Optimizer: optimizer, Norm: f.clip}
	}
	return optimizer, nil
}

func (f *optimizerFlags) optimizer(schedule models.Schedule) models.Optimizer {
	adam := models.Adam{Rate: f.rate, Betas: [2]float64{f.momentum, 0.999}, WeightDecay: f.decay, Schedule: schedule}
	switch f.name {
	case "sgd", "momentum":
		return models.SGD{Rate: f.rate, Momentum: f.momentum, WeightDecay: f.decay, Schedule: schedule}
	case "rmsprop":
		return models.RMSProp{Rate: f.rate, Momentum: f.momentum, WeightDecay: f.decay, Schedule: schedule}
	case "adamw":
		// AdamW reads a decay of 0 as its default, and without decay it is Adam.
		if f.decay > 0 || !f.given("weight-decay") {
			return models.AdamW(adam)
		}
	}
	return adam
}

func (f *optimizerFlags) scheduleFor(steps int) (schedule models.Schedule) {
	left := max(1, steps-f.warmUp)
	switch f.schedule {
	case "cosine":
		schedule = models.Cosine(left, 0)
	case "step":
		schedule = models.StepDecay((left-1)/decayStages+1, decayFactor)
	}
	if f.warmUp > 0 {
		return models.WarmUp(f.warmUp, schedule)
	}
	return schedule
}
