package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A table is what every reader produces and what an encoding consumes. Readers
// pass on names as they find them: empty and repeated ones are settled later.
type table struct {
	file    string
	rows    int
	lines   []int // each row's line, if the file has lines
	columns []*column
	// array, if present, holds the inputs, and the only column, if any, the target.
	array *array
	// labelled says that the array's target holds classes, however it looks.
	labelled bool
	// mapped says that the source may exceed memory, and must not be copied whole.
	mapped bool
	// notes are sentences on what the reader decided or skipped.
	notes []string
}

// notef adds a sentence for the user.
func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

func (c *column) allNumbers() []float64 {
	numbers := make([]float64, c.len())
	for row := range numbers {
		numbers[row] = c.number(c.cell(row))
	}
	return numbers
}

func (c *column) isBlank() bool {
	for row := range c.allNumbers() {
		if !c.isMissing(row) {
			return false
		}
	}
	return true
}

func (t *table) allRows() []int {
	rows := make([]int, t.rows)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

func (t *table) byName() map[string]*column {
	columns := make(map[string]*column, len(t.columns))
	for _, c := range t.columns {
		columns[c.name] = c
	}
	return columns
}

// target returns the named column, or the last if name is empty.
func (t *table) target(name string) (*column, error) {
	if name == "" {
		return t.columns[len(t.columns)-1], nil
	}
	if c, ok := t.byName()[name]; ok {
		return c, nil
	}
	return nil, t.noColumn(name)
}

func (t *table) noColumn(name string) error {
	const listed = 8
	var names []string
	for _, c := range t.columns {
		if strings.EqualFold(c.name, name) {
			return fmt.Errorf("%s: no column %s; did you mean %s?", t.file, quote(name), quote(c.name))
		}
		names = append(names, quote(c.name))
	}
	if len(names) > listed {
		names = slices.Replace(names, listed-2, len(names)-1, "...")
	}
	return fmt.Errorf("%s: no column %s; it has %s", t.file, quote(name), strings.Join(names, ", "))
}

// requireNumbers reports the first cell of c that a model cannot compute with.
func (t *table) requireNumbers(c *column) error {
	for row, number := range c.allNumbers() {
		switch {
		case c.isMissing(row):
			return t.missingCell(c, row)
		case !c.isNumber(row):
			return t.cellError(c, row, "%s is not a plain number such as 1234.5", quote(c.label(row)))
		case math.Abs(number) > math.MaxFloat32:
			return t.cellError(c, row, "%g is too large for float32", number)
		}
	}
	return nil
}

func (t *table) missingCell(c *column, row int) error {
	return t.cellError(c, row, "the value is missing (%s); fill it in or remove the row", quote(c.label(row)))
}

func (t *table) cellError(c *column, row int, format string, args ...any) error {
	position := row + 1
	if t.lines != nil {
		position = t.lines[row]
	}
	return fmt.Errorf("%s: row %d, column %s: %s", t.file, position, quote(c.name), fmt.Sprintf(format, args...))
}

// quote keeps a user's text short and on one line.
func quote(text string) string {
	const longest = 60
	if short := fmt.Sprintf("%.*s", longest, text); len(short) < len(text) {
		text = short + "..."
	}
	return strconv.Quote(text)
}
