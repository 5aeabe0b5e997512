package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// The settings that zeros in [Options] stand for.
const (
	DefaultEpochs = 20
	DefaultBatch  = 64
)

// Options says how to train. The zero value is ready to use.
type Options struct {
	Epochs int
	Steps  int // if not 0, it replaces Epochs
	Batch  int

	Optimizer models.Optimizer // nil means Adam
	// Loss, if nil, is the one that a .rdc network declares. Failing that it is
	// cross-entropy for integer targets, and otherwise squared error.
	Loss models.Loss

	Seed    uint64
	Threads int // 0 means every core

	// Dir, if not empty, is the folder to save the run in. One that holds a
	// run already is refused before training starts.
	Dir string
	// Progress, if not nil, is called after every step.
	Progress func(Progress)
}

// Progress says how far training has come.
type Progress struct {
	Step, Steps   int // counting from 1
	Epoch, Epochs int
	// Resumed is how many of the steps were taken before the run was resumed.
	Resumed int
	// TrainLoss is the mean loss of the examples seen so far in this epoch.
	TrainLoss float64
	// EpochEnded is true after an epoch's last step, and after the last step of all.
	EpochEnded bool
	// Test is set when an epoch has ended, if there is a test set.
	Test *Metrics
}

// Result is a finished run with its last figures.
type Result struct {
	*Run
	// Final has the figures of the weights that were kept, and the last step and epoch.
	Final   Progress
	Kernels string // the kernel set that it trained on
	// Notes say in sentences why it stopped early, which weights it kept, and
	// which report could not be written.
	Notes []string
}

// Fit trains a network from fresh weights. The data set needs an encoding only
// for naming classes and restoring units.
func Fit(network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	run, err := New(network, dataset, models.Options{Seed: options.Seed, Threads: options.Threads})
	if err != nil {
		return nil, err
	}
	return run.Continue(dataset, options)
}

// Continue trains from the run's present weights, which it changes, with a fresh
// optimiser. Load the data with the run's encoding in [data.Options]. The model
// keeps the threads that it was made with.
func (r *Run) Continue(dataset *data.Dataset, options Options) (*Result, error) {
	s, err := newSession(r, dataset, options)
	if err != nil {
		return nil, err
	}
	if options.Dir != "" {
		if err := prepareFolder(options.Dir); err != nil {
			return nil, err
		}
	}
	for s.progress.Step < s.progress.Steps {
		if err := s.epoch(); err != nil {
			return nil, err
		}
	}
	if err := s.run.checkFinite(); err != nil {
		return nil, err
	}
	if options.Dir != "" {
		if err := s.run.Save(options.Dir); err != nil {
			return nil, err
		}
	}
	return &Result{s.run, s.progress, s.trainer.Kernels()}, nil
}

// Steps returns how many steps training will take, which a schedule may need.
func Steps(dataset *data.Dataset, options Options) (int, error) {
	if dataset == nil || dataset.Train.Rows() == 0 {
		return 0, errNoRows
	}
	progress, err := plan(dataset.Train.Rows(), options)
	return progress.Steps, err
}

var errNoRows = errors.New("there are no labelled rows to train on")

// plan counts the steps and epochs to come.
func plan(rows int, o Options) (Progress, error) {
	if o.Epochs < 0 || o.Steps < 0 || o.Batch < 0 {
		return Progress{}, errors.New("the epochs, steps and batch size cannot be negative")
	}
	perEpoch, epochs := (rows-1)/cmp.Or(o.Batch, DefaultBatch)+1, cmp.Or(o.Epochs, DefaultEpochs)
	switch {
	case o.Steps > 0:
		return Progress{Steps: o.Steps, Epochs: (o.Steps-1)/perEpoch + 1}, nil
	case epochs > math.MaxInt/perEpoch:
		return Progress{}, fmt.Errorf("%d epochs are more steps than can be counted", epochs)
	}
	return Progress{Steps: epochs * perEpoch, Epochs: epochs}, nil
}
