package grid

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// This file decides whether a row is a header. Each of its cells is compared with
// the column below it and casts a vote. Clear votes decide, and mixed ones are an
// error that asks the user.

// votes count how a row's cells compare with the columns below them.
type votes struct {
	names   int // words above numbers
	numbers int // numbers above numbers
	novel   int // words above categories that they are not one of
	repeats int // words that come again
}

func (t *Table) vote(row Row, below []Row) (v votes) {
	// Files that were joined end to end repeat their header.
	if !row.hasNumber() {
		below = slices.DeleteFunc(slices.Clone(below), func(r Row) bool { return slices.Equal(r.Cells, row.Cells) })
	}
	for i, cell := range row.Cells {
		if t.IsGap(cell) {
			continue
		}
		numbers, words, distinct := 0, 0, map[string]bool{}
		for _, other := range below {
			switch {
			case i >= len(other.Cells):
			case notation.IsNumber(other.Cells[i]):
				numbers++
			case !t.IsGap(other.Cells[i]):
				words++
				distinct[other.Cells[i]] = true
			}
		}
		switch {
		case notation.IsNumber(cell):
			if numbers >= words {
				v.numbers++
			}
		case distinct[cell]:
			v.repeats++
		case numbers > words:
			v.names++
		case words > 0 && 2*len(distinct) <= words:
			v.novel++
		}
	}
	return v
}

// isHeader decides whether a row names the columns below it.
func (t *Table) isHeader(row Row, below []Row) (bool, error) {
	v := t.vote(row, below)
	series, years := numberSeries(row)
	var why string
	switch {
	case v.numbers == 0 && (v.names > 0 || v.novel > v.repeats):
		return true, nil
	case v.numbers == 0 && v.repeats == 0:
		isKnown := func(cell string) bool { return slices.Contains(t.KnownNames, cell) }
		if len(below) > 0 && !slices.ContainsFunc(row.Cells, isKnown) {
			t.Note("Took row %d for the header, though the rows below are words too; if it is data, give Format.Header none.", row.Line)
		}
		return true, nil
	case v.numbers == 0 && v.repeats > 2*v.novel:
		return false, nil
	case v.numbers == 0:
		why = "some of its words come again below and some do not"
	case v.names >= v.numbers:
		return true, nil
	case series && v.repeats == 0 && len(below) > 0 && (v.names > 0 || !recurs(row, below, years)):
		t.Note("Took the numbers in row %d for the columns' names; if they are data, give Format.Header none.", row.Line)
		return true, nil
	case series && years && v.repeats == 0:
		why = "it holds a series of years, but so may the rows below"
	case v.names > 0:
		why = "it has words above some columns of numbers, and numbers above others"
	default:
		return false, nil
	}
	return false, fmt.Errorf("row %d may be the header or data: %s; give Format.Header %d or Format.Header none", row.Line, why, row.Line)
}

// numberSeries reports whether a row's numbers rise in even steps, as positions,
// years and wavelengths do when they name columns.
func numberSeries(row Row) (series, years bool) {
	var values []int
	for _, cell := range row.Cells {
		if value, err := strconv.Atoi(cell); err == nil {
			values = append(values, value)
		} else if notation.IsNumber(cell) {
			return false, false
		}
	}
	if len(values) < 2 || values[1] <= values[0] {
		return false, false
	}
	for i := 2; i < len(values); i++ {
		if values[i]-values[i-1] != values[1]-values[0] {
			return false, false
		}
	}
	years = isYear(values[0]) && isYear(values[len(values)-1])
	positions := values[0] == 0 && values[1] == 1 && (len(values) > 2 || len(values) == row.filled())
	return years || positions || len(values) > 4, years
}

func isYear(value int) bool { return value >= 1800 && value <= 2200 }

// recurs reports whether each number in a row is like one below it: the same,
// or a year too.
func recurs(row Row, below []Row, years bool) bool {
	for i, cell := range row.Cells {
		alike := func(other Row) bool {
			if i >= len(other.Cells) {
				return false
			}
			value, _ := strconv.Atoi(other.Cells[i])
			return other.Cells[i] == cell || years && isYear(value)
		}
		if notation.IsNumber(cell) && !slices.ContainsFunc(below, alike) {
			return false
		}
	}
	return true
}
