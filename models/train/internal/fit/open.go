package fit

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/folder"
	"github.com/rdcc/rdcc/models/train/internal/task"
)

// Open takes the folder, and readies the first step or the one after the checkpoint.
// Whatever can be refused is refused before anything is written.
func Open(c Config) (*Session, error) {
	s := &Session{config: c, model: c.Task.Model}
	if err := s.open(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Session) open() error {
	if err := s.holdFolder(); err != nil {
		return err
	}
	saved, err := checkpoint.Fetch(s.config.Group, s.config.Dir, s.config.Loaded)
	if err != nil {
		return err
	}
	s.config.Loaded = nil // so that its memory is freed once it has been copied
	if err := s.makePlan(saved); err != nil {
		return err
	}
	if err := s.compile(); err != nil {
		return err
	}
	if err := s.checkRoomForCopies(); err != nil {
		return err
	}
	if saved != nil {
		if err := s.resume(saved); err != nil {
			return s.cannotResume(err)
		}
	}
	if err := s.compareRanks(); err != nil {
		return err
	}

	s.Record.State = checkpoint.Export(s.trainer.State())
	s.began = time.Now().Add(-time.Duration(s.Record.Seconds * float64(time.Second)))
	s.takeSnapshot()
	if err := s.startFallback(); err != nil {
		return err
	}
	if saved == nil {
		// From now on the folder knows the settings, and a full disk shows at once.
		return s.save()
	}
	return nil
}

// holdFolder takes the folder, if this process is to save the run.
func (s *Session) holdFolder() (err error) {
	c := s.config
	if c.Dir == "" || !c.Group.IsLeader() {
		return nil
	}
	// A network that cannot be stored should fail now, not after training.
	s.diagrams, err = c.Diagrams()
	if err != nil {
		return err
	}
	s.folder, err = folder.Hold(c.Dir, checkpoint.FileName)
	if err != nil {
		return err
	}
	if s.folder.HasFile() && !c.Resume {
		return fmt.Errorf("%w, or go on with Options.Resume", checkpoint.Occupied{Dir: c.Dir})
	}
	return report.CheckFolder(c.Dir)
}

// makePlan starts the record, with a plan that extends the saved one if that is not nil.
func (s *Session) makePlan(saved *checkpoint.File) error {
	c := &s.config
	if saved != nil {
		if saved.Training == nil {
			return s.cannotResume(errors.New("its model was saved without being trained"))
		}
		c.Request = c.inherit(saved.Training.Plan)
	}
	plan, err := NewPlan(c.Dataset, c.Request)
	if err != nil {
		return err
	}
	plan.Data = c.Dataset.Fingerprint()
	if c.Stream != nil {
		// The batches may be random, so only what judges the weights can be compared.
		judges := data.Dataset{Train: c.Stream.Validation, Test: c.Dataset.Test}
		plan.Data = fmt.Sprint(c.Stream.PerEpoch, " batches, ", judges.Fingerprint())
	}
	s.Record = &checkpoint.Training{Plan: plan, Notes: c.Dataset.Notes}
	if saved == nil {
		return nil
	}
	if err := checkExtends(plan, saved.Training.Plan); err != nil {
		return s.cannotResume(err)
	}
	// Of a network in Go only the variables are compared: its diagram may rightly
	// differ from one version of rdcc to the next.
	if !bytes.Equal(c.Description.Source.Bytes(), saved.Model.Source.Bytes()) {
		return s.cannotResume(errors.New("the model's source has changed since the run began"))
	}
	return nil
}

func (s *Session) cannotResume(cause error) error {
	return fmt.Errorf("cannot resume %s: %w", s.config.Dir, cause)
}

// compile sets the validation rows aside and compiles the step, which creates the optimiser's state.
func (s *Session) compile() (err error) {
	c := s.config
	first, validation, err := s.openBatches()
	if err != nil {
		return err
	}
	if first.Y == nil {
		return ErrNoRows
	}

	s.trainer, err = models.NewTrainer(s.model, c.Task.Loss(first, c.Loss), c.optimizer())
	if err == nil && !c.Group.IsAlone() {
		s.parallel, err = s.trainer.Among(c.Group)
	}
	if err != nil {
		return err
	}
	s.test, err = s.newEvaluator(c.Dataset.Test)
	if err != nil {
		return fmt.Errorf("the test set: %w", err)
	}
	s.validator, err = s.newEvaluator(validation)
	if err != nil {
		return fmt.Errorf("the validation rows: %w", err)
	}
	if s.reader != nil {
		_, err = s.prepare(first)
		return err
	}
	return s.loader.Bind(first, s.prepare)
}

// newEvaluator returns nil for a set without rows.
func (s *Session) newEvaluator(set data.Set) (*task.Evaluator, error) {
	if set.Rows() == 0 {
		return nil, nil
	}
	e, err := s.config.Task.Evaluator(set, s.config.Loss)
	if err == nil && !s.config.Group.IsAlone() {
		e.DivideAmong(s.config.Group)
	}
	return e, err
}

// checkRoomForCopies allows for the snapshot and the best weights.
func (s *Session) checkRoomForCopies() error {
	weights := checkpoint.Export(s.model.Variables()).Bytes()
	state := checkpoint.Export(s.trainer.State()).Bytes()
	return memlimit.Check("the copies of the weights that training keeps", 2*weights+state)
}

// resume takes up a checkpoint's state under the new plan. It leaves the checkpoint unchanged.
func (s *Session) resume(saved *checkpoint.File) error {
	old := saved.Training
	if err := saved.Weights.CopyTo(s.model.Variables()); err != nil {
		return err
	}
	if err := old.State.CopyTo(s.trainer.State()); err != nil {
		return err
	}
	plan := s.Record.Plan
	*s.Record = *old
	s.Record.Plan, s.Record.DivergedAt = plan, 0
	s.Record.Spare = old.Spare.Clone(nil)
	s.History = slices.Clone(saved.History)
	s.savedStep, s.resumedAtStep = old.Step, old.Step

	endedWithinEpoch := s.lastEpoch().Step == old.Step && old.Step%s.perEpoch != 0
	if endedWithinEpoch && plan.Steps > old.Steps {
		// That epoch will now be completed.
		s.History = s.History[:len(s.History)-1]
	}
	// Only an epoch that ended at this very step may be missing.
	earlierEpochs := max(old.Step-1, 0) / s.perEpoch
	if !s.Record.IsValid(len(s.History)) || len(s.History) < earlierEpochs {
		return errors.New("its history is malformed")
	}
	if s.Record.Swapped {
		return s.swapSpare()
	}
	return nil
}
