package report

import "github.com/rdcc/rdcc/rdc"

// The names of the files in a run's folder.
const (
	PageFile    = "report.html"
	MetricsFile = "metrics.csv"
)

// Report is what there is to say about a run. Any field may be left empty.
type Report struct {
	Title  string // such as the model's name
	Target string // the name of what is predicted
	// Status says why the run ended, if that was before its last epoch.
	Status string

	Rows, TestRows, Parameters int

	// Notes are sentences on what was decided about the data.
	Notes   []string
	History []Epoch
	// Kept is the epoch whose weights were kept. Zero means the last.
	Kept int
	// Restored, if not nil, has the figures of weights that were kept from within an epoch.
	Restored *Epoch

	// Classes names the classes. It is nil if the target is a quantity.
	Classes []string
	// Actual and Predicted have an element for each test example: the index of a
	// class, or a quantity in the target's own units.
	Actual, Predicted []float64
	// OnTraining says that, for want of a test set, those are training examples.
	OnTraining bool

	Diagram *rdc.Diagram
}

// Epoch is the state of training after a pass over the data.
type Epoch struct {
	Epoch, Step int
	TrainLoss   float64
	Test        *Metrics // nil without a test set
	Seconds     float64  // of training so far
}

// Metrics says how well a model does on a set.
type Metrics struct {
	Loss float64
	// Classification says which of the figures below applies.
	Classification bool
	Accuracy       float64 // from 0 to 1
	RMSE           float64 // NaN if neither applies
}
