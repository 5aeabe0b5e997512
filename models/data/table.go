package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A table is what every reader produces and what an encoding consumes.
type table struct {
	file    string
	rows    int
	lines   []int // each row's line, if the file has lines
	columns []*column
	images  *images // if present, these are the inputs and the only column is their label
}

// images holds one array of bytes for each row.
type images struct {
	shape  []int
	pixels []byte
}

// A column holds cells that are numbers, text or missing.
type column struct {
	name    string
	numbers []float64      // NaN where the cell is not a number
	text    map[int]string // by row, the cells that their number would not spell
}

// add appends a cell as it was written in a text file.
func (c *column) add(cell string) {
	cell = strings.TrimSpace(cell)
	number := parseNumber(cell)
	if math.IsNaN(number) || isZeroPadded(cell) {
		if c.text == nil {
			c.text = map[int]string{}
		}
		c.text[len(c.numbers)] = strings.Clone(cell)
	}
	c.numbers = append(c.numbers, number)
}

// parseNumber returns NaN for anything but a finite number.
func parseNumber(cell string) float64 {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsInf(number, 0) || strings.Contains(cell, "_") {
		return math.NaN()
	}
	if number == 0 {
		return 0 // -0 and 0 are one label
	}
	return number
}

// isZeroPadded recognises codes such as 007.
func isZeroPadded(cell string) bool {
	return len(cell) > 1 && cell[0] == '0' && strings.Trim(cell, "0123456789") == ""
}

// label returns a cell as text, spelling 1 and 1.0 alike.
func (c *column) label(row int) string {
	if text, ok := c.text[row]; ok {
		return text
	}
	return strconv.FormatFloat(c.numbers[row], 'f', -1, 64)
}

func (c *column) isNumber(row int) bool { return !math.IsNaN(c.numbers[row]) }

var missingSpellings = []string{"", "?", "na", "n/a", "#n/a", "nan", "null"}

func (c *column) isMissing(row int) bool {
	return !c.isNumber(row) && slices.Contains(missingSpellings, strings.ToLower(c.text[row]))
}

func (c *column) isBlank() bool {
	for row := range c.numbers {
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
	for row, number := range c.numbers {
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
