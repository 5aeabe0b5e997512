package train

import (
	"fmt"
	"time"

	"github.com/rdcc/rdcc/models/internal/safetensors"
)

// stage makes the present state the one to fall back on, and readies its file.
// That waits for the next step to show that these weights give a finite loss.
func (s *session) stage() error {
	if s.spoiled() != "" {
		return errNotFinite
	}
	if s.remember(); s.home == nil {
		return nil
	}
	file, err := s.encode()
	if err != nil {
		return err
	}
	// The step will overwrite the variables, but not the snapshot.
	for name, t := range s.good.variables {
		if _, ok := file.Tensors[name]; !ok {
			name = stateGroup + name
		}
		file.Tensors[name] = t
	}
	s.staged = &file
	return nil
}

func (s *session) saveStaged() error {
	file := *s.staged
	s.staged = nil
	return s.write(file, s.good.Step)
}

// unsaved marks a failure to write the checkpoint.
type unsaved struct{ error }

func (u unsaved) Unwrap() error { return u.error }

func (s *session) save() error {
	if s.home == nil {
		return nil
	}
	file, err := s.encode()
	if err != nil {
		return err
	}
	return s.write(file, s.Step)
}

func (s *session) encode() (safetensors.File, error) {
	s.Seconds = time.Since(s.began).Seconds()
	return s.run.encode()
}

func (s *session) write(file safetensors.File, step int) error {
	if err := writeFile(s.home, file); err != nil {
		return unsaved{fmt.Errorf("%w; %s", err, s.whatIsSaved())}
	}
	s.savedStep = step
	return nil
}

func (s *session) whatIsSaved() string {
	if s.savedStep == 0 {
		return "no trained weights had been saved"
	}
	return fmt.Sprintf("%s keeps the checkpoint of step %d", s.options.Dir, s.savedStep)
}
