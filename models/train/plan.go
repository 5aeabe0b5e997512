package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// With neither Epochs nor Steps, training lasts for DefaultEpochs or for about
// DefaultSteps, whichever is longer, and stops early.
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

// Plan is what a run was asked to do, with the defaults settled.
type Plan struct {
	Steps    int    `json:"steps"`
	Batch    int    `json:"batch"`
	Patience int    `json:"patience"` // 0 if it does not stop early
	Seed     uint64 `json:"seed"`
	// Validation is how many of the training rows are set aside to choose when to stop.
	Validation int `json:"validation_rows,omitempty"`
	// Optimizer is a description, and OwnLoss says whether [Options] had a loss.
	Optimizer string `json:"optimizer"`
	OwnLoss   bool   `json:"own_loss"`
	// Data is the [data.Dataset.Fingerprint].
	Data     string              `json:"data"`
	Settings map[string][]string `json:"settings,omitempty"`
}

// Plan returns the plan of the run's last training, and whether there was one.
func (r *Run) Plan() (Plan, bool) {
	if r.training == nil {
		return Plan{}, false
	}
	return r.training.Plan, true
}

// Steps returns the most steps that training will take, which a schedule may need.
func Steps(dataset *data.Dataset, options Options) (int, error) {
	p, err := newPlan(dataset, options)
	return p.Steps, err
}

var errNoRows = errors.New("there are no labelled rows to train on")

// newPlan leaves out the fingerprint, which takes time.
func newPlan(dataset *data.Dataset, o Options) (Plan, error) {
	switch {
	case dataset == nil || dataset.Train.Rows() == 0:
		return Plan{}, errNoRows
	case o.Epochs < 0 || o.Steps < 0 || o.Batch < 0:
		return Plan{}, errors.New("the epochs, steps and batch size cannot be negative")
	case o.Patience > 0 && dataset.Train.Rows() < 2:
		return Plan{}, errors.New("early stopping needs a row to judge by besides one to train on: leave out --patience")
	}
	rows, validation := dataset.Train.Rows(), 0
	unasked := o.Steps == 0 && o.Epochs == 0 && o.Patience == 0 && dataset.Test.Rows() > 0 && rows >= fewestToValidate
	if unasked || o.Patience > 0 {
		validation = max(1, rows/validationShare)
		rows -= validation
	}
	p := Plan{
		Validation: validation,
		Steps:      o.Steps, Batch: min(cmp.Or(o.Batch, DefaultBatch), rows), Patience: max(0, o.Patience), Seed: o.Seed,
		Optimizer: describeValue(reflect.ValueOf(o.optimizer()), describedDepth), OwnLoss: o.Loss != nil, Settings: o.Settings,
	}
	perEpoch := divideUp(rows, p.Batch)
	if o.Steps == 0 {
		epochs := cmp.Or(o.Epochs, max(DefaultEpochs, divideUp(DefaultSteps, perEpoch)))
		if epochs > math.MaxInt/perEpoch {
			return Plan{}, fmt.Errorf("%d epochs are more steps than can be counted", epochs)
		}
		p.Steps = epochs * perEpoch
	}
	if unasked {
		p.Patience = max(patientEpochs, divideUp(patientSteps, perEpoch))
	}
	return p, nil
}

func (o Options) optimizer() models.Optimizer {
	if o.Optimizer == nil {
		return models.Adam{}
	}
	return o.Optimizer
}

func divideUp(a, b int) int { return (a-1)/b + 1 }

// inherit fills what the options leave open from the plan of the run to resume.
func (o Options) inherit(p Plan) Options {
	if o.Epochs == 0 {
		o.Steps = cmp.Or(o.Steps, p.Steps)
	}
	if o.Settings == nil {
		o.Settings = p.Settings
	}
	o.Batch, o.Patience, o.Seed = cmp.Or(o.Batch, p.Batch), cmp.Or(o.Patience, p.Patience), cmp.Or(o.Seed, p.Seed)
	return o
}

// ErrDataChanged refuses to resume a run on other rows than it began with.
var ErrDataChanged = errors.New("the data has changed since the run began")

// extends makes sure that a plan differs from an earlier one only in being longer.
func (p Plan) extends(old Plan) error {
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
		return fmt.Errorf("it is a run of %d steps, which --steps or --epochs can lengthen but not cut to %d", old.Steps, p.Steps)
	}
	return nil
}

// describedDepth bounds the description of an optimiser, which may refer to itself.
const describedDepth = 8

// describeValue spells out the exported settings that are not zero, so that it
// gives the same text in every process and after a type has gained a field.
func describeValue(v reflect.Value, depth int) string {
	switch kind := v.Kind(); {
	case depth > 0 && (kind == reflect.Interface || kind == reflect.Pointer):
		return describeValue(v.Elem(), depth-1)
	case depth > 0 && kind == reflect.Struct:
		var fields []string
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.IsExported() && !v.Field(i).IsZero() {
				fields = append(fields, field.Name+": "+describeValue(v.Field(i), depth-1))
			}
		}
		return v.Type().Name() + "{" + strings.Join(fields, ", ") + "}"
	case v.CanFloat() || v.CanInt() || v.CanUint() || kind == reflect.Bool || kind == reflect.String,
		kind == reflect.Array && v.Len() > 0 && v.Index(0).CanFloat():
		return fmt.Sprint(v)
	}
	return v.Kind().String()
}
