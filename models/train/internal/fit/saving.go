package fit

import (
	"fmt"
	"time"

	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
)

// beginCheckpoint takes a snapshot. That is written only after the next step, which
// shows whether these weights give a finite loss.
func (s *Session) beginCheckpoint() error {
	if s.firstNotFinite() != "" {
		return errNotFinite
	}
	s.takeSnapshot()
	s.savePending = true
	return nil
}

// saveSnapshot comes straight after that step, when only the position and the variables have moved on.
func (s *Session) saveSnapshot() error {
	s.savePending = false
	return s.write(s.snapshot.Position, s.snapshot.weights, s.snapshot.state)
}

// save writes the present state.
func (s *Session) save() error {
	// Where the byte order differs from the file's, the record's state is a copy.
	s.Record.State = checkpoint.Export(s.trainer.State())
	return s.write(s.Record.Position, checkpoint.Export(s.model.Variables()), s.Record.State)
}

// saveError marks a failure to write the checkpoint.
type saveError struct{ error }

func (e saveError) Unwrap() error { return e.error }

func (s *Session) write(position checkpoint.Position, weights, state checkpoint.Tensors) error {
	if s.folder == nil {
		return nil
	}
	s.Record.Seconds = time.Since(s.began).Seconds()
	record := *s.Record
	record.Position, record.State = position, state
	file := checkpoint.File{Model: s.config.Description, Weights: weights, Diagrams: s.diagrams, History: s.History, Training: &record}
	content, err := file.Encode()
	if err != nil {
		return err
	}
	if err := s.folder.Replace(content); err != nil {
		return saveError{fmt.Errorf("%w; %s", err, s.describeSaved())}
	}
	s.savedStep = position.Step
	return nil
}

func (s *Session) describeSaved() string {
	if s.savedStep == 0 {
		return "no trained weights had been saved"
	}
	return fmt.Sprintf("%s keeps the checkpoint of step %d", s.config.Dir, s.savedStep)
}
