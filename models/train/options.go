package train

import (
	"time"

	"github.com/rdcc/rdcc/models"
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
	// cross-entropy for integer targets, and otherwise squared error. With a label
	// for each position, any but the declared one sees the outputs as [Run.ClassesLast] gives them.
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
