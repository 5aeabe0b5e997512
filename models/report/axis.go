package report

import (
	"math"
	"strconv"
)

// An axis maps values to places in a chart.
type axis struct {
	Name     string
	Ticks    []tick
	From, To float64 // the places of its ends

	low, high   float64
	logarithmic bool
}

type tick struct {
	At    float64
	Label string
}

// drawable leaves room to subtract and square values without overflow.
func drawable(x float64) bool { return math.Abs(x) < 1e150 }

// extent returns the least and the greatest drawable value, or 0 and 1.
func extent(lists ...[]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, list := range lists {
		for _, x := range list {
			if drawable(x) {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	if low > high {
		return 0, 1
	}
	return low, high
}

func (a axis) place(x float64) float64 {
	if a.logarithmic {
		x = math.Log10(x)
	}
	return math.Round(10*(a.From+(a.To-a.From)*(x-a.low)/(a.high-a.low))) / 10
}

// linear spans low to high, widened to round numbers at least finest apart.
func (a axis) linear(low, high, finest float64) axis {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size+1e-100 {
		pad := max(size/10, finest, 1e-3)
		low, high = low-pad, high+pad
	}
	step := max(roundStep((high-low)/6), finest)
	first, last := math.Floor(low/step), math.Ceil(high/step)
	a.low, a.high = first*step, last*step
	for i := range int(last-first) + 1 {
		x := (first + float64(i)) * step
		a.Ticks = append(a.Ticks, tick{a.place(x), tickLabel(x, step)})
	}
	return a
}

// decades spans positive values on a logarithmic scale.
func (a axis) decades(low, high float64) axis {
	a.logarithmic, a.Name = true, a.Name+", log scale"
	a.low, a.high = math.Floor(math.Log10(low)), math.Ceil(math.Log10(high))
	for power := a.low; power <= a.high; power += math.Ceil((a.high - a.low) / 6) {
		x := math.Pow(10, power)
		a.Ticks = append(a.Ticks, tick{a.place(x), strconv.FormatFloat(x, 'g', 4, 64)})
	}
	return a
}

// roundStep returns the next number up that is 1, 2 or 5 times a power of ten.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

func tickLabel(x, step float64) string {
	size := math.Abs(x)
	switch {
	case size < step/2:
		return "0"
	case step >= 1e4 && size < 1e6:
		return strconv.FormatFloat(x/1e3, 'g', 10, 64) + "k"
	case step >= 1e4 && size < 1e9:
		return strconv.FormatFloat(x/1e6, 'g', 10, 64) + "M"
	case step >= 1e4:
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return strconv.FormatFloat(x, 'g', 10, 64)
}
