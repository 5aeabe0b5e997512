package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
)

// Outcome is how a run ended.
type Outcome struct {
	Final   Progress // with the figures of the weights that were kept
	Kernels string
	Notes   []string
}

// Train runs the loop, calling progress after each step, and saves what that leaves.
// An interruption and a failure to save return an outcome beside their error.
func (s *Session) Train(ctx context.Context, progress func(Progress)) (*Outcome, error) {
	wasFinished := s.Record.IsFinished(s.History)
	err := s.loop(ctx, progress)
	if err == nil {
		err = s.finish(ctx, wasFinished)
	}
	interrupted := errors.Is(err, consensus.ErrInterrupted)
	_, unsaved := errors.AsType[saveError](err)
	switch {
	case err == nil || unsaved:
	case errors.Is(err, errNotFinite), interrupted && s.firstNotFinite() != "":
		err, interrupted = s.recoverFromNaN(ctx), false
	case interrupted:
		err = s.saveInterrupted(ctx)
	default:
		err = s.saveAfterFailure(ctx, err)
	}

	if err != nil && !interrupted && s.savedStep == 0 {
		s.removeUntrainedRun()
	}
	if err == nil || interrupted || unsaved {
		return s.outcome(), err
	}
	return nil, err
}

// finish leaves the weights to keep in the model, and the latest for extending the run.
func (s *Session) finish(ctx context.Context, wasFinished bool) (err error) {
	switch {
	case s.firstNotFinite() != "":
		err = errNotFinite
	case s.Record.Best > 0:
		err = s.keepBestEpoch()
	default:
		err = s.keepFallbackIfDiverged(ctx)
	}
	if err == nil && !wasFinished {
		err = s.save()
	}
	if err != nil {
		return err
	}
	s.writeReports(ctx, s.notes...)
	if wasFinished {
		// This is about the call, so the run's report leaves it out.
		s.notes = slices.Insert(s.notes, 0, fmt.Sprintf("The run had finished already, at step %d.", s.Record.Step))
	}
	return nil
}

func (s *Session) saveInterrupted(ctx context.Context) error {
	if err := s.save(); err != nil {
		return err
	}
	when := fmt.Sprintf("after step %d of %d", s.Record.Step, s.Record.Steps)
	s.writeReports(ctx, "Interrupted "+when+".")
	if s.folder != nil {
		when += ", and saved in " + s.config.Dir
	}
	// It may have been another rank's context that ended.
	return fmt.Errorf("interrupted %s: %w", when, cmp.Or(ctx.Err(), context.Canceled))
}

// saveAfterFailure keeps the steps that were taken before the data could not be
// read or measured, and adds to the error what the folder holds.
func (s *Session) saveAfterFailure(ctx context.Context, failure error) error {
	if s.folder == nil {
		return failure
	}
	if !s.stepFailed && s.Record.Step > s.savedStep && s.firstNotFinite() == "" {
		if err := s.save(); err != nil {
			return fmt.Errorf("%w; %w", failure, err)
		}
		s.writeReports(ctx, fmt.Sprintf("Stopped by an error after step %d of %d.", s.Record.Step, s.Record.Steps))
	}
	if s.savedStep == 0 {
		return failure
	}
	return fmt.Errorf("%w; %s", failure, s.describeSaved())
}

// removeUntrainedRun clears the way for the next attempt.
func (s *Session) removeUntrainedRun() {
	if s.folder == nil {
		return
	}
	s.folder.RemoveFile()
	if s.wroteMetrics {
		_ = os.Remove(filepath.Join(s.config.Dir, report.MetricsFile))
	}
}

func (s *Session) outcome() *Outcome {
	final := s.progress()
	if kept := s.keptFigures(); kept != nil {
		final.TrainLoss, final.Test = kept.TrainLoss, kept.Test
	}
	return &Outcome{Final: final, Kernels: s.trainer.Kernels(), Notes: s.notes}
}

// keptFigures returns those of the model's weights, if they are earlier ones and were measured.
func (s *Session) keptFigures() *report.Epoch {
	if s.Record.Swapped && s.Record.Best > 0 {
		return &s.History[s.Record.Best-1]
	}
	return s.restored
}
