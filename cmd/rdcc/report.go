package main

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// trainingReport prints the progress and the result of the train command.
type trainingReport struct {
	out              *console
	asJSON, terminal bool
	started, shown   time.Time
}

func newTrainingReport(out *console, asJSON bool) *trainingReport {
	return &trainingReport{out: out, asJSON: asJSON, terminal: out.isTerminal(), started: time.Now(), shown: time.Now()}
}

// figures are the keys that every JSON line has.
type figures struct {
	Epoch        int     `json:"epoch"`
	Steps        int     `json:"steps"`
	TrainLoss    number  `json:"train_loss"`
	TestLoss     *number `json:"test_loss"`
	TestAccuracy *number `json:"test_accuracy,omitempty"`
	TestRMSE     *number `json:"test_rmse,omitempty"`
}

// summary is the last JSON line.
type summary struct {
	Rows       int `json:"rows"`
	TestRows   int `json:"test_rows"`
	Parameters int `json:"parameters"`
	figures
	Kernels       string `json:"kernels"`
	WeightsSHA256 string `json:"weights_sha256"`
	Out           string `json:"out"`
}

func figuresOf(p train.Progress) figures {
	f := figures{Epoch: p.Epoch, Steps: p.Step, TrainLoss: number(p.TrainLoss)}
	switch {
	case p.Test == nil:
	case p.Test.Classification:
		f.TestLoss, f.TestAccuracy = new(number(p.Test.Loss)), new(number(p.Test.Accuracy))
	default:
		f.TestLoss, f.TestRMSE = new(number(p.Test.Loss)), new(number(p.Test.RMSE))
	}
	return f
}

func (f figures) String() string {
	text := fmt.Sprintf("train loss %.4f", f.TrainLoss)
	switch {
	case f.TestAccuracy != nil:
		text += fmt.Sprintf("  test loss %.4f  test accuracy %.2f%%", *f.TestLoss, 100**f.TestAccuracy)
	case f.TestRMSE != nil:
		text += fmt.Sprintf("  test loss %.4f  test RMSE %.4g", *f.TestLoss, *f.TestRMSE)
	}
	return text
}

func (r *trainingReport) start(model, source string, dataset *data.Dataset) {
	unit, task := "rows", fmt.Sprintf("predicting %q (a quantity)", dataset.Encoding.Target.Name)
	switch e := dataset.Encoding; {
	case e.Text:
		unit, task = fmt.Sprintf("windows of %d characters", e.Shape[0]), fmt.Sprintf("predicting the next character (%d kinds)", len(e.Classes))
	case e.Reconstruct && e.Target.Name != "":
		task = fmt.Sprintf("reconstructing %d values, without %q", e.Outputs(), e.Target.Name)
	case e.Reconstruct:
		task = fmt.Sprintf("reconstructing %d values", e.Outputs())
	case e.Classes != nil:
		task = fmt.Sprintf("predicting %q (%d classes)", e.Target.Name, len(e.Classes))
	}
	r.out.progressf("%s on %s: %d %s to train on, %d to test on; %s", model, source, dataset.Train.Rows(), unit, dataset.Test.Rows(), task)
}

// progress prints a line for each epoch, and signs of life within long ones.
func (r *trainingReport) progress(p train.Progress) {
	waited := time.Since(r.shown)
	switch {
	case p.EpochEnded:
		r.out.progressf("epoch %*d/%d  %v", len(fmt.Sprint(p.Epochs)), p.Epoch, p.Epochs, figuresOf(p))
		if r.asJSON && p.Step < p.Steps {
			r.out.json(figuresOf(p))
		}
	case r.terminal && waited > 100*time.Millisecond:
		r.out.status(r.position(p))
	case waited > 5*time.Second:
		r.out.progressf("%s", r.position(p))
	default:
		return
	}
	r.shown = time.Now()
}

func (r *trainingReport) position(p train.Progress) string {
	left := time.Since(r.started).Seconds() * float64(p.Steps-p.Step) / float64(p.Step)
	return fmt.Sprintf("step %d/%d  %v  %.0f s left", p.Step, p.Steps, figuresOf(p), left)
}

func (r *trainingReport) finish(result *train.Result, dataset *data.Dataset, dir string) {
	s := summary{
		Rows: dataset.Train.Rows(), TestRows: dataset.Test.Rows(), Parameters: result.Model.ParameterCount(),
		figures: figuresOf(result.Final), Kernels: result.Kernels, WeightsSHA256: result.WeightsSHA256(), Out: dir,
	}
	if r.asJSON {
		r.out.json(s)
		return
	}
	r.out.resultf("trained %d parameters for %d steps in %.1f s on the %s kernels",
		s.Parameters, s.Steps, time.Since(r.started).Seconds(), s.Kernels)
	r.out.resultf("%v", s.figures)
	r.out.resultf("saved %s", filepath.Join(dir, train.FileName))
}
