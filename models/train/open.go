package train

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// open takes the folder, and readies the first step or the one after the checkpoint.
func (s *session) open() error {
	if err := s.checkInputs(); err != nil {
		return err
	}
	saved, err := s.claimFolder()
	if err == nil && s.team != nil {
		saved, err = s.shareCheckpoint(saved)
	}
	if err != nil {
		return err
	}
	if saved != nil {
		s.options = s.options.inherit(saved.training.Plan)
	}
	plan, err := newPlan(s.dataset, s.options)
	if err != nil {
		return err
	}
	plan.Data = s.dataset.Fingerprint()
	s.training = &training{Plan: plan, Notes: s.dataset.Notes}
	if saved != nil {
		if err := cmp.Or(plan.extends(saved.training.Plan), s.run.matches(saved)); err != nil {
			return fmt.Errorf("cannot resume %s: %w", s.options.Dir, err)
		}
	}
	if err := s.compile(); err != nil {
		return err
	}
	s.run.History = nil
	if saved != nil {
		if err := s.resume(saved); err != nil {
			return fmt.Errorf("cannot resume %s: %w", s.options.Dir, err)
		}
	}
	if s.team != nil {
		if err := s.compareRanks(); err != nil {
			return err
		}
	}
	s.state, s.live, s.run.training = nil, s.stepper.State(), s.training
	if s.began = time.Now().Add(-time.Duration(s.Seconds * float64(time.Second))); saved == nil {
		// From now on the folder knows the settings, and a full disk shows at once.
		return s.save()
	}
	return nil
}

func (s *session) checkInputs() error {
	switch {
	case s.dataset == nil || s.dataset.Train.Rows() == 0:
		return errNoRows
	case s.run.predictsOnly:
		return errPredictsOnly
	case s.options.Resume && s.options.Dir == "":
		return errors.New("there is no folder to resume from")
	case !s.run.agreesWith(s.dataset.Encoding):
		return errors.New("the data is encoded otherwise than the run's: load it with the run's Encoding in data.Options")
	}
	return nil
}

// agreesWith reports whether data in an encoding means what the run takes it to.
func (r *Run) agreesWith(e *data.Encoding) bool {
	if e == nil || r.Encoding == nil {
		return true
	}
	return reflect.DeepEqual(e, r.Encoding) || r.reconstructs() && reflect.DeepEqual(e.Columns, r.Encoding.Columns)
}

// claimFolder returns the checkpoint to resume, if there is one.
func (s *session) claimFolder() (saved *checkpoint, err error) {
	if s.options.Dir == "" || !s.team.leads() {
		return nil, nil
	}
	// A network that cannot be stored should fail now, not after training.
	if _, err = s.run.archived(); err != nil {
		return nil, err
	}
	if s.home, err = holdFolder(s.options.Dir, s.options.Resume); err != nil || !s.home.Taken() {
		return nil, err
	}
	if saved, err = readCheckpoint(s.options.Dir); err == nil && saved.training == nil {
		err = fmt.Errorf("cannot resume %s: its model was saved without being trained", s.options.Dir)
	}
	return saved, err
}

// matches compares a source, but of a network in Go only the variables will be
// compared: its diagram may rightly differ from one version of rdcc to the next.
func (r *Run) matches(saved *checkpoint) error {
	var content []byte
	if source := r.source(); source != nil {
		content = source.Content
	}
	if !slices.Equal(content, saved.tensors[sourceName].Data) {
		return errors.New("the model's source has changed since the run began")
	}
	return nil
}

func (s *session) compile() (err error) {
	rows, validation := s.dataset.Train, data.Set{}
	if s.Validation > 0 {
		if rows, validation, err = rows.Split(s.Validation, s.Seed); err != nil {
			return err
		}
	}
	s.perEpoch = divideUp(rows.Rows(), s.Batch)
	s.batches = newBatches(s.run, rows, s.Plan)
	first, err := s.batches.at(1)
	if err != nil {
		return err
	} else if first.Y == nil {
		return errNoRows
	}
	if s.stepper, err = s.newStepper(s.run.loss(first, s.options.Loss)); err != nil {
		return err
	}
	if s.dataset.Test.Rows() > 0 {
		if s.examiner, err = s.newExaminer(s.dataset.Test); err != nil {
			return fmt.Errorf("the test set: %w", err)
		}
	}
	if s.Validation > 0 {
		if s.validator, err = s.newExaminer(validation); err != nil {
			return fmt.Errorf("the validation rows: %w", err)
		}
	}
	return s.batches.lodge(first, s.stepper)
}

func (s *session) newStepper(loss models.Loss) (stepper, error) {
	trainer, err := models.NewTrainer(s.run.Model, loss, s.options.optimizer())
	if err != nil || s.team == nil {
		return soleStepper{trainer}, err
	}
	part, err := trainer.Among(s.team)
	return parallelStepper{trainer, part}, err
}

func (s *session) newExaminer(set data.Set) (*examiner, error) {
	e, err := s.run.newExaminer(set, s.options.Loss)
	if err == nil && s.team != nil {
		e.evaluator = e.evaluator.Among(s.team)
	}
	return e, err
}

func (s *session) resume(saved *checkpoint) error {
	plan, old := s.Plan, saved.training
	if err := cmp.Or(saved.weights().into(s.run.Model.Variables()), old.state.into(s.stepper.State())); err != nil {
		return err
	}
	s.training, s.run.History, s.savedStep = old, saved.history, old.Step
	if plan.Steps > old.Steps && s.last().Step == old.Step && old.Step%s.perEpoch != 0 {
		// The run ended within an epoch, which will now be completed.
		s.run.History = s.run.History[:len(s.run.History)-1]
	}
	if s.Plan = plan; !s.sound(len(s.run.History)) || s.Step/s.perEpoch > len(s.run.History) {
		return errors.New("its history is malformed")
	}
	if s.Swapped {
		return s.swap()
	}
	return nil
}
