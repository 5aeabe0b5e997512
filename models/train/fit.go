package train

import (
	"context"
	"time"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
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
	// report.html. One that holds a run already is refused before training starts.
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

// Result is a finished run with its last figures.
type Result struct {
	*Run
	// Final has the figures of the weights that were kept, and the last step and epoch.
	Final   Progress
	Kernels string // the kernel set that it trained on
	// Notes say in sentences why it stopped early, which weights it kept, and
	// which report could not be written.
	Notes []string
}

// Fit trains a network from fresh weights. The data set needs an encoding only
// for naming classes and restoring units.
func Fit(network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	return FitContext(context.Background(), network, dataset, options)
}

// FitContext is [Fit], and stops as [Run.ContinueContext] does.
func FitContext(ctx context.Context, network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	run, err := New(network, dataset, models.Options{Seed: options.Seed, Threads: options.Threads})
	if err != nil {
		team, _ := newTeam(options.Ranks)
		return nil, team.leave(err)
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
// put elsewhere. A run that stops being finite returns a [*Divergence].
func (r *Run) ContinueContext(ctx context.Context, dataset *data.Dataset, options Options) (*Result, error) {
	team, err := newTeam(options.Ranks)
	if err != nil {
		return nil, err
	}
	s := &session{run: r, dataset: dataset, options: options, team: team}
	defer s.close()
	if err := s.open(); err != nil {
		return nil, team.leave(err)
	}
	result, err := s.conclude(ctx, s.loop(ctx))
	return result, team.leave(err)
}
