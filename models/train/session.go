package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// session is a run in progress.
type session struct {
	run         *Run
	trainer     *models.Trainer
	train, test data.Set
	options     Options
	order       []int    // of the rows in this epoch
	windows     data.Set // the last batch of a text
	progress    Progress
}

func newSession(r *Run, dataset *data.Dataset, o Options) (*session, error) {
	if dataset == nil || dataset.Train.Rows() == 0 || r.withTargets(dataset.Train).Y == nil {
		return nil, errNoRows
	}
	if !r.agreesWith(dataset.Encoding) {
		return nil, errors.New("the data is encoded otherwise than the run's: load it with the run's Encoding in data.Options")
	}
	s := &session{run: r, train: r.withTargets(dataset.Train), test: r.withTargets(dataset.Test), options: o}
	var err error
	if s.progress, err = plan(s.train.Rows(), o); err != nil {
		return nil, err
	}
	s.options.Batch = min(cmp.Or(o.Batch, DefaultBatch), s.train.Rows())
	if !s.train.IsText() {
		s.order = make([]int, s.train.Rows())
	}
	if o.Optimizer == nil {
		o.Optimizer = models.Adam{}
	}
	s.trainer, err = models.NewTrainer(r.Model, r.loss(s.train, o.Loss), o.Optimizer)
	return s, err
}

// agreesWith reports whether data in an encoding means what the run takes it to.
func (r *Run) agreesWith(e *data.Encoding) bool {
	if e == nil || r.Encoding == nil {
		return true
	}
	return reflect.DeepEqual(e, r.Encoding) || r.reconstructs() && reflect.DeepEqual(e.Columns, r.Encoding.Columns)
}

// epoch trains on every row once, or until the steps run out.
func (s *session) epoch() error {
	p := &s.progress
	p.Epoch, p.EpochEnded, p.Test = p.Epoch+1, false, nil
	shuffle(s.order, s.options.Seed, p.Epoch)
	seen, total := 0, 0.0
	for !p.EpochEnded {
		p.Step++
		loss, rows, err := s.step(seen)
		if err != nil {
			return err
		}
		if !finite(loss) {
			return fmt.Errorf("the loss became %v at step %d: try a lower learning rate", loss, p.Step)
		}
		seen, total = seen+rows, total+loss*float64(rows)
		p.TrainLoss, p.EpochEnded = total/float64(seen), seen >= s.train.Rows() || p.Step == p.Steps
		if p.EpochEnded && s.test.Rows() > 0 {
			if p.Test, err = s.run.Evaluate(s.test, s.options.Loss); err != nil {
				return fmt.Errorf("the test set: %w", err)
			}
		}
		if s.options.Progress != nil {
			s.options.Progress(*p)
		}
	}
	return nil
}

// step trains on the batch that follows so many rows of the epoch.
func (s *session) step(seen int) (loss float64, rows int, err error) {
	if s.train.IsText() {
		s.windows = s.train.Windows(s.windows, s.options.Batch, s.options.Seed, s.progress.Step)
		loss, err = s.trainer.Step(s.windows.X, s.windows.Y)
		return loss, s.options.Batch, err
	}
	batch := s.order[seen:min(seen+s.options.Batch, len(s.order))]
	loss, err = s.trainer.StepRows(s.train.X, s.train.Y, batch)
	return loss, len(batch), err
}

// shuffle sets order to a permutation that depends on the seed and epoch alone.
func shuffle(order []int, seed uint64, epoch int) {
	for i := range order {
		order[i] = i
	}
	random := rand.New(rand.NewPCG(seed, uint64(epoch)))
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
