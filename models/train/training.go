package train

import (
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models"
)

// training is where a run stands, besides its weights and history. The order of
// the rows and a text's windows follow from the seed and the step.
type training struct {
	Plan `json:"plan"`
	position
	// Best counts from 1 to the whole epoch with the least validation loss, if the
	// run has patience. The spare weights are that epoch's, unless they have been
	// Swapped with the model's, which is how such a run ends.
	Best     int      `json:"best_epoch,omitempty"`
	Swapped  bool     `json:"swapped,omitempty"`
	BestLoss float64  `json:"best_loss,omitempty"`
	LastLoss float64  `json:"last_loss,omitempty"`
	Seconds  float64  `json:"seconds"`
	Notes    []string `json:"notes,omitempty"` // on the data

	spare tensors
	// The optimiser's variables are in state as they were read, until training makes them live.
	state tensors
	live  []models.Variable
}

type position struct {
	Step int `json:"step"`
	// LossSum adds up the losses of the examples so far in this epoch.
	LossSum float64 `json:"loss_sum"`
}

// sound checks a stored record against the length of its history.
func (t *training) sound(epochs int) bool {
	return t.Batch > 0 && t.Patience >= 0 && t.Step >= 0 && t.Step <= t.Steps && t.Best >= 0 && t.Best <= epochs
}

// worstLoss stands for infinity, which JSON cannot spell.
const worstLoss = math.MaxFloat64

// rank puts figures without a usable loss behind all others.
func (m *Metrics) rank() float64 {
	if m == nil || !finite(m.Loss) {
		return worstLoss
	}
	return m.Loss
}

func (s *session) lastIsBest() bool {
	return s.LastLoss < worstLoss && (s.Best == 0 || s.LastLoss < s.BestLoss)
}

// noteBest passes over a part of an epoch, which a longer run would not have judged.
func (s *session) noteBest(e Epoch, judged *Metrics) {
	if s.Patience == 0 {
		return
	}
	if s.LastLoss = judged.rank(); s.Step%s.perEpoch == 0 && s.lastIsBest() {
		s.Best, s.BestLoss, s.spare = e.Epoch, s.LastLoss, export(s.run.Model.Variables()).copyOver(s.spare)
	}
}

func (s *session) outOfPatience() bool {
	return s.Patience > 0 && s.Best > 0 && s.Step/s.perEpoch-s.Best >= s.Patience
}

func (s *session) finished() bool { return s.Step >= s.Steps || s.outOfPatience() }

// keepBest leaves the best weights in the model, and the latest for extending the run.
func (s *session) keepBest() error {
	if s.Best == 0 || s.last().Epoch == s.Best || s.lastIsBest() {
		return nil
	}
	if s.outOfPatience() {
		s.notef("Stopped early: the validation loss had not improved since epoch %d, with a patience of %d.", s.Best, s.Patience)
	}
	s.notef("Kept the weights of epoch %d, which had the least validation loss.", s.Best)
	return s.swap()
}

func (s *session) swap() error {
	variables := s.run.Model.Variables()
	former := export(variables).copyOver(nil)
	if err := s.spare.into(variables); err != nil {
		return fmt.Errorf("the second set of weights: %w", err)
	}
	s.spare, s.Swapped = former, !s.Swapped
	return nil
}
