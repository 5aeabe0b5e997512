package fit

// A NaN in a weight or in the optimiser's state may reach the loss many steps later,
// and checking every variable after every step would be slow. So once a NaN is
// noticed, the steps since the snapshot are replayed with that check, to find the
// first bad one. The run then goes back to the last weights whose loss was finite,
// from which it could be resumed. Those have usually blown up already, so it is the
// best weights that are left in the model and saved as its own.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/diagnose"
	"github.com/rdcc/rdcc/models/train/internal/task"
)

// Divergence is the error of a run that stopped being finite. [train.Divergence] describes its fields.
type Divergence struct {
	Step     int
	Variable string
	Loss     float64
	Cause    string
	Kept     string // a clause on the weights and the checkpoint
}

func (d *Divergence) Error() string {
	text := fmt.Sprintf("the loss became %v at step %d", d.Loss, d.Step)
	if d.Variable != "" {
		text = fmt.Sprintf("%s is no longer finite after step %d", d.Variable, d.Step)
	}
	if d.Cause != "" {
		text += ": " + d.Cause
	}
	if d.Step > 1 {
		text += "; a lower learning rate or clipping may help"
	} else {
		text += "; no weight had been updated yet, so look at the model and the range of its inputs, not at the learning rate"
	}
	if d.Kept != "" {
		text += "; " + d.Kept
	}
	return text
}

// recoverFromNaN keeps the best weights, and returns the [*Divergence].
func (s *Session) recoverFromNaN(ctx context.Context) error {
	noticed := s.Record.Step
	d, err := s.replay(noticed)
	if d == nil {
		return fmt.Errorf("at step %d: %w", noticed, cmp.Or(err, errNotFinite))
	}
	if _, err := s.replay(d.Step - 1); err != nil {
		return err
	}
	// Without a cause the error is still worth having.
	var badStep *diagnose.Step
	if s.config.Group.IsLeader() {
		badStep, _ = s.captureNextStep()
	}

	// The bad step began with the weights of d.Step-1, so the last that gave a finite
	// loss are those of d.Step-2. The snapshot may be one step too late for them.
	lastFinite := d.Step - 2
	if err := s.rewind(max(lastFinite, s.snapshot.Step)); err != nil {
		return err
	}
	if err := s.swapInBest(); err != nil {
		return err
	}
	s.Record.DivergedAt = d.Step
	d.Kept = s.saveDiverged(s.Record.Swapped || s.Record.Step == lastFinite)
	if s.Record.Swapped && s.Record.Best == 0 {
		if err := s.measureFallback(ctx); err != nil && !errors.Is(err, consensus.ErrInterrupted) {
			return fmt.Errorf("%w; the test set: %w", d, err)
		}
	}

	// The interpreter is slow, so it waits until the weights are safe.
	if badStep != nil {
		d.Cause, _ = badStep.Cause(ctx, d.Variable)
	}
	s.writeReports(ctx, "Stopped because "+d.Error()+".")
	return d
}

// replay trains from the snapshot up to a step, or to the first that goes wrong.
func (s *Session) replay(until int) (*Divergence, error) {
	if err := s.restoreSnapshot(); err != nil {
		return nil, err
	}
	for s.Record.Step < until {
		loss, err := s.advance()
		if err != nil {
			return nil, err
		}
		if !task.IsFinite(loss) {
			return &Divergence{Step: s.Record.Step, Loss: loss}, nil
		}
		if name := s.firstNotFinite(); name != "" {
			return &Divergence{Step: s.Record.Step, Loss: loss, Variable: name}, nil
		}
	}
	return nil, nil
}

// rewind takes the run and its history back to a step since the snapshot.
func (s *Session) rewind(step int) error {
	r := s.Record
	if r.Best*s.perEpoch > step {
		// The best epoch leaves the history, but its weights are as good as they were.
		r.Fallback = &checkpoint.Fallback{Step: r.Best * s.perEpoch, Loss: r.BestLoss}
		r.Best, s.sample = 0, nil
	}
	s.History = slices.DeleteFunc(s.History, func(e report.Epoch) bool { return e.Step > step })
	_, err := s.replay(step)
	return err
}

// swapInBest puts the spare weights in the model, unless its own are at least as good.
func (s *Session) swapInBest() error {
	r := s.Record
	if r.Best == 0 && r.Fallback == nil {
		return nil
	}
	if r.Best == 0 && s.sample != nil {
		loss, err := s.sampleLoss()
		if err != nil || loss <= r.Fallback.Loss {
			return err
		}
	}
	return s.swapSpare()
}

// saveDiverged saves the weights if they are usable and trained, and says what is kept.
func (s *Session) saveDiverged(usable bool) string {
	r := s.Record
	if s.folder == nil {
		if r.Swapped {
			return "the model keeps " + s.describeSpare()
		}
		return ""
	}
	if !usable || r.Step == 0 {
		return s.describeSaved()
	}
	if err := s.save(); err != nil {
		return err.Error()
	}
	if r.Swapped {
		return s.config.Dir + " keeps " + s.describeSpare()
	}
	return s.describeSaved()
}

// captureNextStep takes the whole batch, even if ranks divide it.
func (s *Session) captureNextStep() (*diagnose.Step, error) {
	next, err := s.nextWholeBatch()
	if err != nil {
		return nil, err
	}
	target, err := task.ExampleType(next.Y)
	if err != nil {
		return nil, err
	}
	step, err := s.trainer.Diagram(next.Rows(), target)
	if err != nil {
		return nil, err
	}
	return diagnose.Capture(step, append(next.Inputs(), next.Y), s.variables())
}
