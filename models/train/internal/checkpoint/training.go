package checkpoint

import "github.com/rdcc/rdcc/models/report"

// Plan is what a run was asked to do. [train.Plan] describes its fields.
type Plan struct {
	Steps      int                 `json:"steps"`
	Batch      int                 `json:"batch"`
	Patience   int                 `json:"patience"`
	Seed       uint64              `json:"seed"`
	Validation int                 `json:"validation_rows,omitempty"`
	Optimizer  string              `json:"optimizer"`
	OwnLoss    bool                `json:"own_loss"`
	Data       string              `json:"data"`
	Settings   map[string][]string `json:"settings,omitempty"`
}

// Training is where a run stands, besides its weights and history. The order of
// the rows and a text's windows follow from the seed and the step.
type Training struct {
	Plan `json:"plan"`
	Position
	// State is the optimiser's variables.
	State Tensors `json:"-"`

	// Spare is the best weights so far: those of the epoch Best, or while there is
	// none, those of the Fallback. A run that ends with them in the model has
	// Swapped the two, and Spare is then the latest weights, from which it can go on.
	Spare   Tensors `json:"-"`
	Swapped bool    `json:"swapped,omitempty"`
	// Best counts from 1 to the whole epoch with the least validation loss, if the run has patience.
	Best     int       `json:"best_epoch,omitempty"`
	BestLoss float64   `json:"best_loss,omitempty"`
	LastLoss float64   `json:"last_loss,omitempty"`
	Fallback *Fallback `json:"fallback,omitempty"`
	// DivergedAt is the step that gave a NaN or an infinity, if one ended the run.
	DivergedAt int `json:"diverged_at,omitempty"`

	Seconds float64  `json:"seconds"`
	Notes   []string `json:"notes,omitempty"` // on the data
}

// Position is how far a run has come.
type Position struct {
	Step int `json:"step"`
	// LossSum adds up the losses of the examples so far in this epoch.
	LossSum float64 `json:"loss_sum"`
	// Rows counts those examples, if they come from an iterator.
	Rows int `json:"epoch_rows,omitempty"`
}

// Fallback is the step whose weights had the least loss on a sample of the training rows.
type Fallback struct {
	Step int     `json:"step"`
	Loss float64 `json:"loss"`
}

// IsValid checks a stored record against the length of its history.
func (t *Training) IsValid(epochs int) bool {
	inRange := t.Batch > 0 && t.Patience >= 0 && t.Step >= 0 && t.Step <= t.Steps && t.Best >= 0 && t.Best <= epochs
	hasBest := t.Best > 0 || t.Fallback != nil
	return inRange && (hasBest || !t.Swapped)
}

// IsFinished reports whether the run has ended as planned: at its last step or by
// stopping early, and with the figures of its last epoch.
func (t *Training) IsFinished(history []report.Epoch) bool {
	if len(history) == 0 || history[len(history)-1].Step != t.Step {
		return false
	}
	stoppedEarly := t.Best > 0 && len(history)-t.Best >= t.Patience
	return t.Step == t.Steps || stoppedEarly
}

// WeightsStep returns the step after which the model's weights were what they are.
func (t *Training) WeightsStep(history []report.Epoch) int {
	switch {
	case t.Swapped && t.Best > 0 && t.Best <= len(history):
		return history[t.Best-1].Step
	case t.Swapped && t.Fallback != nil:
		return t.Fallback.Step
	}
	return t.Step
}
