package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A figure is a number in the headline.
type figure struct{ Name, Value, Remark string }

func (r Report) summary() string {
	var parts []string
	if r.Target != "" {
		parts = append(parts, "Predicts “"+label(r.Target)+"”")
	}
	if len(r.Classes) > 1 {
		parts = append(parts, count(len(r.Classes))+" classes")
	}
	if r.Rows > 0 {
		tested := "no test set"
		if r.TestRows > 0 {
			tested = count(r.TestRows) + " to test on"
		}
		parts = append(parts, counted(r.Rows, "example")+" to train on, "+tested)
	}
	return strings.Join(parts, " · ")
}

// kept returns the epoch whose weights the run holds. History is not empty.
func (r Report) kept() Epoch {
	if r.Restored != nil {
		return *r.Restored
	}
	if i := slices.IndexFunc(r.History, func(e Epoch) bool { return e.Epoch == r.Kept }); r.Kept > 0 && i >= 0 {
		return r.History[i]
	}
	return r.History[len(r.History)-1]
}

func (r Report) figures() []figure {
	var figures []figure
	if len(r.History) > 0 {
		kept, last := r.kept(), r.History[len(r.History)-1]
		if test := kept.Test; test != nil {
			score := figure{"Test RMSE", quantity(test.RMSE), r.baseline()}
			if test.Classification {
				score.Name, score.Value = "Test accuracy", percent(test.Accuracy)
			}
			if !test.isLossAlone() {
				figures = append(figures, score)
			}
			figures = append(figures, figure{Name: "Test loss", Value: quantity(test.Loss)})
		}
		figures = append(figures,
			figure{Name: "Training loss", Value: quantity(kept.TrainLoss)},
			figure{"Epochs", count(last.Epoch), counted(last.Step, "step") + " in " + duration(last.Seconds)})
	}
	if r.Parameters > 0 {
		figures = append(figures, figure{Name: "Parameters", Value: count(r.Parameters)})
	}
	return figures
}

// baseline gives the score of the best constant answer, which any model should beat.
func (r Report) baseline() string {
	actual, _ := r.usablePairs()
	switch {
	case len(actual) < 2 || r.OnTraining:
		return ""
	case r.Classes == nil:
		return "guessing the mean gives " + quantity(stat.PopStdDev(actual, nil))
	}
	sizes := make([]float64, len(r.Classes))
	for _, class := range actual {
		sizes[int(class)]++
	}
	return "guessing one class gives " + percent(floats.Max(sizes)/float64(len(actual)))
}

func duration(seconds float64) string {
	if seconds < 60 {
		return fmt.Sprintf("%.2g s", seconds)
	}
	return (time.Duration(seconds) * time.Second).String()
}
