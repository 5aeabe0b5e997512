package fit

import (
	"context"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/rdc"
)

const (
	// reportedRows bounds the predictions that a report is drawn from.
	reportedRows = 100_000
	// They are made so many at a time. Once the context has ended they get only a
	// short grace, after which the page does without them.
	reportChunkRows = 256
	reportGrace     = 500 * time.Millisecond
)

func (s *Session) writeMetrics() error {
	err := report.WriteMetrics(s.config.Dir, s.History)
	s.wroteMetrics = s.wroteMetrics || err == nil
	return err
}

// writeReports comes after the checkpoint, and a failure is only noted.
func (s *Session) writeReports(ctx context.Context, status ...string) {
	if s.folder == nil || s.savedStep == 0 {
		return
	}
	if err := s.writeMetrics(); err != nil {
		s.notef("The model is saved, but %s is not: %v.", report.MetricsFile, err)
	}
	if err := s.writePage(ctx, strings.Join(status, " ")); err != nil {
		s.notef("The model is saved, but %s is not: %v.", report.PageFile, err)
	}
}

func (s *Session) writePage(ctx context.Context, status string) (err error) {
	c := s.config
	page := report.Report{
		Title: c.Title, Status: status, Notes: s.Record.Notes, History: s.History, Restored: s.keptFigures(),
		Rows: c.Dataset.Train.Rows(), TestRows: c.Dataset.Test.Rows(), Parameters: s.model.ParameterCount(),
	}
	if s.reader != nil {
		page.Rows = s.Record.Rows
	}
	if s.Record.Swapped {
		page.Kept = s.epochOf(s.Record.WeightsStep(s.History))
	}
	page.Diagram, err = s.model.Diagram(1)
	if err != nil {
		return err
	}
	if err := s.addPredictions(ctx, &page); err != nil {
		// The rows may be unreadable or the user waiting, and the curves are still worth having.
		page.Actual, page.Predicted = nil, nil
	}
	return report.Write(c.Dir, page)
}

// addPredictions gives a page the targets and predictions of some rows, or of each of their positions.
func (s *Session) addPredictions(ctx context.Context, page *report.Report) error {
	c := s.config
	e := c.Task.Encoding
	if e == nil || e.Text || e.Reconstruct {
		return nil
	}
	set := c.Dataset.Test
	if set.Rows() == 0 {
		set, page.OnTraining = c.Dataset.Train, true
	}
	page.Target, page.Classes = e.Target.Name, e.Classes
	labels := rdc.Type{Shape: e.Positions}.Size() // in each row
	rows := min(set.Rows(), max(1, reportedRows/labels))
	start := time.Now()
	return batch.Chunks(set, rows, max(1, reportChunkRows/labels), func(chunk data.Set) error {
		if ctx.Err() != nil && time.Since(start) > reportGrace {
			return ctx.Err()
		}
		outputs, err := c.Task.Outputs(chunk.Inputs()...)
		if err != nil {
			return err
		}
		targets, err := rdc.ArrayOf(chunk.Y)
		if err != nil {
			return err
		}
		switch {
		case e.Classes != nil && len(targets.Ints)*e.Outputs() == len(outputs):
			for i, logits := range slices.Collect(slices.Chunk(outputs, e.Outputs())) {
				if targets.Ints[i] < 0 {
					continue // a position without a label
				}
				page.Actual = append(page.Actual, float64(targets.Ints[i]))
				page.Predicted = append(page.Predicted, float64(floats.MaxIdx(logits)))
			}
		case e.Classes == nil && len(targets.Floats) == len(outputs):
			for i, output := range outputs {
				page.Actual = append(page.Actual, e.Value(float32(targets.Floats[i])))
				page.Predicted = append(page.Predicted, e.Value(float32(output)))
			}
		}
		return nil
	})
}
