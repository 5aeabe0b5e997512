package data

import (
	"math"
	"strings"
)

const (
	// maxStandardScore bounds the training values of a standardised column.
	// Otherwise one that is almost always zero would have a tiny deviation, and
	// its rare other values would swamp the rest of their row.
	maxStandardScore = 10
	// roundingNoise is the relative spread below which a column is constant.
	roundingNoise = 1e-14
	// A column with a gap in one of frequentGaps rows also tells the model where they are.
	frequentGaps = 20

	secondsPerDay  = 24 * 60 * 60
	secondsPerWeek = 7 * secondsPerDay
	secondsPerYear = 365.2425 * secondsPerDay
)

// A measure reads a column's cells as numbers: amounts, truths or instants.
type measure struct {
	words []float64 // the value of each word, or NaN
	exact bool
}

func newMeasure(source *column, c Column) measure {
	m := measure{words: make([]float64, len(source.words)+1), exact: c.Exact}
	for n := range m.words {
		switch w := source.word(wordCell(n)); c.Kind {
		case Date:
			m.words[n] = parseInstant(w.text, c.DayFirst)
		case Boolean:
			m.words[n] = parseTruth(w.text)
		default:
			m.words[n] = w.number
		}
	}
	return m
}

// value returns NaN for a gap. Rounding to float32 makes the result the same
// whichever width the file, or the column, held a number in.
func (m measure) value(cell float64) float64 {
	if isWord(cell) {
		cell = m.words[wordOf(cell)]
	}
	if m.exact {
		return cell
	}
	return float64(float32(cell))
}

// A spread is what standardising found out on the way.
type spread struct {
	count     int
	low, high float64
}

func (s spread) varies() bool { return s.high-s.low > roundingNoise*max(-s.low, s.high) }

// fitNumbers completes c with the mean and scale of the training rows.
func fitNumbers(s *survey, train []int, c Column) (Column, spread) {
	c.Name, c.Scale = s.name, 1
	c.Exact = c.Kind == Date || c.Kind == Number && s.numbers > 0 && s.low < s.high && areClose(s.low, s.high, closeness)
	m, found := newMeasure(s.column, c), spread{low: math.Inf(1), high: math.Inf(-1)}
	// Summing offsets from one of the values keeps the variance from cancelling.
	var origin, offsets, squares float64
	s.scan(train, func(_ []int, cells []float64) {
		for _, cell := range cells {
			value := m.value(cell)
			if math.IsNaN(value) {
				continue
			}
			if found.count++; found.count == 1 {
				origin = value
			}
			offset := value - origin
			offsets += offset
			squares += float64(offset * offset) // The conversion rules out a fused, machine-dependent sum.
			if value < found.low {
				found.low = value
			}
			if value > found.high {
				found.high = value
			}
		}
	})
	if found.count == 0 {
		return c, spread{}
	}
	shift := offsets / float64(found.count)
	c.Mean = origin + shift
	deviation := math.Sqrt(max(0, squares/float64(found.count)-float64(shift*shift)))
	c.Scale = max(deviation, max(found.high-c.Mean, c.Mean-found.low)/maxStandardScore)
	if !found.varies() || c.Scale == 0 {
		c.Scale = max(1, math.Abs(c.Mean))
	}
	return c, found
}

// fitMeasure reports whether the inputs it makes vary.
func (p *plan) fitMeasure(train []int, c Column) bool {
	c, found := fitNumbers(p.survey, train, c)
	p.inputs = []Column{c}
	if c.Kind == Date {
		p.addCycles(train, found.high-found.low)
	}
	if amounts := p.spellings(func(w word) bool { return !math.IsNaN(parseAmount(w.text)) }); len(amounts) > 0 {
		p.remarks = append(p.remarks, remark{"Read without currency signs, and percentages as fractions: %s.", "such as " + quote(amounts[0])})
	}
	// A tick or nothing is a constant with gaps, and says something even if they are few.
	gaps := len(train) - found.count
	if found.count > 0 && gaps > 0 && (gaps*frequentGaps >= len(train) || !found.varies() && c.Kind == Boolean) {
		p.inputs = append(p.inputs, Column{Name: p.name, Kind: Gap, Scale: 1})
		p.remarks = append(p.remarks, remark{sentence: "Gaps are frequent, so the model is also told where they are: %s."})
		return true
	}
	return found.varies()
}

// fitDate takes the order of day and month that reads more of the cells.
func (p *plan) fitDate(train []int) bool {
	ambiguous := p.spellings(func(w word) bool { return len(w.text) > 4 && strings.ContainsAny(w.text[:3], "-/.") })
	votes := 0
	for _, text := range ambiguous {
		if math.IsNaN(parseInstant(text, false)) {
			votes++
		}
		if math.IsNaN(parseInstant(text, true)) {
			votes--
		}
	}
	c := Column{Kind: Date}
	if len(ambiguous) > 0 && numericDate.MatchString(ambiguous[0]) {
		c.DayFirst = votes > 0 || votes == 0 && !strings.Contains(ambiguous[0], "/")
		if p.detail = "month first"; c.DayFirst {
			p.detail = "day first"
		}
		if votes == 0 {
			p.remarks = append(p.remarks, remark{sentence: "The order of day and month is a guess in %s; dates written like 2024-12-31 settle it."})
		}
	}
	return p.fitMeasure(train, c)
}

// addCycles adds the time of day, week and year where the training rows go round
// them, and are fine enough to show them.
func (p *plan) addCycles(train []int, span float64) {
	m, days, clocks := newMeasure(p.column, p.inputs[0]), map[float64]bool{}, map[float64]bool{}
	p.scan(train, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if instant := m.value(cell); !math.IsNaN(instant) {
				day := math.Floor(instant / secondsPerDay)
				days[day], clocks[math.Floor(instant/3600)-24*day] = true, true
			}
		}
	})
	add := func(period float64, wanted bool) {
		if wanted {
			p.inputs = append(p.inputs,
				Column{Name: p.name, Kind: Sine, Period: period, Scale: 1}, Column{Name: p.name, Kind: Cosine, Period: period, Scale: 1})
		}
	}
	add(secondsPerDay, len(clocks) > 2 && span > secondsPerDay)
	add(secondsPerWeek, span >= 2*secondsPerWeek && float64(len(days)) > span/secondsPerWeek+1)
	add(secondsPerYear, span >= secondsPerYear && float64(len(days)) > span/secondsPerYear+2)
}
