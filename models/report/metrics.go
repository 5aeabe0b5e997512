package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// WriteMetrics writes metrics.csv in a folder, replacing an earlier one of its own
// at a stroke. Its columns are epoch, steps, train_loss, then test_loss and
// test_accuracy or test_rmse where they apply, and seconds.
func WriteMetrics(dir string, history []Epoch) error {
	test := firstTest(history)
	text := []byte("epoch,steps,train_loss,")
	switch {
	case test == nil:
	case test.isLossAlone():
		text = append(text, "test_loss,"...)
	case test.Classification:
		text = append(text, "test_loss,test_accuracy,"...)
	default:
		text = append(text, "test_loss,test_rmse,"...)
	}
	text = append(text, "seconds\n"...)
	for _, e := range history {
		text = fmt.Appendf(text, "%d,%d,%s,", e.Epoch, e.Step, metric(e.TrainLoss))
		var loss, score string
		if e.Test != nil {
			loss, score = metric(e.Test.Loss), metric(e.Test.score())
		}
		if test != nil {
			text = append(text, loss+","...)
		}
		if test != nil && !test.isLossAlone() {
			text = append(text, score+","...)
		}
		text = fmt.Appendf(text, "%.3f\n", e.Seconds)
	}
	return replace(dir, MetricsFile, text)
}

func firstTest(history []Epoch) *Metrics {
	if i := slices.IndexFunc(history, func(e Epoch) bool { return e.Test != nil }); i >= 0 {
		return history[i].Test
	}
	return nil
}

// isLossAlone reports whether neither the accuracy nor the RMSE applies.
func (m *Metrics) isLossAlone() bool {
	return !m.Classification && math.IsNaN(m.RMSE) && finite(m.Loss)
}

func (m *Metrics) score() float64 {
	if m.Classification {
		return m.Accuracy
	}
	return m.RMSE
}

// metric writes infinities as NaN, since a spreadsheet takes +Inf for a formula.
func metric(x float64) string {
	if !finite(x) {
		return "NaN"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
