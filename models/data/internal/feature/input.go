// Package feature turns a table's cells into a model's inputs, by a list of
// inputs that was fitted earlier. It checks the cells on the way, and says what
// it filled in or found strange.
package feature

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Kind says how an input gets its value from a cell.
type Kind string

// The kinds have the strings and the meanings of those in the package data.
const (
	Number   Kind = ""
	Boolean  Kind = "boolean"
	Date     Kind = "date"
	Sine     Kind = "sine"
	Cosine   Kind = "cosine"
	Category Kind = "category"
	Other    Kind = "other"
	Gap      Kind = "gap"
)

// MaxStandardScore bounds the training values of a standardised column.
// Otherwise one that is almost always zero would have a tiny deviation, and
// its rare other values would swamp the rest of their row.
const MaxStandardScore = 10

// An Input is one number that a model takes, or its target: (value - Mean) / Scale.
// The inputs of one column follow each other, and the first says how to read its cells.
type Input struct {
	Name        string // of the column
	Kind        Kind
	Mean, Scale float64
	Low, High   float64 // of the training values, or both 0 if they are not known
	Exact       bool    // the value is not rounded to float32 first
	Style       notation.Style
	Dates       notation.Convention
	Category    string
	Period      float64 // of a sine or cosine, in seconds
}

// followers lists the kinds that may begin a column's inputs, and what may follow.
var followers = map[Kind][]Kind{
	Number:   {Gap},
	Boolean:  {Gap},
	Date:     {Sine, Cosine, Gap},
	Category: {Category, Other, Gap},
	Other:    {Gap},
}

// byColumn cuts inputs into the runs that come from one column each.
func byColumn(inputs []Input) (runs [][]Input) {
	start := 0
	for end := 1; end <= len(inputs); end++ {
		if end == len(inputs) || inputs[end].Name != inputs[start].Name {
			runs = append(runs, inputs[start:end])
			start = end
		}
	}
	return runs
}

// Check refuses inputs that were made by hand, or by a later version, and that
// this one would misread.
func Check(inputs []Input) error {
	for _, run := range byColumn(inputs) {
		for i, in := range run {
			allowed := followers[run[0].Kind]
			isCycle := in.Kind == Sine || in.Kind == Cosine
			var fault string
			switch {
			case allowed == nil, i > 0 && !slices.Contains(allowed, in.Kind):
				fault = fmt.Sprintf("an input of kind %s, which this version cannot read there", phrase.Quote(string(in.Kind)))
			case !in.Style.Form.IsValid() || !in.Dates.Order.IsValid():
				fault = "a notation or an order of dates that this version cannot read"
			case !(in.Scale > 0), isCycle && !(in.Period > 0):
				fault = "a scale or period that is not positive"
			default:
				continue
			}
			return fmt.Errorf("the encoding of column %s has %s", phrase.Quote(in.Name), fault)
		}
	}
	return nil
}

// derive computes an input that accompanies a value, which is NaN for a gap.
func (in *Input) derive(value float64) float32 {
	isGap := math.IsNaN(value)
	switch {
	case isGap && in.Kind == Gap:
		return 1
	case !isGap && in.Kind == Sine:
		return float32(math.Sin(in.phase(value)))
	case !isGap && in.Kind == Cosine:
		return float32(math.Cos(in.phase(value)))
	}
	return 0
}

func (in *Input) phase(value float64) float64 {
	return 2 * math.Pi * (math.Mod(value, in.Period) / in.Period)
}

// Values reads a column's cells as the values of a number, a boolean or a date.
type Values struct {
	words  []float64 // the value of each word, or NaN
	exact  bool
	isDate bool
}

// NewValues reads a column as an input does. A column of numbers must come from
// [table.Column.AsNumbers].
func NewValues(c *table.Column, in Input) Values {
	words := table.MapWords(c, func(w table.Word) float64 {
		switch in.Kind {
		case Date:
			return in.Dates.Instant(w.Text)
		case Boolean:
			return notation.Truth(w.Text)
		}
		return w.Number
	})
	return Values{words: words, exact: in.Exact, isDate: in.Kind == Date}
}

// Of returns NaN for a gap or a bad cell. Rounding to float32 makes the result the
// same whichever width the file, or the column, held a number in.
func (v *Values) Of(cell float64) float64 {
	if table.IsWord(cell) {
		cell = v.words[table.WordOf(cell)]
	} else if v.isDate {
		cell = notation.SerialInstant(cell)
	}
	if v.exact {
		return cell
	}
	return float64(float32(cell))
}
