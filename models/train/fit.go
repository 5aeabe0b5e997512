package train

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"time"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

// Options says how to train. The zero value is ready to use.
type Options struct {
	Epochs int
	Steps  int // if not 0, it replaces Epochs
	Batch  int
	// Patience stops training once the validation loss has not improved for so
	// many epochs, and keeps the best weights. That loss is of a tenth of the
	// training rows, which are set aside; the test set has no say. A negative
	// patience never stops. So does 0, unless Epochs and Steps are 0 too.
	Patience int

	Optimizer models.Optimizer // nil means Adam
	// Loss, if nil, is the one that a .rdc network declares. Failing that it is
	// cross-entropy for integer targets, and otherwise squared error.
	Loss models.Loss

	Seed    uint64
	Threads int // 0 means every core

	// Ranks, if not nil, divides each batch and each evaluation among processes, as
	// [models.ParallelTrainer] describes. Each passes the same network, data and
	// options, and gets the same result. Only rank 0 uses Dir. If one is stopped by
	// its context or by an error, all are. See docs/mpi.md.
	Ranks models.Ranks

	// Dir, if not empty, is the folder for the checkpoint, metrics.csv and
	// report.html. One that holds a run already, or a file of one of those names
	// that rdcc did not write, is refused before training starts.
	Dir string
	// Resume goes on from the checkpoint in Dir, if there is one. The network,
	// data, optimiser and loss must be as before. Zeros for the length, batch,
	// patience and seed mean the stored ones, and only the length may change.
	Resume bool
	// Interval is the time between checkpoints. 0 means three seconds, or more if
	// saving would take over a twentieth of the time.
	Interval time.Duration
	// Settings are the caller's own, such as a command's flags. [Run.Plan] returns them.
	Settings map[string][]string

	// Progress, if not nil, is called after every step, on every rank.
	Progress func(Progress)
}

func (o Options) request() fit.Request {
	return fit.Request{
		Epochs: o.Epochs, Steps: o.Steps, Batch: o.Batch, Patience: o.Patience, Seed: o.Seed,
		Optimizer: o.Optimizer, Loss: o.Loss, Settings: o.Settings,
	}
}

// Progress says how far training has come.
type Progress struct {
	Step, Steps   int // counting from 1
	Epoch, Epochs int
	// Resumed is how many of the steps were taken before the run was resumed.
	Resumed int
	// TrainLoss is the mean loss of the examples seen so far in this epoch.
	TrainLoss float64
	// EpochEnded is true after an epoch's last step, and after the last step of all.
	EpochEnded bool
	// Test is set when an epoch has ended, if there is a test set.
	Test *Metrics
}

func progressOf(p fit.Progress) Progress {
	return Progress{
		Step: p.Step, Steps: p.Steps, Epoch: p.Epoch, Epochs: p.Epochs, Resumed: p.Resumed,
		TrainLoss: p.TrainLoss, EpochEnded: p.EpochEnded, Test: (*Metrics)(p.Test),
	}
}

// Result is a finished run with its last figures.
type Result struct {
	*Run
	// Final has the figures of the weights that were kept, and the last step and epoch.
	Final   Progress
	Kernels string // the kernel set that it trained on
	// Notes say in sentences why it stopped early, whether it diverged, which weights
	// it kept, and which report could not be written.
	Notes []string
}

// Fit trains a network from fresh weights. The data set needs an encoding only
// for naming classes and restoring units. With a loss of your own, the outputs
// need not have the targets' shape.
func Fit(network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	return FitContext(context.Background(), network, dataset, options)
}

// FitContext is [Fit], and stops as [Run.ContinueContext] does.
func FitContext(ctx context.Context, network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	run, err := newRun(network, dataset, models.Options{Seed: options.Seed, Threads: options.Threads}, options.Loss != nil)
	if err != nil {
		return nil, Agree(options.Ranks, err)
	}
	return run.ContinueContext(ctx, dataset, options)
}

// Continue trains from the run's present weights, which it changes, with a fresh
// optimiser and history, unless the options resume a checkpoint. Load the data
// with the run's encoding in [data.Options]. The model keeps the threads that it
// was made with.
func (r *Run) Continue(dataset *data.Dataset, options Options) (*Result, error) {
	return r.ContinueContext(context.Background(), dataset, options)
}

// ContinueContext is [Run.Continue]. When the context ends it saves a checkpoint
// and returns an error that wraps the context's. Then, and when a checkpoint
// cannot be written, it also returns the result so far, which [Run.Save] can
// put elsewhere.
//
// A run that diverges is left with its best weights, and saves those. If it has
// stopped being finite it returns a [*Divergence]; if its loss has only grown to
// many times its best, the result's notes say so.
func (r *Run) ContinueContext(ctx context.Context, dataset *data.Dataset, options Options) (*Result, error) {
	group, err := consensus.New(options.Ranks)
	if err != nil {
		return nil, err
	}
	session, err := r.openSession(group, dataset, options)
	if err != nil {
		return nil, group.Leave(err)
	}
	defer session.Close()

	// The run follows the session, so that a callback can look at it.
	r.training, r.History, r.loaded = session.Record, historyOf(session.History), nil
	outcome, err := session.Train(ctx, func(p fit.Progress) {
		r.History = append(r.History, historyOf(session.History[min(len(r.History), len(session.History)):])...)
		if options.Progress != nil {
			options.Progress(progressOf(p))
		}
	})
	r.History = historyOf(session.History)
	if d, ok := errors.AsType[*fit.Divergence](err); ok {
		err = &Divergence{Step: d.Step, Variable: d.Variable, Loss: d.Loss, Cause: d.Cause, kept: d.Kept}
	}
	err = group.Leave(err)
	if outcome == nil {
		return nil, err
	}
	return &Result{Run: r, Final: progressOf(outcome.Final), Kernels: outcome.Kernels, Notes: outcome.Notes}, err
}

func (r *Run) openSession(group *consensus.Group, dataset *data.Dataset, o Options) (*fit.Session, error) {
	if err := cmp.Or(r.checkTrainable(), r.checkData(dataset)); err != nil {
		return nil, err
	}
	if o.Resume && o.Dir == "" {
		return nil, errors.New("there is no folder to resume from: Options.Resume needs Options.Dir")
	}
	return fit.Open(fit.Config{
		Request: o.request(), Task: r.task(), Dataset: dataset, Group: group,
		Description: r.describe(), Diagrams: r.storedDiagrams, Title: r.Name(),
		Dir: o.Dir, Resume: o.Resume, Loaded: r.loaded, Interval: o.Interval,
	})
}

// checkData makes sure that a data set's values mean what the run takes them to.
func (r *Run) checkData(dataset *data.Dataset) error {
	switch {
	case dataset == nil || dataset.Train.Rows() == 0:
		return fit.ErrNoRows
	case r == nil || r.Encoding == nil || dataset.Encoding == nil || reflect.DeepEqual(dataset.Encoding, r.Encoding):
		return nil
	case r.task().Reconstructs() && reflect.DeepEqual(dataset.Encoding.Columns, r.Encoding.Columns):
		return nil
	}
	return errors.New("the data is encoded otherwise than the run's: load it with the run's Encoding in data.Options")
}

// Divergence is the error of a run whose loss or variables became NaN or infinite.
type Divergence struct {
	Step int // the first that went wrong
	// Variable is the first that the step spoiled, if its loss was still finite.
	Variable string
	Loss     float64
	// Cause names the first operation to blame, with its types and its layer. It
	// is empty if the interpreter, whose rounding differs, finds none, and on ranks
	// other than 0.
	Cause string

	kept string
}

func (d *Divergence) Error() string {
	return (&fit.Divergence{Step: d.Step, Variable: d.Variable, Loss: d.Loss, Cause: d.Cause, Kept: d.kept}).Error()
}
