package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

// The settings that zeros in [Options] stand for.
const (
	DefaultEpochs = 20
	DefaultBatch  = 64
)

// Options says how to train. The zero value is ready to use.
type Options struct {
	Epochs int
	Steps  int // if not 0, it replaces Epochs
	Batch  int

	Optimizer models.Optimizer // nil means Adam
	Loss      models.Loss      // nil means cross-entropy for integer targets, and otherwise squared error

	Seed    uint64
	Threads int // 0 means every core

	// Dir, if not empty, is the folder to save the run in. One that holds a
	// run already is refused before training starts.
	Dir string
	// Progress, if not nil, is called after every step.
	Progress func(Progress)
}

// Progress says how far training has come.
type Progress struct {
	Step, Steps   int // counting from 1
	Epoch, Epochs int
	// TrainLoss is the mean loss of the examples seen so far in this epoch.
	TrainLoss float64
	// EpochEnded is true after an epoch's last step, and after the last step of all.
	EpochEnded bool
	// Test is set when an epoch has ended, if there is a test set.
	Test *Metrics
}

// Result is a finished run with its last figures.
type Result struct {
	*Run
	Final   Progress
	Kernels string // the kernel set that it trained on
}

// Fit trains a network from fresh weights. The data set needs an encoding only
// for naming classes and restoring units.
func Fit(network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	s, err := newSession(network, dataset, options)
	if err != nil {
		return nil, err
	}
	if options.Dir != "" {
		if err := prepareFolder(options.Dir); err != nil {
			return nil, err
		}
	}
	for s.progress.Step < s.progress.Steps {
		if err := s.epoch(); err != nil {
			return nil, err
		}
	}
	if err := s.run.checkFinite(); err != nil {
		return nil, err
	}
	if options.Dir != "" {
		if err := s.run.Save(options.Dir); err != nil {
			return nil, err
		}
	}
	return &Result{s.run, s.progress, s.trainer.Kernels()}, nil
}

// session is a run in progress.
type session struct {
	run      *Run
	trainer  *models.Trainer
	dataset  *data.Dataset
	options  Options
	order    []int // of the rows in this epoch
	progress Progress
}

func newSession(network models.Layer, dataset *data.Dataset, o Options) (*session, error) {
	if dataset == nil || dataset.Train.Rows() == 0 || dataset.Train.Y == nil {
		return nil, errors.New("there are no labelled rows to train on")
	}
	rows := dataset.Train.Rows()
	o.Batch = min(cmp.Or(o.Batch, DefaultBatch), rows)
	progress, err := plan(rows, o)
	if err != nil {
		return nil, err
	}
	if o.Optimizer == nil {
		o.Optimizer = models.Adam{}
	}
	if o.Loss == nil {
		o.Loss = usualLoss(dataset.Train)
	}
	input, err := exampleType(dataset.Train.X)
	if err != nil {
		return nil, err
	}
	model, err := models.New(network, input, models.Options{Seed: o.Seed, Threads: o.Threads})
	if err != nil {
		return nil, err
	}
	if e := dataset.Encoding; e != nil && model.Output().Size() != e.Outputs() {
		return nil, fmt.Errorf("the network gives %v for each example, but the target needs %d outputs", model.Output(), e.Outputs())
	}
	trainer, err := models.NewTrainer(model, o.Loss, o.Optimizer)
	run := &Run{Model: model, Encoding: dataset.Encoding, zooName: zooNameOf(network)}
	return &session{run, trainer, dataset, o, make([]int, rows), progress}, err
}

// plan counts the steps and epochs to come.
func plan(rows int, o Options) (Progress, error) {
	if o.Epochs < 0 || o.Steps < 0 || o.Batch < 0 {
		return Progress{}, errors.New("the epochs, steps and batch size cannot be negative")
	}
	perEpoch, epochs := (rows-1)/o.Batch+1, cmp.Or(o.Epochs, DefaultEpochs)
	switch {
	case o.Steps > 0:
		return Progress{Steps: o.Steps, Epochs: (o.Steps-1)/perEpoch + 1}, nil
	case epochs > math.MaxInt/perEpoch:
		return Progress{}, fmt.Errorf("%d epochs are more steps than can be counted", epochs)
	}
	return Progress{Steps: epochs * perEpoch, Epochs: epochs}, nil
}

// epoch trains on every row once, or until the steps run out.
func (s *session) epoch() error {
	p := &s.progress
	p.Epoch, p.EpochEnded, p.Test = p.Epoch+1, false, nil
	shuffle(s.order, s.options.Seed, p.Epoch)
	seen, total := 0, 0.0
	for !p.EpochEnded {
		rows := s.order[seen:min(seen+s.options.Batch, len(s.order))]
		loss, err := s.trainer.StepRows(s.dataset.Train.X, s.dataset.Train.Y, rows)
		if err != nil {
			return err
		}
		p.Step++
		if !finite(loss) {
			return fmt.Errorf("the loss became %v at step %d: try a lower learning rate", loss, p.Step)
		}
		seen, total = seen+len(rows), total+loss*float64(len(rows))
		p.TrainLoss, p.EpochEnded = total/float64(seen), seen == len(s.order) || p.Step == p.Steps
		if p.EpochEnded && s.dataset.Test.Rows() > 0 {
			if p.Test, err = s.run.Evaluate(s.dataset.Test, s.options.Loss); err != nil {
				return fmt.Errorf("the test set: %w", err)
			}
		}
		if s.options.Progress != nil {
			s.options.Progress(*p)
		}
	}
	return nil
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
