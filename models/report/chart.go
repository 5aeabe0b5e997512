package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A chart is drawn in a box of 480 by 300 units.
type chart struct {
	Title, Caption string
	X, Y           axis
	Marks          []mark
}

// A mark is an SVG path. Those with a name are in the legend.
type mark struct{ Class, Name, Path string }

func horizontal(name string) axis { return axis{Name: name, From: 68, To: 462} }
func vertical(name string) axis   { return axis{Name: name, From: 256, To: 10} }

func (c *chart) rule(name string, x0, y0, x1, y1 float64) {
	c.Marks = append(c.Marks, mark{"rule", name, fmt.Sprintf("M%g %gL%g %g", x0, y0, x1, y1)})
}

// curve joins points whose x rises, with a gap where y cannot be drawn. Of the
// points that share a unit of width it keeps the extremes, so spikes survive.
func (c *chart) curve(class, name string, xs, ys []float64) {
	var line, dots strings.Builder
	joined := false
	for start, end := 0, 0; start < len(xs); start = end {
		x := c.X.place(xs[start])
		for end = start + 1; end < len(xs) && c.X.place(xs[end]) < x+1; {
			end++
		}
		if !slices.ContainsFunc(ys[start:end], drawable) {
			joined = false
			continue
		}
		low, high := extent(ys[start:end])
		y := c.Y.place(high)
		if !joined {
			fmt.Fprintf(&line, "M%g %g", x, y)
		}
		fmt.Fprintf(&line, "L%g %gV%g", x, y, c.Y.place(low))
		fmt.Fprintf(&dots, "M%g %gh0", x, y)
		joined = true
	}
	c.Marks = append(c.Marks, mark{"line " + class, name, line.String()})
	if len(xs) <= 30 {
		c.Marks = append(c.Marks, mark{Class: "dots " + class, Path: dots.String()})
	}
}

// scatter draws a dot for each small square that holds points, darker for more,
// so that no outlier is lost and a million points cost no more than a crowd.
func (c *chart) scatter(xs, ys []float64) {
	const crowd = 2000
	side, class := 1.0, "dots"
	if len(xs) > crowd {
		side, class = 3, "dots fine"
	}
	columns := int(c.X.To/side) + 2
	counts := make([]int, columns*(int(c.Y.From/side)+2))
	for i, x := range xs {
		if drawable(ys[i]) {
			counts[int(math.Round(c.Y.place(ys[i])/side))*columns+int(math.Round(c.X.place(x)/side))]++
		}
	}
	var paths [shades]strings.Builder
	most := math.Log(float64(max(slices.Max(counts), 2)))
	for square, n := range counts {
		if n > 0 {
			shade := int(math.Round((shades - 1) * math.Log(float64(n)) / most))
			fmt.Fprintf(&paths[shade], "M%g %gh0", side*float64(square%columns), side*float64(square/columns))
		}
	}
	for shade := range paths {
		c.Marks = append(c.Marks, mark{Class: fmt.Sprint(class, " test shade", shade), Path: paths[shade].String()})
	}
}

func (r Report) curves() []chart {
	if len(r.History) == 0 {
		return nil
	}
	var epochs, training, losses, scores []float64
	for _, e := range r.History {
		loss, score := math.NaN(), math.NaN()
		if e.Test != nil {
			loss, score = e.Test.Loss, e.Test.score()
			if e.Test.Classification {
				score *= 100
			}
		}
		epochs, training = append(epochs, float64(e.Epoch)), append(training, e.TrainLoss)
		losses, scores = append(losses, loss), append(scores, score)
	}

	loss := r.overEpochs("Loss", epochs, vertical("loss").falling(extent(training, losses)))
	loss.curve("training", "training", epochs, training)
	if slices.ContainsFunc(training, func(x float64) bool { return !drawable(x) }) {
		loss.Caption = "The curve has a gap where the loss was infinite or not a number."
	}
	test := firstTest(r.History)
	if test == nil {
		loss.Caption += " There was no test set, so nothing here says how the model does on new data."
		return []chart{loss}
	}
	loss.curve("test", "test", epochs, losses)
	if test.isLossAlone() {
		return []chart{loss}
	}

	low, high := extent(scores)
	score := r.overEpochs("Test RMSE", epochs, vertical("root mean squared error").falling(low, high))
	if test.Classification {
		score = r.overEpochs("Test accuracy", epochs, vertical("accuracy, %").linear(max(min(low, high-5), 0), max(high, 5), 0))
	}
	score.curve("test", "test", epochs, scores)
	return []chart{loss, score}
}

// falling spans an error, which may shrink by orders of magnitude.
func (a axis) falling(low, high float64) axis {
	if low > 1e-100 && high > 50*low {
		return a.decades(low, high)
	}
	return a.linear(min(low, 0), high, 0)
}

func (r Report) overEpochs(title string, epochs []float64, y axis) chart {
	first, last := extent(epochs)
	c := chart{Title: title, X: horizontal("epoch").linear(first, last, 1), Y: y}
	if kept := float64(r.kept().Epoch); kept < last {
		c.rule(fmt.Sprint("weights kept, epoch ", kept), c.X.place(kept), y.From, c.X.place(kept), y.To)
	}
	return c
}

func residualCharts(actual, predicted []float64) []chart {
	residuals, total := make([]float64, len(actual)), 0.0
	for i, x := range actual {
		residuals[i] = x - predicted[i]
		total += math.Abs(residuals[i])
	}
	low, high := extent(actual, predicted)
	fit := chart{
		Title: "Actual against predicted", Caption: "A perfect prediction lies on the line. The mean absolute error is " + quantity(total/float64(len(actual))) + ".",
		X: horizontal("predicted").linear(low, high, 0), Y: vertical("actual").linear(low, high, 0),
	}
	fit.rule("", fit.X.From, fit.Y.From, fit.X.To, fit.Y.To)
	fit.scatter(predicted, actual)

	low, high = extent(residuals)
	reach := max(-low, high)
	errors := chart{
		Title: "Residuals", Caption: "An even band around the line is good. A bend or a funnel is a pattern that the model missed.",
		X: fit.X, Y: vertical("actual − predicted").linear(-reach, reach, 0),
	}
	errors.rule("", errors.X.From, errors.Y.place(0), errors.X.To, errors.Y.place(0))
	errors.scatter(predicted, residuals)
	return []chart{fit, errors}
}
