package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train"
)

// trainingReport prints the progress and the result of the train command.
type trainingReport struct {
	out     *console
	asJSON  bool
	ranks   int
	started time.Time
	meter   progressMeter
}

func newTrainingReport(out *console, asJSON bool, ranks int) *trainingReport {
	width := func() int { return terminalWidth(out.stderr) }
	return &trainingReport{out, asJSON, ranks, time.Now(), progressMeter{out: out, now: time.Now, width: width}}
}

// figures are the keys that every JSON line has.
type figures struct {
	Epoch     int    `json:"epoch"`
	Steps     int    `json:"steps"`
	TrainLoss number `json:"train_loss"`
	testFigures
}

type testFigures struct {
	TestLoss     *number `json:"test_loss"`
	TestAccuracy *number `json:"test_accuracy,omitempty"`
	TestRMSE     *number `json:"test_rmse,omitempty"`
}

// summary is the last JSON line.
type summary struct {
	Rows     int `json:"rows"`
	TestRows int `json:"test_rows"`
	// ValidationRows are those of Rows that only chose when to stop.
	ValidationRows int `json:"validation_rows,omitempty"`
	Parameters     int `json:"parameters"`
	figures
	Ranks         int    `json:"ranks"`
	Kernels       string `json:"kernels"`
	WeightsSHA256 string `json:"weights_sha256"`
	Out           string `json:"out"`
}

func figuresOf(p train.Progress) figures {
	return figures{p.Epoch, p.Step, number(p.TrainLoss), testFiguresOf(p.Test)}
}

func testFiguresOf(m *train.Metrics) testFigures {
	switch {
	case m == nil:
		return testFigures{}
	case m.Classification:
		return testFigures{TestLoss: new(number(m.Loss)), TestAccuracy: new(number(m.Accuracy))}
	case math.IsNaN(m.RMSE) && !math.IsNaN(m.Loss):
		return testFigures{TestLoss: new(number(m.Loss))}
	}
	return testFigures{TestLoss: new(number(m.Loss)), TestRMSE: new(number(m.RMSE))}
}

func (f figures) String() string {
	return strings.TrimSpace(fmt.Sprintf("train loss %.4f  %v", f.TrainLoss, f.testFigures))
}

func (f testFigures) String() string {
	switch {
	case f.TestAccuracy != nil:
		return fmt.Sprintf("test loss %.4f  test accuracy %.2f%%", *f.TestLoss, 100**f.TestAccuracy)
	case f.TestRMSE != nil && *f.TestRMSE >= 1e3 && *f.TestRMSE < 1e9:
		return fmt.Sprintf("test loss %.4f  test RMSE %.0f", *f.TestLoss, *f.TestRMSE)
	case f.TestRMSE != nil:
		return fmt.Sprintf("test loss %.4f  test RMSE %.4g", *f.TestLoss, *f.TestRMSE)
	case f.TestLoss != nil:
		return fmt.Sprintf("test loss %.4f", *f.TestLoss)
	}
	return ""
}

// unitOf names the examples of a data set.
func unitOf(e *data.Encoding) string {
	if e.Text {
		return fmt.Sprintf("windows of %d characters", e.Shape[0])
	}
	return "rows"
}

func (r *trainingReport) start(model, source string, dataset *data.Dataset) {
	e := dataset.Encoding
	task := fmt.Sprintf("predicting %q (a quantity)", e.Target.Name)
	switch {
	case e.Text:
		task = fmt.Sprintf("predicting the next character (%d kinds)", len(e.Classes))
	case e.Reconstruct && e.Target.Name != "":
		task = fmt.Sprintf("reconstructing %d values, without %q", e.Outputs(), e.Target.Name)
	case e.Reconstruct:
		task = fmt.Sprintf("reconstructing %d values", e.Outputs())
	case e.Positions != nil:
		task = fmt.Sprintf("predicting %q (%d classes, at each of %d positions)", e.Target.Name, len(e.Classes), len(positionNames(e)))
	case e.Classes != nil:
		task = fmt.Sprintf("predicting %q (%d classes)", e.Target.Name, len(e.Classes))
	}
	r.out.progressf("%s on %s: %d %s to train on, %d to test on; %s", model, sourceName(source), dataset.Train.Rows(), unitOf(e), dataset.Test.Rows(), task)
	r.out.notes(dataset.Notes)
}

func (r *trainingReport) progress(p train.Progress) {
	r.meter.show(p)
	if r.asJSON && p.EpochEnded && p.Step < p.Steps {
		if terminalWidth(r.out.stdout) > 0 {
			r.out.clearStatus()
		}
		r.out.json(figuresOf(p))
	}
}

func (r *trainingReport) finish(result *train.Result, dataset *data.Dataset, dir string) {
	plan, _ := result.Plan()
	s := summary{
		ValidationRows: plan.Validation,
		Rows:           dataset.Train.Rows(), TestRows: dataset.Test.Rows(), Parameters: result.Model.ParameterCount(),
		figures: figuresOf(result.Final), Ranks: r.ranks, Kernels: result.Kernels, WeightsSHA256: result.WeightsSHA256(), Out: dir,
	}
	if r.asJSON {
		r.out.json(s)
		return
	}
	if s.ValidationRows > 0 {
		r.out.progressf("Of the %d training %s, %d were not trained on and only judged when to stop.", s.Rows, unitOf(dataset.Encoding), s.ValidationRows)
	}
	where := "the " + s.Kernels + " kernels"
	if r.ranks > 1 {
		where = fmt.Sprintf("%d ranks with %s", r.ranks, where)
	}
	steps := fmt.Sprintf("%d steps", s.Steps)
	if earlier := result.Final.Resumed; earlier > 0 {
		steps = fmt.Sprintf("%d more steps, %d in all,", s.Steps-earlier, s.Steps)
	}
	r.out.resultf("trained %d parameters for %s in %.1f s on %s", s.Parameters, steps, time.Since(r.started).Seconds(), where)
	r.out.resultf("%v", s.figures)
	r.out.resultf("saved %s", filepath.Join(dir, train.FileName))
	if page := filepath.Join(dir, report.PageFile); exists(page) {
		r.out.resultf("open %s for the report", page)
	}
}
