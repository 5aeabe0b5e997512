package fit

// A run keeps one spare copy of its best weights.
//
// With patience, the best are those of the epoch with the least validation loss,
// and the run always ends with them. Without it, or before an epoch has counted,
// the spare is a fallback, which is used only if training diverges. The fallback
// is chosen by the loss on one fixed batch of training rows, so the test set never
// has a say. The steps' own losses would not do: each is of other rows, and of the
// weights before an update that may be the fatal one.

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/task"
)

// worstLoss stands for a loss that is not finite, which JSON cannot spell.
const worstLoss = math.MaxFloat64

func finiteOrWorst(loss float64) float64 {
	if !task.IsFinite(loss) {
		return worstLoss
	}
	return loss
}

// hasBlownUp tells divergence from noise: the loss has at least quadrupled, and by
// an amount that matters to a cross-entropy or to a standardised error.
func hasBlownUp(loss, best float64) bool {
	const growth, leastRise = 3, 0.5
	return loss-best > max(growth*math.Abs(best), leastRise)
}

// sampleRows makes the sample about as large as a batch. A window of text has a
// target at each position, so a few of those are enough.
func (s *Session) sampleRows() int {
	const leastRows, mostRows, windows = 32, 256, 4
	count := min(max(s.Record.Batch, leastRows), mostRows)
	if s.rows.IsText() {
		count = windows
	}
	return min(count, s.rows.Rows())
}

// isSampled reports whether the weights after a step are measured on the sample.
// That happens four times in each doubling of the step, since weights change
// fastest at first, but every 4 steps at most and every 128 at least. It costs
// about a third of a step each time.
func isSampled(step int) bool {
	const timesPerDoubling, leastGap, mostGap = 4, 4, 128
	lastPowerOfTwo := 1 << (bits.Len(uint(step)) - 1)
	gap := min(max(lastPowerOfTwo/timesPerDoubling, leastGap), mostGap)
	return step%gap == 0
}

// startFallback draws the sample, and makes the present weights the fallback if there is none.
func (s *Session) startFallback() error {
	if s.Record.Best > 0 {
		return nil
	}
	rows, err := batch.Sample(s.rows, s.sampleRows())
	if err != nil {
		return err
	}
	// Each rank measures the whole sample, and gets the same bits.
	s.sample, err = s.config.Task.Evaluator(rows, s.config.Loss)
	if err != nil {
		return err
	}
	loss, unmeasurable := s.sampleLoss()
	// A network or a loss may work only on a training batch. It then trains without a fallback.
	giveUp, err := s.config.Group.Any(unmeasurable != nil)
	if giveUp {
		s.sample = nil
	} else if s.Record.Fallback == nil {
		s.offerFallback(loss)
	}
	return err
}

func (s *Session) sampleLoss() (float64, error) {
	metrics, err := s.sample.Measure(context.Background())
	if err != nil {
		return 0, err
	}
	return finiteOrWorst(metrics.Loss), nil
}

func (s *Session) updateFallback() error {
	if s.sample == nil || s.Record.Best > 0 {
		return nil
	}
	loss, err := s.sampleLoss()
	if err == nil {
		s.offerFallback(loss)
	}
	return err
}

func (s *Session) offerFallback(loss float64) {
	held := s.Record.Fallback
	if loss < worstLoss && (held == nil || loss < held.Loss) {
		s.Record.Fallback = &checkpoint.Fallback{Step: s.Record.Step, Loss: loss}
		s.copyToSpare()
	}
}

// isFarWorseThanFallback asks the epoch's training loss to confirm what the small
// sample shows. That mean lags behind, so a rise that is beyond doubt needs no confirming.
func (s *Session) isFarWorseThanFallback() (bool, error) {
	const certainGrowth, leastScale = 100, 0.1
	if s.sample == nil || s.Record.Fallback == nil {
		return false, nil
	}
	best := s.Record.Fallback.Loss
	loss, err := s.sampleLoss()
	confirmed := hasBlownUp(loss, best) && hasBlownUp(s.trainLoss(), best)
	certain := loss-best > certainGrowth*max(math.Abs(best), leastScale)
	return confirmed || certain, err
}

// updateBestEpoch is given the validation loss at the end of an epoch.
func (s *Session) updateBestEpoch(loss float64) error {
	r := s.Record
	r.LastLoss = finiteOrWorst(loss)
	// A part of an epoch is passed over, since a longer run would not have judged it.
	if r.Step%s.perEpoch != 0 || !s.lastIsBest() {
		return nil
	}
	// Even a first epoch must not replace the fallback with weights that have diverged.
	if diverged, err := s.isFarWorseThanFallback(); diverged || err != nil {
		return err
	}
	r.Best, r.BestLoss = r.Step/s.perEpoch, r.LastLoss
	r.Fallback = nil
	s.copyToSpare()
	return nil
}

func (s *Session) lastIsBest() bool {
	r := s.Record
	return r.LastLoss < worstLoss && (r.Best == 0 || r.LastLoss < r.BestLoss)
}

func (s *Session) outOfPatience() bool {
	r := s.Record
	return r.Patience > 0 && r.Best > 0 && r.Step/s.perEpoch-r.Best >= r.Patience
}

// keepBestEpoch ends a run that has a best epoch.
func (s *Session) keepBestEpoch() error {
	r := s.Record
	if s.lastEpoch().Epoch == r.Best || s.lastIsBest() {
		return nil
	}
	if s.outOfPatience() {
		s.notef("Stopped early: the validation loss had not improved since epoch %d, with a patience of %d.", r.Best, r.Patience)
	}
	s.notef("Kept the weights of epoch %d, which had the least validation loss.", r.Best)
	if best := s.History[r.Best-1].TrainLoss; hasBlownUp(s.trainLoss(), best) {
		s.notef("Training diverged after that: its loss rose from %.4g to %.4g. %s", best, s.trainLoss(), divergenceAdvice)
	}
	return s.swapSpare()
}

// keepFallbackIfDiverged ends a run that has no best epoch.
func (s *Session) keepFallbackIfDiverged(ctx context.Context) error {
	r := s.Record
	diverged, err := s.isFarWorseThanFallback()
	if err != nil {
		return err
	}
	if !diverged {
		// The file is smaller without it.
		r.Fallback, r.Spare = nil, nil
		return nil
	}
	if err := s.swapSpare(); err != nil {
		return err
	}
	s.notef("Training diverged, so the run keeps %s. %s", s.describeSpare(), divergenceAdvice)
	return s.measureFallback(ctx)
}

// measureFallback gives the fallback figures of its own, once it is in the model.
func (s *Session) measureFallback(ctx context.Context) error {
	fallback := s.Record.Fallback
	test, err := s.measure(ctx, s.test)
	s.restored = &report.Epoch{Epoch: s.epochOf(fallback.Step), Step: fallback.Step, TrainLoss: fallback.Loss, Test: test}
	return err
}

const divergenceAdvice = "A lower learning rate or clipping may help."

// describeSpare says which weights are the best, in words that follow "kept".
func (s *Session) describeSpare() string {
	r := s.Record
	switch {
	case r.Best > 0:
		return fmt.Sprintf("the best weights, those of epoch %d", r.Best)
	case r.Fallback.Step == 0:
		return "the weights that it began with, which were the best"
	default:
		return fmt.Sprintf("the best weights, those of step %d", r.Fallback.Step)
	}
}

func (s *Session) copyToSpare() {
	s.Record.Spare = checkpoint.Export(s.model.Variables()).Clone(s.Record.Spare)
}

// swapSpare exchanges the model's weights with the spare ones.
func (s *Session) swapSpare() error {
	if err := s.Record.Spare.Exchange(s.model.Variables()); err != nil {
		return fmt.Errorf("the second set of weights: %w", err)
	}
	s.Record.Swapped = !s.Record.Swapped
	return nil
}
