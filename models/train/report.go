package train

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/rdc"
)

// reportedRows bounds the predictions that a report is drawn from.
const reportedRows = 100_000

func (s *session) reportedHistory() []report.Epoch {
	history := make([]report.Epoch, len(s.run.History))
	for i, e := range s.run.History {
		history[i] = report.Epoch{Epoch: e.Epoch, Step: e.Step, TrainLoss: e.TrainLoss, Test: (*report.Metrics)(e.Test), Seconds: e.Seconds}
	}
	return history
}

func (s *session) writeMetrics() error {
	return report.WriteMetrics(s.options.Dir, s.reportedHistory())
}

// writeReports comes after the checkpoint, and a failure is only noted.
func (s *session) writeReports(status ...string) {
	if s.home == nil || s.savedStep == 0 {
		return
	}
	if err := s.writeMetrics(); err != nil {
		s.notef("The model is saved, but %s is not: %v.", report.MetricsFile, err)
	}
	if err := s.writePage(strings.Join(status, " ")); err != nil {
		s.notef("The model is saved, but %s is not: %v.", report.PageFile, err)
	}
}

func (s *session) writePage(status string) (err error) {
	page := report.Report{
		Title: s.run.Name(), Status: status, Notes: s.Notes, History: s.reportedHistory(),
		Rows: s.dataset.Train.Rows(), TestRows: s.dataset.Test.Rows(), Parameters: s.run.Model.ParameterCount(),
	}
	if s.Swapped {
		page.Kept = s.Best
	}
	if page.Diagram, err = s.run.Model.Diagram(1); err != nil {
		return err
	}
	var failed error
	if e := s.run.Encoding; e != nil && !e.Text && !e.Reconstruct {
		set := s.dataset.Test
		if set.Rows() == 0 {
			set, page.OnTraining = s.dataset.Train, true
		}
		page.Target, page.Classes = e.Target.Name, e.Classes
		failed = inChunks(set, min(set.Rows(), reportedRows), s.run.Model.Input().Size(), func(chunk data.Set) error {
			return s.run.compare(chunk, &page)
		})
	}
	return cmp.Or(report.Write(s.options.Dir, page), failed)
}

// compare adds the targets and predictions of some rows to a report.
func (r *Run) compare(chunk data.Set, page *report.Report) error {
	outputs, err := r.floatOutputs(chunk.X)
	if err != nil {
		return err
	}
	targets, err := rdc.ArrayOf(chunk.Y)
	if err != nil {
		return err
	}
	e := r.Encoding
	switch {
	case e.Classes != nil && len(targets.Ints) == chunk.Rows():
		for i, row := range slices.Collect(slices.Chunk(outputs, e.Outputs())) {
			page.Actual, page.Predicted = append(page.Actual, float64(targets.Ints[i])), append(page.Predicted, float64(floats.MaxIdx(row)))
		}
	case e.Classes == nil && len(targets.Floats) == len(outputs):
		for i, output := range outputs {
			page.Actual, page.Predicted = append(page.Actual, e.Value(float32(targets.Floats[i]))), append(page.Predicted, e.Value(float32(output)))
		}
	}
	return nil
}
