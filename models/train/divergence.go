package train

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/train/internal/origin"
	"github.com/rdcc/rdcc/rdc"
)

// Divergence is the error of a run whose loss or variables became NaN or infinite.
type Divergence struct {
	Step int // the first that went wrong
	// Variable is the first that the step spoiled, if its loss was still finite.
	Variable string
	Loss     float64
	// Cause names the first operation to blame, with its types and its layer. It
	// is empty if the interpreter, whose rounding differs, finds none, and on ranks
	// other than 0.
	Cause string

	saved string // a clause on the checkpoint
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
	if d.saved != "" {
		text += "; " + d.saved
	}
	return text
}

// diverged finds the cause, and leaves the model as it was just before.
func (s *session) diverged(ctx context.Context) error {
	noticed := s.Step
	d, err := s.replay(noticed)
	if d == nil {
		return fmt.Errorf("at step %d: %w", noticed, cmp.Or(err, errNotFinite))
	}
	if saved := s.salvage(d.Step); s.home != nil {
		d.saved = saved
	}
	if err := s.rewind(d.Step - 1); err != nil {
		return err
	}
	if s.team.leads() {
		// Without a cause the error is still worth having.
		d.Cause, _ = s.blame(ctx, d)
	}
	s.writeReports("Stopped because " + d.Error() + ".")
	return d
}

// salvage gives a run that has saved no training yet the last weights whose
// loss was finite, and says what the folder holds.
func (s *session) salvage(bad int) string {
	needed, err := s.team.follow(s.home != nil && s.savedStep == 0 && bad-2 > s.good.Step)
	if needed {
		if err = s.rewind(bad - 2); err == nil {
			err = s.save()
		}
	}
	if err != nil {
		return err.Error()
	}
	return s.whatIsSaved()
}

// rewind takes the run back to a step since the snapshot.
func (s *session) rewind(step int) error {
	s.run.History = slices.DeleteFunc(s.run.History, func(e Epoch) bool { return e.Step > step })
	if s.Best > len(s.run.History) {
		s.Best, s.spare = 0, nil
	}
	_, err := s.replay(step)
	return err
}

// blame interprets the next step, on the whole batch even if ranks divided it.
func (s *session) blame(ctx context.Context, d *Divergence) (string, error) {
	batch, err := newBatches(s.run, s.batches.set, s.Plan).at(d.Step)
	if err != nil {
		return "", err
	}
	target, err := exampleType(batch.Y)
	if err != nil {
		return "", err
	}
	step, err := s.stepper.Diagram(batch.Rows(), target)
	if err != nil {
		return "", err
	}
	values := map[string]*tensor.Dense{}
	var parameters []string
	for _, v := range s.variables() {
		if values[v.Name] = v.Value; v.Trainable {
			parameters = append(parameters, v.Name)
		}
	}
	inputs := make([]rdc.Array, len(step.Inputs()))
	for i, port := range step.Inputs() {
		value := values[port.Name]
		if i < 2 {
			value = []*tensor.Dense{batch.X, batch.Y}[i]
		}
		if inputs[i], err = rdc.ArrayOf(value); err != nil {
			return "", err
		}
	}
	output := 0
	if d.Variable != "" {
		output = 1 + slices.IndexFunc(step.Outputs()[1:], func(p rdc.Port) bool { return p.Name == d.Variable })
	}
	fault, err := origin.Find(ctx, step, inputs, parameters, output)
	switch {
	case fault == nil:
		return "", err
	case fault.Parameter == "" || d.Variable != "":
		return fault.Text, nil
	}
	return fmt.Sprintf("%s, in or after the layer of %s", fault.Text, fault.Parameter), nil
}
