package feature

import (
	"math"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// bindValues standardises numbers, booleans or dates. A gap stays 0, which is the training mean.
func (f *field) bindValues(t *table.Table, c *table.Column, rows []int, warnIfFar bool) (writer, error) {
	in := f.inputs[0]
	if in.Kind == Number {
		c = c.AsNumbers(in.Style)
	}
	s := c.Survey(rows)
	if in.Kind == Date {
		in.Dates = f.dates.conventionFor(s)
	}
	values := NewValues(c, in)
	if err := checkValues(t, s, in, &values); err != nil {
		return nil, err
	}
	for w, uses := range s.EachWord {
		if w.Missing {
			f.found.addGaps(w.Text, uses)
		}
	}
	if in.Kind == Date {
		f.found.serials += s.Numbers
	}
	if warnIfFar && in.Kind != Boolean {
		f.findFar(t, s, &values)
	}
	return func(cells []float64, x []float32, width int) {
		for i, cell := range cells {
			value := values.Of(cell)
			inputs := x[i*width+f.offset:]
			if !math.IsNaN(value) {
				inputs[0] = float32((value - in.Mean) / in.Scale)
			}
			for n := 1; n < len(f.inputs); n++ {
				inputs[n] = f.inputs[n].derive(value)
			}
		}
	}, nil
}

// checkValues reports the first cell that is not of the input's kind, or that would
// overflow once it is standardised.
func checkValues(t *table.Table, s *table.Survey, in Input, values *Values) error {
	if in.Kind == Number {
		return checkNumbers(t, s, in, values)
	}
	for _, row := range s.Rows {
		cell := s.Cell(row)
		value := values.Of(cell)
		switch {
		case s.IsMissing(cell):
		case in.Kind == Boolean && value != 0 && value != 1:
			return t.CellError(s.Column, row, "%s is neither true nor false", phrase.Quote(s.Label(row)))
		case math.IsNaN(value):
			return dateError(t, s.Column, row, in.Dates.Order)
		}
	}
	return nil
}

func checkNumbers(t *table.Table, s *table.Survey, in Input, values *Values) error {
	if err := t.RequireNumbers(s, "the model takes a number here"); err != nil {
		return err
	}
	overflows := func(cell float64) bool { return math.Abs((values.Of(cell)-in.Mean)/in.Scale) > math.MaxFloat32 }
	if s.Numbers > 0 && (overflows(s.Low) || overflows(s.High)) {
		row := s.First(overflows)
		return t.CellError(s.Column, row, "%s is too far from the training values for float32", phrase.Quote(s.Label(row)))
	}
	return nil
}

func dateError(t *table.Table, c *table.Column, row int, order notation.Order) error {
	text := c.Label(row)
	date, ok := notation.ParseDate(text)
	if ok && date.NeedsOrder() && date.Exists() {
		return t.CellError(c, row, "%s is not a date with the %s; correct it, or give the file's Format.DateOrder", phrase.Quote(text), order.Describe())
	}
	return t.CellError(c, row, "%s is not a date like the rest of the column; write it like 2024-12-31", phrase.Quote(text))
}

// usualRange returns the values that are not far outside the training range: those
// within its own width of it.
func (in *Input) usualRange() (low, high float64) {
	if in.Low == 0 && in.High == 0 {
		// No training value had a larger score than this, give or take rounding.
		reach := (MaxStandardScore + 0.01) * in.Scale
		return in.Mean - reach, in.Mean + reach
	}
	margin := max(in.High-in.Low, in.Scale)
	return in.Low - margin, in.High + margin
}

func (f *field) findFar(t *table.Table, s *table.Survey, values *Values) {
	low, high := f.inputs[0].usualRange()
	if f.inputs[0].Kind == Number && low <= s.Low && s.High <= high {
		return
	}
	s.Scan(s.Rows, func(rows []int, cells []float64) {
		for i, cell := range cells {
			if value := values.Of(cell); value < low || value > high {
				f.found.addFar(t.Position(rows[i]), s.Column, cell)
			}
		}
	})
}
