package infer

import (
	"math"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

const (
	// roundingNoise is the relative spread below which a column is constant.
	roundingNoise = 1e-14
	// A column with a gap in one of frequentGaps rows also tells the model where they are.
	frequentGaps = 20
)

func varies(in feature.Input) bool { return in.High-in.Low > roundingNoise*max(-in.Low, in.High) }

// standardise completes an input with the mean, scale and range of the training
// rows. It also returns how many of those have a value.
func standardise(s *table.Survey, train []int, in feature.Input) (feature.Input, int) {
	in.Name, in.Scale = s.Name, 1
	in.Exact = in.Kind == feature.Date || in.Kind == feature.Number && s.AreClose()
	values := feature.NewValues(s.Column, in)
	count := 0
	low, high := math.Inf(1), math.Inf(-1)
	// Summing offsets from one of the values keeps the variance from cancelling.
	var origin, offsets, squares float64
	s.Scan(train, func(_ []int, cells []float64) {
		for _, cell := range cells {
			value := values.Of(cell)
			if math.IsNaN(value) {
				continue
			}
			if count == 0 {
				origin = value
			}
			count++
			offset := value - origin
			offsets += offset
			squares += float64(offset * offset) // The conversion rules out a fused, machine-dependent sum.
			if value < low {
				low = value
			}
			if value > high {
				high = value
			}
		}
	})
	if count == 0 {
		return in, 0
	}
	in.Low, in.High = low, high
	shift := offsets / float64(count)
	in.Mean = origin + shift
	deviation := math.Sqrt(max(0, squares/float64(count)-float64(shift*shift)))
	farthest := max(high-in.Mean, in.Mean-low)
	in.Scale = max(deviation, farthest/feature.MaxStandardScore)
	if !varies(in) || in.Scale == 0 {
		in.Scale = max(1, math.Abs(in.Mean))
	}
	return in, count
}

// fitValues makes the inputs of numbers, booleans or dates, and reports whether they vary.
func (p *plan) fitValues(train []int, in feature.Input) bool {
	in, present := standardise(p.Survey, train, in)
	p.inputs = []feature.Input{in}
	if in.Kind == feature.Date {
		p.addCycles(train)
	}
	gaps := len(train) - present
	// A tick or nothing is a constant with gaps, and says something even if they are few.
	isTick := in.Kind == feature.Boolean && !varies(in)
	if present > 0 && gaps > 0 && (gaps*frequentGaps >= len(train) || isTick) {
		p.inputs = append(p.inputs, feature.Input{Name: p.Name, Kind: feature.Gap, Scale: 1})
		p.remark("Gaps are frequent, so the model is also told where they are: %s.", "")
		return true
	}
	return varies(in)
}
