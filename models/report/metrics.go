package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// WriteMetrics writes metrics.csv in a folder, replacing any earlier one at a
// stroke. Its columns are epoch, steps, train_loss, then test_loss and
// test_accuracy or test_rmse if there was a test set, and seconds.
func WriteMetrics(dir string, history []Epoch) error {
	test := firstTest(history)
	text := []byte("epoch,steps,train_loss,")
	switch {
	case test == nil:
	case test.Classification:
		text = append(text, "test_loss,test_accuracy,"...)
	default:
		text = append(text, "test_loss,test_rmse,"...)
	}
	text = append(text, "seconds\n"...)
	for _, e := range history {
		text = fmt.Appendf(text, "%d,%d,%s,", e.Epoch, e.Step, metric(e.TrainLoss))
		if e.Test != nil {
			text = fmt.Appendf(text, "%s,%s,", metric(e.Test.Loss), metric(e.Test.score()))
		} else if test != nil {
			text = append(text, ",,"...)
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
