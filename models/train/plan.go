package train

import (
	"fmt"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

// With neither Epochs nor Steps, training lasts for DefaultEpochs or for about
// DefaultSteps, whichever is longer, and stops early.
const (
	DefaultEpochs = fit.DefaultEpochs
	DefaultSteps  = fit.DefaultSteps
	DefaultBatch  = fit.DefaultBatch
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
	if r == nil || r.training == nil {
		return Plan{}, false
	}
	return Plan(r.training.Plan), true
}

// Unfinished says how the run's training was cut short, and which weights it has,
// as in "training stopped after step 40 of 2000". It returns "" if training ended
// as planned, or never began.
func (r *Run) Unfinished() string {
	if r == nil || r.training == nil {
		return ""
	}
	t, history := r.training, storedHistory(r.History)
	switch {
	case t.DivergedAt > 0:
		return fmt.Sprintf("training diverged at step %d of %d, and the weights are those of step %d", t.DivergedAt, t.Steps, t.WeightsStep(history))
	case t.Step == 0:
		return fmt.Sprintf("none of its %d steps has been saved, so the weights are untrained", t.Steps)
	case !t.IsFinished(history):
		return fmt.Sprintf("training stopped after step %d of %d", t.Step, t.Steps)
	}
	return ""
}

// Steps returns the most steps that training will take, which a schedule may need.
func Steps(dataset *data.Dataset, options Options) (int, error) {
	p, err := fit.NewPlan(dataset, options.request())
	return p.Steps, err
}

// ErrDataChanged refuses to resume a run on other rows than it began with.
var ErrDataChanged = fit.ErrDataChanged
