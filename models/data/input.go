package data

import (
	"errors"
	"fmt"
	"slices"
)

// Column is one of a model's inputs, or its target, and the table's column that
// it comes from. A column of categories or dates gives several inputs in a row.
// The model sees (value - Mean) / Scale.
type Column struct {
	Name  string  `json:"name"`
	Mean  float64 `json:"mean"`
	Scale float64 `json:"scale"`
	Kind  Kind    `json:"kind,omitempty"`
	// Exact says that values lie too close together to be rounded to float32
	// before they are standardised.
	Exact bool `json:"exact,omitempty"`
	// Unit is the text, such as "mm", that may follow the number in a cell.
	Unit string `json:"unit,omitempty"`
	// Category is the one that an input of that kind stands for.
	Category string `json:"category,omitempty"`
	// DayFirst says that the date 1/2/2024 is in February.
	DayFirst bool `json:"day_first,omitempty"`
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
		return fmt.Sprintf("%s (%s of %s)", c.Name, c.Kind, spellPeriod(c.Period))
	}
	return c.Name
}

// followers lists the kinds that may begin a column's inputs, and what may follow.
var followers = map[Kind][]Kind{
	Number:   {Gap},
	Boolean:  {Gap},
	Date:     {Sine, Cosine, Gap},
	Category: {Category, Other, Gap},
	Other:    {Gap},
}

// check refuses an encoding that was made by hand, or by a later version, and
// that this one would misread.
func (e *Encoding) check() error {
	if len(e.Shape) == 0 || slices.Min(e.Shape) < 1 {
		return errors.New("the encoding has no input shape")
	}
	if len(e.Columns) > 0 && len(e.Columns) != e.size() {
		return fmt.Errorf("the encoding has %d columns for the shape %v", len(e.Columns), e.Shape)
	}
	var first Column
	for i, c := range e.Columns {
		known := slices.Contains(followers[first.Kind], c.Kind)
		if i == 0 || c.Name != first.Name {
			first, known = c, followers[c.Kind] != nil
		}
		switch {
		case !known:
			return fmt.Errorf("the encoding of column %s has an input of kind %s, which this version cannot read there", quote(c.Name), quote(string(c.Kind)))
		case !(c.Scale > 0), (c.Kind == Sine || c.Kind == Cosine) && !(c.Period > 0):
			return fmt.Errorf("the encoding of column %s has a scale or period that is not positive", quote(c.Name))
		}
	}
	return nil
}
