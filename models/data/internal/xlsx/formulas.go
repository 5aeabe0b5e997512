package xlsx

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/internal/gaps"
)

const remedy = "open the workbook in a spreadsheet program and save it"

var (
	errUncalculated = errors.New("the formula has no saved value; " + remedy)
	errOnlyZeros    = errors.New("the formula has no saved value, only a 0 in its place; " + remedy)
)

// A formulaCheck finds formulas that were never calculated. A program that cannot
// calculate, such as XlsxWriter, saves 0 for each and asks for a calculation when
// the workbook is opened. It saves a true value if it is given one, and that may
// be 0 too. So a column is uncalculated if none of its formulas has another value.
type formulaCheck struct {
	firstZero  map[int]int  // the line, by column
	calculated map[int]bool // by column
	// totalLine is that of the last row, if it is labelled as a total. Such a row is not data.
	totalLine int
}

func newFormulaCheck() *formulaCheck {
	return &formulaCheck{firstZero: map[int]int{}, calculated: map[int]bool{}}
}

func (f *formulaCheck) add(line int, cells []cell) {
	f.totalLine = 0
	label := strings.TrimSuffix(cells[0].text, ":")
	if slices.ContainsFunc(gaps.Totals, func(total string) bool { return strings.EqualFold(label, total) }) {
		f.totalLine = line
	}
	for _, c := range cells {
		switch {
		case c.origin == formulaResult:
			f.calculated[c.column] = true
		case c.origin == formulaZero && f.firstZero[c.column] == 0:
			f.firstZero[c.column] = line
		}
	}
}

func (f *formulaCheck) err() error {
	for _, column := range slices.Sorted(maps.Keys(f.firstZero)) {
		if line := f.firstZero[column]; !f.calculated[column] && line != f.totalLine {
			return fmt.Errorf("row %d, column %s: %w", line, letters(column), errOnlyZeros)
		}
	}
	return nil
}
