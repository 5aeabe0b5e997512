// Package table holds what every reader produces and an encoding consumes: named
// columns of numbers and text, or an array of inputs with a column of labels.
package table

import (
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/npy"
)

// The limits on what any source may hold. Readers add their own on files.
const (
	maxRows    = math.MaxInt32
	MaxColumns = 100_000
)

// A Table is a source's rows, or a batch of them. Readers pass on names as they
// find them, and [Table.Settle] mends the empty and repeated ones.
type Table struct {
	File     string
	Rows     int
	FirstRow int   // how many of the source's rows come before these, if it has no lines
	Lines    []int // each row's line, if the file has lines
	Skipped  []int // the lines among those that hold no data
	Columns  []*Column
	// Files holds each row's path, if each is a file of its own.
	Files []string
	// Array, if present, holds the inputs, and the only column, if any, the target.
	Array *Array
	// More holds the inputs after the first, if the model has several.
	More []*Array
	// Labels stands in for the target's column if there is a label for each position.
	Labels *npy.Array
	// Labelled says that the array's target holds classes, however it looks.
	Labelled bool
	// Mapped says that the source may exceed memory, and must not be copied whole.
	Mapped bool
	// Mappings are the files that the columns and the array point into.
	Mappings mapped.Files
	// Conform, if present, adapts the inputs to the model that will read them.
	Conform func(Expected) error
	// Notes are sentences on what was decided or skipped.
	Notes []string
	// Quirks say how the file differs from UTF-8 text with commas below one line of names.
	Quirks []string

	named map[string][]*Column // by plain name, once one is looked up
}

// Expected is what a trained model takes.
type Expected struct {
	Shape        []int // of one example
	HasColumns   bool
	HasPositions bool // a label for each
}

// Settle checks what a reader made, and names its columns. Nothing is expected
// of a table that a model is yet to be fitted to.
func (t *Table) Settle(expected *Expected) error {
	if expected != nil && t.Conform != nil {
		if err := t.Conform(*expected); err != nil {
			return err
		}
	}
	switch {
	case t.Rows > maxRows:
		return t.Errorf("%d rows are more than the limit of %d", t.Rows, maxRows)
	case len(t.Columns) > MaxColumns:
		return t.Errorf("%d columns are more than the limit of %d", len(t.Columns), MaxColumns)
	}
	t.settleNames()
	for _, c := range t.Columns {
		if c.Len() != t.Rows {
			return t.Errorf("column %s has %d cells for %d rows", phrase.Quote(c.Name), c.Len(), t.Rows)
		}
	}
	return nil
}

// Notef adds a sentence for the user.
func (t *Table) Notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// AllRows returns the numbers from 0 to the last row's.
func (t *Table) AllRows() []int {
	rows := make([]int, t.Rows)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// Position numbers a row as the user sees it.
func (t *Table) Position(row int) int {
	if t.Lines != nil {
		return t.Lines[row]
	}
	return t.FirstRow + row + 1
}

// Errorf returns an error that begins with the file's name.
func (t *Table) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.File, fmt.Errorf(format, args...))
}

// CellError returns an error that begins with the file, the row and the column.
func (t *Table) CellError(c *Column, row int, format string, args ...any) error {
	return t.Errorf("row %d, column %s: %s", t.Position(row), phrase.Quote(c.Name), fmt.Sprintf(format, args...))
}

// RequireNumbers reports the first surveyed cell that a model cannot compute with.
func (t *Table) RequireNumbers(s *Survey, advice string) error {
	if s.Texts() > 0 {
		row := s.FirstWord(Word.IsText)
		others := ""
		if s.Texts() > 1 {
			others = fmt.Sprintf(" (nor are %s below it)", phrase.Count(s.Texts()-1, "cell"))
		}
		return t.CellError(s.Column, row, "%s is not a plain number such as 1234.5%s; %s", phrase.Quote(s.Label(row)), others, advice)
	}
	if max(-s.Low, s.High) > math.MaxFloat32 {
		row := s.First(func(cell float64) bool { return math.Abs(s.Number(cell)) > math.MaxFloat32 })
		return t.CellError(s.Column, row, "%g is too large for float32", s.Number(s.Cell(row)))
	}
	return nil
}
