package data

import (
	"fmt"
	"math"
	"strconv"
)

// A table is what every reader produces and what an encoding consumes. Readers
// pass on names as they find them: empty and repeated ones are settled later.
type table struct {
	file    string
	rows    int
	lines   []int // each row's line, if the file has lines
	skipped []int // the lines among those that hold no data
	columns []*column
	// files holds each row's path, if each is a file of its own.
	files []string
	// array, if present, holds the inputs, and the only column, if any, the target.
	array *array
	// labelled says that the array's target holds classes, however it looks.
	labelled bool
	// mapped says that the source may exceed memory, and must not be copied whole.
	mapped bool
	// conform, if present, adapts the inputs to the encoding that will read them.
	conform func(*Encoding) error
	// notes are sentences on what the reader decided or skipped.
	notes []string

	named   map[string][]*column // by plain name, once one is looked up
	surveys map[*column]*survey  // that fitting made, for encoding to reuse
}

// notef adds a sentence for the user.
func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

func (t *table) allRows() []int {
	rows := make([]int, t.rows)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// requireNumbers reports the first cell that a model cannot compute with.
func (t *table) requireNumbers(s *survey, advice string) error {
	if s.texts() > 0 {
		row, others := s.firstText(), ""
		if s.texts() > 1 {
			others = fmt.Sprintf(" (nor are %s below it)", counted(s.texts()-1, "cell"))
		}
		return t.cellError(s.column, row, "%s is not a plain number such as 1234.5%s; %s", quote(s.label(row)), others, advice)
	}
	if max(-s.low, s.high) > math.MaxFloat32 {
		row := s.first(func(cell float64) bool { return math.Abs(s.number(cell)) > math.MaxFloat32 })
		return t.cellError(s.column, row, "%g is too large for float32", s.number(s.cell(row)))
	}
	return nil
}

// position numbers a row as the user sees it.
func (t *table) position(row int) int {
	if t.lines != nil {
		return t.lines[row]
	}
	return row + 1
}

func (t *table) cellError(c *column, row int, format string, args ...any) error {
	return fmt.Errorf("%s: row %d, column %s: %s", t.file, t.position(row), quote(c.name), fmt.Sprintf(format, args...))
}

// quote keeps a user's text short and on one line.
func quote(text string) string {
	const longest = 60
	if short := fmt.Sprintf("%.*s", longest, text); len(short) < len(text) {
		text = short + "..."
	}
	return strconv.Quote(text)
}
