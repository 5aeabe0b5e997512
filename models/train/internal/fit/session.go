package fit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/folder"
	"github.com/rdcc/rdcc/models/train/internal/task"
)

// Config is what to train, and how.
type Config struct {
	Request
	Task    task.Task
	Dataset *data.Dataset
	Group   *consensus.Group

	// Description and Diagrams go into each checkpoint. Only a process that saves calls Diagrams.
	Description checkpoint.Description
	Diagrams    func() (checkpoint.Tensors, error)
	Title       string // of the report

	Dir      string
	Resume   bool
	Loaded   *checkpoint.File // may be nil; it is not read again if it is the one to resume
	Interval time.Duration
}

// Progress says how far training has come. [train.Progress] describes its fields.
type Progress struct {
	Step, Steps, Epoch, Epochs, Resumed int
	TrainLoss                           float64
	EpochEnded                          bool
	Test                                *report.Metrics
}

// Session is a run in progress.
type Session struct {
	// Record and History are the run's state besides its weights, and are kept up to date.
	Record  *checkpoint.Training
	History []report.Epoch

	config    Config
	model     *models.Model
	trainer   *models.Trainer
	parallel  *models.ParallelTrainer // nil for a process on its own
	rows      data.Set                // to train on
	loader    *batch.Loader           // of those rows; nil if there is a reader
	reader    *batch.Reader           // of a stream
	perEpoch  int                     // steps
	test      *task.Evaluator         // nil without a test set
	validator *task.Evaluator         // nil without validation rows
	sample    *task.Evaluator         // nil if no fallback is kept

	folder        *folder.Folder // nil if this process does not save the run
	diagrams      checkpoint.Tensors
	savedStep     int // of the checkpoint in the folder
	snapshot      snapshot
	savePending   bool // the snapshot is to be written after the next step
	saving        timer
	writingTable  timer
	wroteMetrics  bool
	began         time.Time // as if the run had never been stopped
	resumedAtStep int
	stepFailed    bool // so the variables may be half updated

	restored *report.Epoch // the figures of the fallback, if the run ended with it
	notes    []string
}

// Close ends any iterator, and lets other runs have the folder.
func (s *Session) Close() {
	if s.reader != nil {
		s.reader.Close()
	}
	if s.folder != nil {
		s.folder.Close()
	}
}

var errNotFinite = errors.New("training is no longer finite")

// loop trains until the plan is done, or something stops it.
func (s *Session) loop(ctx context.Context, progress func(Progress)) error {
	s.saving = newTimer(s.config.Interval, checkpointInterval)
	s.writingTable = newTimer(0, metricsInterval)
	// The run may have been stopped while it measured its last epoch.
	if s.atEndOfEpoch() && s.lastEpoch().Step != s.Record.Step {
		if err := s.endEpoch(ctx); err != nil {
			return err
		}
		progress(s.progress())
	}

	for s.Record.Step < s.Record.Steps && !s.outOfPatience() {
		next := s.config.Group.Decide(consensus.Requests{Stop: ctx.Err() != nil, Checkpoint: s.saving.isDue()})
		if next.Stop {
			return consensus.ErrInterrupted
		}
		if next.Checkpoint && s.Record.Step > s.snapshot.Step {
			if err := s.saving.run(s.beginCheckpoint); err != nil {
				return err
			}
		}
		if err := s.step(ctx); err != nil {
			return err
		}
		progress(s.progress())
	}
	return nil
}

// step takes a step, and does what is due after it.
func (s *Session) step(ctx context.Context) error {
	loss, err := s.advance()
	if err != nil {
		return err
	}
	if !task.IsFinite(loss) {
		return errNotFinite
	}
	if s.savePending {
		if err := s.saving.run(s.saveSnapshot); err != nil {
			return err
		}
	}
	if isSampled(s.Record.Step) {
		if err := s.updateFallback(); err != nil {
			return err
		}
	}
	if s.atEndOfEpoch() {
		return s.endEpoch(ctx)
	}
	return nil
}

// advance updates the variables and the position, and returns the batch's loss before that.
func (s *Session) advance() (loss float64, err error) {
	next, err := s.nextBatch()
	if err != nil {
		return 0, err
	}
	if s.parallel != nil {
		loss, err = s.parallel.StepMany(next.Inputs(), next.Y)
	} else {
		loss, err = s.trainer.StepMany(next.Inputs(), next.Y)
	}
	if err != nil {
		s.stepFailed = true
		return 0, err
	}
	position := &s.Record.Position
	if position.Step%s.perEpoch == 0 {
		position.LossSum, position.Rows = 0, 0
	}
	if s.reader != nil {
		position.Rows += next.Rows()
	}
	// The conversion forbids a fused multiply-add, so that all CPUs agree.
	position.LossSum += float64(loss * float64(next.Rows()))
	position.Step++
	return loss, nil
}

// atEndOfEpoch is also true after the last step of all.
func (s *Session) atEndOfEpoch() bool {
	step := s.Record.Step
	return step > 0 && (step%s.perEpoch == 0 || step == s.Record.Steps)
}

// endEpoch measures the weights, and adds to the history only if that succeeds.
func (s *Session) endEpoch(ctx context.Context) error {
	test, err := s.measure(ctx, s.test)
	if err != nil {
		return fmt.Errorf("the test set: %w", err)
	}
	validation, err := s.measure(ctx, s.validator)
	if err != nil {
		return fmt.Errorf("the validation rows: %w", err)
	}
	if validation != nil {
		if err := s.updateBestEpoch(validation.Loss); err != nil {
			return err
		}
	}
	s.History = append(s.History, report.Epoch{
		Epoch: s.epochOf(s.Record.Step), Step: s.Record.Step, TrainLoss: s.trainLoss(), Test: test, Seconds: time.Since(s.began).Seconds(),
	})
	if s.folder != nil && s.writingTable.isDue() {
		// The last attempt, when the run ends, is the one whose failure is reported.
		_ = s.writingTable.run(s.writeMetrics)
	}
	return nil
}

// measure returns nil for a nil evaluator. If the context ends, it stops on all ranks.
func (s *Session) measure(ctx context.Context, e *task.Evaluator) (*report.Metrics, error) {
	if e == nil {
		return nil, nil
	}
	metrics, err := e.Measure(ctx)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil, s.config.Group.Interrupt()
	}
	return metrics, err
}

func (s *Session) progress() Progress {
	p := Progress{
		Step: s.Record.Step, Steps: s.Record.Steps, Epoch: s.epochOf(s.Record.Step), Epochs: s.epochOf(s.Record.Steps),
		Resumed: s.resumedAtStep, TrainLoss: s.trainLoss(),
	}
	if last := s.lastEpoch(); p.Step > 0 && last.Step == p.Step {
		p.EpochEnded, p.Test = true, last.Test
	}
	return p
}

// epochOf counts both steps and epochs from 1.
func (s *Session) epochOf(step int) int {
	if step == 0 {
		return 0
	}
	return divideUp(step, s.perEpoch)
}

// trainLoss is the mean loss of the examples so far in this epoch.
func (s *Session) trainLoss() float64 {
	if s.Record.Step == 0 {
		return 0
	}
	if s.reader != nil {
		return s.Record.LossSum / float64(s.Record.Rows)
	}
	steps := (s.Record.Step-1)%s.perEpoch + 1
	examples := steps * s.Record.Batch
	if !s.rows.IsText() {
		examples = min(examples, s.rows.Rows()) // The last batch may be short.
	}
	return s.Record.LossSum / float64(examples)
}

// lastEpoch returns the latest epoch to have ended, or a zero one.
func (s *Session) lastEpoch() report.Epoch {
	if len(s.History) == 0 {
		return report.Epoch{}
	}
	return s.History[len(s.History)-1]
}

func (s *Session) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}
