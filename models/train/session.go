package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/train/internal/folder"
	"github.com/rdcc/rdcc/rdc"
)

// stepper is all that the loop knows of a training step.
type stepper interface {
	// lodge makes the State exist, and arranges for batches like the one in a slot
	// to reach Step with the least copying.
	lodge(batch *slot) error
	// Step updates the model and the State, and returns the loss before that.
	Step(x, y *tensor.Dense) (float64, error)
	State() []models.Variable
	// Diagram says what a step means, for finding the source of a NaN.
	Diagram(batch int, target rdc.Type) (*rdc.Diagram, error)
	Kernels() string
}

// soleStepper takes whole steps.
type soleStepper struct{ *models.Trainer }

func (s soleStepper) lodge(batch *slot) (err error) {
	batch.X, batch.Y, err = s.Prepare(batch.X, batch.Y)
	return err
}

// session is a run in progress.
type session struct {
	*training
	run     *Run
	dataset *data.Dataset
	options Options

	team      *team
	stepper   stepper
	batches   *batches
	examiner  *examiner // nil without a test set
	validator *examiner // nil without validation rows
	perEpoch  int       // steps

	home               *folder.Folder    // nil if this process does not save the run
	savedStep          int               // of the checkpoint there
	staged             *safetensors.File // the next one
	good               snapshot
	saving, tabulating pace
	began              time.Time // as if the run had never been stopped

	progress Progress
	notes    []string
}

func (s *session) close() {
	if s.home != nil {
		s.home.Close()
	}
}

func (s *session) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// last returns the latest epoch to have ended, or a zero one.
func (s *session) last() Epoch {
	if len(s.run.History) == 0 {
		return Epoch{}
	}
	return s.run.History[len(s.run.History)-1]
}

var (
	errInterrupted = errors.New("training was interrupted")
	errNotFinite   = errors.New("training is no longer finite")
)

// loop trains until the run is finished, or something stops it.
func (s *session) loop(ctx context.Context) error {
	s.progress = Progress{Step: s.Step, Steps: s.Steps, Epoch: s.last().Epoch, Epochs: divideUp(s.Steps, s.perEpoch), Resumed: s.Step}
	s.saving, s.tabulating = newPace(s.options.Interval, checkpointInterval), newPace(0, metricsInterval)
	s.remember()
	for !s.finished() {
		next := s.team.decide(wishes{stop: ctx.Err() != nil, checkpoint: s.saving.due()})
		if next.stop {
			return errInterrupted
		}
		if next.checkpoint && s.Step > s.good.Step {
			if err := s.saving.do(s.stage); err != nil {
				return err
			}
		}
		if err := s.step(); err != nil {
			return err
		}
		if s.options.Progress != nil {
			s.options.Progress(s.progress)
		}
	}
	return nil
}

// advance takes the next step, and returns its loss and its number of rows.
func (s *session) advance() (loss float64, rows int, err error) {
	batch, err := s.batches.at(s.Step + 1)
	if err != nil {
		return 0, 0, err
	}
	if err := s.batches.lodge(batch, s.stepper); err != nil {
		return 0, 0, err
	}
	if loss, err = s.stepper.Step(batch.X, batch.Y); err != nil {
		return 0, 0, err
	}
	if s.Step%s.perEpoch == 0 {
		s.LossSum = 0
	}
	s.Step, s.LossSum = s.Step+1, s.LossSum+float64(loss*float64(batch.Rows()))
	return loss, batch.Rows(), nil
}

func (s *session) step() error {
	earlier := s.Step % s.perEpoch * s.Batch
	loss, rows, err := s.advance()
	if err != nil {
		return err
	} else if !finite(loss) {
		return errNotFinite
	}
	if s.staged != nil {
		if err := s.saving.do(s.saveStaged); err != nil {
			return err
		}
	}
	p := &s.progress
	p.Step, p.Epoch, p.TrainLoss, p.Test = s.Step, divideUp(s.Step, s.perEpoch), s.LossSum/float64(earlier+rows), nil
	if p.EpochEnded = s.Step%s.perEpoch == 0 || s.Step == s.Steps; p.EpochEnded {
		return s.endEpoch()
	}
	return nil
}

func (s *session) endEpoch() (err error) {
	p := &s.progress
	if s.examiner != nil {
		if p.Test, err = s.examiner.measure(); err != nil {
			return fmt.Errorf("the test set: %w", err)
		}
	}
	judged := p.Test
	if s.validator != nil {
		if judged, err = s.validator.measure(); err != nil {
			return fmt.Errorf("the validation rows: %w", err)
		}
	}
	epoch := Epoch{p.Epoch, p.Step, p.TrainLoss, p.Test, time.Since(s.began).Seconds()}
	s.run.History = append(s.run.History, epoch)
	s.noteBest(epoch, judged)
	if s.home != nil && s.tabulating.due() {
		// The last attempt, when the run ends, is the one whose failure is reported.
		_ = s.tabulating.do(s.writeMetrics)
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
