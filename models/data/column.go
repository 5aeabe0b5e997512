package data

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// Column is one of a model's inputs, or its target, and the table's column that
// it comes from. A column of categories or dates gives several inputs in a row.
// The model sees (value - Mean) / Scale.
type Column struct {
	Name  string  `json:"name"`
	Mean  float64 `json:"mean"`
	Scale float64 `json:"scale"`
	Kind  Kind    `json:"kind,omitempty"`
	// Low and High are the range of the training values, or both 0 if it is not known.
	Low  float64 `json:"low,omitempty"`
	High float64 `json:"high,omitempty"`
	// Exact says that values lie too close together to be rounded to float32
	// before they are standardised.
	Exact bool `json:"exact,omitempty"`
	// Unit is the text, such as "mm", that may follow the number in a cell.
	Unit string `json:"unit,omitempty"`
	// Notation settles numbers that can be read in two ways. With "multiples", 5m is
	// five million. With "durations", 5m is five minutes and 5:30 five and a half.
	// With "times", 5:30 is five and a half hours. Both of those give seconds.
	Notation string `json:"notation,omitempty"`
	// Category is the one that an input of that kind stands for.
	Category string `json:"category,omitempty"`
	// DayFirst says that the date 1/2/2024 is in February.
	DayFirst bool `json:"day_first,omitempty"`
	// DateOrder is the order that training fixed, as in [Format], unless DayFirst
	// gives it. With neither, each file's own dates decide, but in an encoding of
	// version 0 the month is first.
	DateOrder string `json:"date_order,omitempty"`
	// FirstYear begins the hundred years that two digits stand for. 0 means 1969.
	FirstYear int `json:"first_year,omitempty"`
	// Period is the length in seconds of the cycle of a sine or cosine.
	Period float64 `json:"period,omitempty"`
}

// Kind says how an input gets its value from a cell. These strings are stored
// with models, so their meanings never change.
type Kind string

// For a missing cell, every input but a Gap is 0 once it is standardised.
const (
	Number   Kind = ""         // the cell's number
	Boolean  Kind = "boolean"  // 1 for true or yes, 0 for false or no
	Date     Kind = "date"     // seconds since 1970
	Sine     Kind = "sine"     // of a date's phase in a cycle
	Cosine   Kind = "cosine"   // likewise
	Category Kind = "category" // 1 for that category
	Other    Kind = "other"    // 1 for a category without an input of its own
	Gap      Kind = "gap"      // 1 for a missing cell
)

// Title names the input for people, such as "age" or "island=Dream".
func (c Column) Title() string {
	switch c.Kind {
	case Category:
		return c.Name + "=" + c.Category
	case Other, Gap:
		return fmt.Sprintf("%s (%s)", c.Name, c.Kind)
	case Sine, Cosine:
		period := cmp.Or(periodNames[c.Period], strconv.FormatFloat(c.Period, 'g', -1, 64)+"s")
		return fmt.Sprintf("%s (%s of %s)", c.Name, c.Kind, period)
	}
	return c.Name
}

var periodNames = map[float64]string{notation.Day: "day", notation.Week: "week", notation.Year: "year"}

// columnOf returns an input in the form that is stored.
func columnOf(in feature.Input) Column {
	c := Column{
		Name: in.Name, Mean: in.Mean, Scale: in.Scale, Kind: Kind(in.Kind), Low: in.Low, High: in.High, Exact: in.Exact,
		Unit: in.Style.Unit, Notation: string(in.Style.Form), Category: in.Category,
		DayFirst: in.Dates.Order == notation.DayFirst, FirstYear: in.Dates.FirstYear, Period: in.Period,
	}
	if !c.DayFirst {
		c.DateOrder = string(in.Dates.Order)
	}
	return c
}

// input undoes [columnOf].
func (e *Encoding) input(c Column) feature.Input {
	order := notation.Order(c.DateOrder)
	if c.DayFirst {
		order = notation.DayFirst
	} else if e.isLegacy() {
		order = cmp.Or(order, notation.MonthFirst)
	}
	return feature.Input{
		Name: c.Name, Mean: c.Mean, Scale: c.Scale, Kind: feature.Kind(c.Kind), Low: c.Low, High: c.High, Exact: c.Exact,
		Style: notation.Style{Unit: c.Unit, Form: notation.Form(c.Notation)}, Category: c.Category,
		Dates: notation.Convention{Order: order, FirstYear: c.FirstYear}, Period: c.Period,
	}
}

func (e *Encoding) inputs() []feature.Input {
	inputs := make([]feature.Input, len(e.Columns))
	for i, c := range e.Columns {
		inputs[i] = e.input(c)
	}
	return inputs
}
