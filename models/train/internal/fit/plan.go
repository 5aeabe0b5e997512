package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
)

// The defaults of a [Request].
const (
	DefaultEpochs = 20
	DefaultSteps  = 2000
	DefaultBatch  = 64
)

// The default patience is the longer of these, since one epoch of a small table
// is too few steps to judge by.
const (
	patientEpochs = 5
	patientSteps  = 300
)

// Early stopping judges by one training row in validationShare, which it does not
// train on. With fewer than fewestToValidate rows it must be asked for.
const (
	validationShare  = 10
	fewestToValidate = 50
)

// Request is what the user chose. [train.Options] describes its fields.
type Request struct {
	Epochs, Steps, Batch, Patience int
	Seed                           uint64
	Optimizer                      models.Optimizer
	Loss                           models.Loss
	Settings                       map[string][]string
	Stream                         *Stream // nil if the batches are drawn from the data set
}

// Stream is batches from an iterator. The data set's training rows are then only the first of them.
type Stream struct {
	batch.Source
	Validation data.Set
}

var (
	// ErrNoRows refuses a data set that cannot be trained on.
	ErrNoRows = errors.New("there are no labelled rows to train on")
	// ErrDataChanged refuses to resume a run on other rows than it began with.
	ErrDataChanged = errors.New("the data has changed since the run began")
)

// NewPlan settles a request's defaults. It leaves out the data's fingerprint, which takes time.
func NewPlan(dataset *data.Dataset, r Request) (checkpoint.Plan, error) {
	switch {
	case dataset == nil || dataset.Train.Rows() == 0:
		return checkpoint.Plan{}, ErrNoRows
	case r.Epochs < 0 || r.Steps < 0 || r.Batch < 0:
		return checkpoint.Plan{}, errors.New("the epochs, steps and batch size cannot be negative")
	case r.Patience > 0 && r.Stream != nil && r.Stream.Validation.Rows() == 0:
		return checkpoint.Plan{}, errors.New("early stopping needs rows to judge by: give Batches.Validation, or leave out Options.Patience")
	case r.Patience > 0 && r.Stream == nil && dataset.Train.Rows() < 2:
		return checkpoint.Plan{}, errors.New("early stopping needs a row to judge by besides one to train on: leave out Options.Patience")
	}
	p := checkpoint.Plan{
		Steps: r.Steps, Patience: max(0, r.Patience), Seed: r.Seed, Settings: r.Settings,
		Optimizer: describeValue(reflect.ValueOf(r.optimizer()), describedDepth), OwnLoss: r.Loss != nil,
	}

	lengthIsOpen := r.Steps == 0 && r.Epochs == 0 && r.Patience == 0
	stopsEarlyByDefault := lengthIsOpen && r.canStopEarly(dataset)
	perEpoch := r.divideRows(&p, dataset.Train.Rows(), stopsEarlyByDefault || r.Patience > 0)
	if r.Steps == 0 {
		epochs := cmp.Or(r.Epochs, max(DefaultEpochs, divideUp(DefaultSteps, perEpoch)))
		if epochs > math.MaxInt/perEpoch {
			return checkpoint.Plan{}, fmt.Errorf("%d epochs are more steps than can be counted", epochs)
		}
		p.Steps = epochs * perEpoch
	}
	if stopsEarlyByDefault {
		p.Patience = max(patientEpochs, divideUp(patientSteps, perEpoch))
	}
	return p, nil
}

func (r Request) canStopEarly(dataset *data.Dataset) bool {
	if r.Stream != nil {
		return r.Stream.Validation.Rows() > 0
	}
	return dataset.Test.Rows() > 0 && dataset.Train.Rows() >= fewestToValidate
}

// divideRows settles a plan's validation rows and batch size, and returns the steps in an epoch.
func (r Request) divideRows(p *checkpoint.Plan, rows int, validates bool) int {
	if r.Stream != nil {
		if validates {
			p.Validation = r.Stream.Validation.Rows()
		}
		p.Batch = rows
		return r.Stream.PerEpoch
	}
	if validates {
		p.Validation = max(1, rows/validationShare)
		rows -= p.Validation
	}
	p.Batch = min(cmp.Or(r.Batch, DefaultBatch), rows)
	return divideUp(rows, p.Batch)
}

func (r Request) optimizer() models.Optimizer {
	if r.Optimizer == nil {
		return models.Adam{}
	}
	return r.Optimizer
}

func divideUp(a, b int) int { return (a-1)/b + 1 }

// inherit fills what a request leaves open from the plan of the run to resume.
func (r Request) inherit(old checkpoint.Plan) Request {
	if r.Epochs == 0 {
		r.Steps = cmp.Or(r.Steps, old.Steps)
	}
	if r.Settings == nil {
		r.Settings = old.Settings
	}
	r.Batch = cmp.Or(r.Batch, old.Batch)
	r.Patience = cmp.Or(r.Patience, old.Patience)
	r.Seed = cmp.Or(r.Seed, old.Seed)
	return r
}

// checkExtends makes sure that a plan differs from an earlier one only in being longer.
func checkExtends(p, old checkpoint.Plan) error {
	changed := func(what string, was, now any) error {
		return fmt.Errorf("it has %s %v, which cannot change to %v", what, was, now)
	}
	switch {
	case p.Seed != old.Seed:
		return changed("the seed", old.Seed, p.Seed)
	case p.Data != old.Data:
		return ErrDataChanged
	case p.Patience != old.Patience:
		return changed("the patience", old.Patience, p.Patience)
	case p.Batch != old.Batch:
		return changed("the batch size", old.Batch, p.Batch)
	case p.Optimizer != old.Optimizer:
		return changed("the optimiser", old.Optimizer, p.Optimizer)
	case p.OwnLoss != old.OwnLoss:
		return errors.New("its loss cannot change")
	case p.Steps < old.Steps:
		return fmt.Errorf("it is a run of %d steps, which Options.Steps or Options.Epochs can lengthen but not cut to %d", old.Steps, p.Steps)
	}
	return nil
}
