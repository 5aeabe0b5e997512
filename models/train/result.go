package train

import (
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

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

// Epoch is the record of one pass over the data, or of the part of one that ends a run.
type Epoch struct {
	Epoch, Step int // counting from 1
	TrainLoss   float64
	Test        *Metrics // nil without a test set
	Seconds     float64  // of training since the run began, over all resumes
}

func historyOf(stored []report.Epoch) (history []Epoch) {
	for _, e := range stored {
		history = append(history, Epoch{e.Epoch, e.Step, e.TrainLoss, (*Metrics)(e.Test), e.Seconds})
	}
	return history
}

func storedHistory(history []Epoch) (stored []report.Epoch) {
	for _, e := range history {
		stored = append(stored, report.Epoch{Epoch: e.Epoch, Step: e.Step, TrainLoss: e.TrainLoss, Test: (*report.Metrics)(e.Test), Seconds: e.Seconds})
	}
	return stored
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
