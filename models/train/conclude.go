package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rdcc/rdcc/models/report"
)

// conclude saves what the loop has left, given what ended it.
func (s *session) conclude(ctx context.Context, err error) (*Result, error) {
	interrupted := errors.Is(err, errInterrupted)
	if err == nil || interrupted {
		err = s.settle(interrupted)
	}
	if errors.Is(err, errNotFinite) {
		err = s.diverged(ctx)
	}
	if err != nil && s.home != nil && s.savedStep == 0 {
		// An untrained model would only stand in the way of the next attempt.
		s.home.Vacate()
		_ = os.Remove(filepath.Join(s.options.Dir, report.MetricsFile))
	}
	if _, failed := errors.AsType[unsaved](err); failed {
		return s.result(), err
	} else if err != nil {
		return nil, err
	}
	if !interrupted {
		s.writeReports(s.notes...)
		if s.Step == s.progress.Resumed {
			// This is about the command, so the run's report leaves it out.
			s.notes = slices.Insert(s.notes, 0, fmt.Sprintf("The run had finished already, at step %d.", s.Step))
		}
		return s.result(), nil
	}
	s.writeReports(fmt.Sprintf("Interrupted after step %d of %d.", s.Step, s.Steps))
	stopped := fmt.Sprintf("interrupted after step %d of %d", s.Step, s.Steps)
	if s.home != nil {
		stopped += ", and saved in " + s.options.Dir
	}
	// It may have been another rank's context that ended.
	return s.result(), fmt.Errorf("%s: %w", stopped, cmp.Or(ctx.Err(), context.Canceled))
}

// settle writes the last checkpoint.
func (s *session) settle(interrupted bool) error {
	if s.spoiled() != "" {
		return errNotFinite
	}
	if interrupted {
		return s.save()
	}
	// A finished run is saved in no other way, so its file needs no change.
	if s.Step == s.progress.Resumed {
		return s.keepBest()
	}
	if err := s.keepBest(); err != nil {
		return err
	}
	return s.save()
}

func (s *session) result() *Result {
	final := s.progress
	if kept := s.last(); kept.Step == s.Step && s.Step > 0 {
		if s.Swapped {
			kept = s.run.History[s.Best-1]
		}
		final.TrainLoss, final.Test, final.EpochEnded = kept.TrainLoss, kept.Test, true
	}
	return &Result{s.run, final, s.stepper.Kernels(), slices.Clone(s.notes)}
}
