// Package xlsx reads a table from one sheet of an Excel workbook.
package xlsx

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// Read fills t from the workbook in r.
func Read(r io.ReaderAt, size int64, t *grid.Table) error {
	a, err := openArchive(r, size)
	if err != nil {
		return err
	}
	w, err := openWorkbook(a)
	if err != nil {
		return err
	}
	w.legacy = t.Legacy
	chosen, err := w.choose(t)
	if err != nil {
		return err
	}
	rows := &filler{table: t, formulas: newFormulaCheck()}
	s := &sheetReader{workbook: w, visit: rows.add}
	if err = s.read(chosen.part); err == nil && rows.layout == nil {
		err = rows.begin()
	}
	if err == nil && w.recalculate {
		err = rows.formulas.err()
	}
	if w.legacy && errors.Is(err, errOnlyZeros) {
		t.Note("Read formulas that were never calculated as 0, as when the model was trained: %v.", err)
		err = nil
	}
	if err != nil {
		return fmt.Errorf("sheet %s: %w", phrase.Quote(chosen.name), err)
	}
	rows.skipped.Note(t)
	for _, totals := range s.totals {
		t.Note("Left out row %d, which the workbook marks as a table's totals.", totals.lastLine)
	}
	if s.merged > 0 {
		t.Note("The sheet has %s; only the first cell of each has a value.", phrase.Count(s.merged, "merged range"))
	}
	return nil
}

// choose returns the sheet that was asked for, or else the first visible table.
func (w *workbook) choose(t *grid.Table) (sheet, error) {
	var names []string
	for _, s := range w.sheets {
		names = append(names, s.name)
	}
	if t.Sheet != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(t.Sheet)) })
		if number, err := strconv.Atoi(t.Sheet); i < 0 && err == nil && number <= len(names) {
			i = number - 1
		}
		if i < 0 {
			return sheet{}, fmt.Errorf("Format.Sheet %s: no such sheet; the workbook has %s", phrase.Quote(t.Sheet), phrase.QuotedList(names))
		}
		return w.sheets[i], nil
	}
	if len(w.sheets) == 1 {
		return w.sheets[0], nil
	}
	// A cover sheet is passed over, unless no sheet has more rows.
	const searched = 50
	best, most := 0, -1
	for i, s := range w.sheets[:min(searched, len(w.sheets))] {
		if !s.hidden && most < enoughRows {
			if rows := w.countRows(s); rows > most {
				best, most = i, rows
			}
		}
	}
	t.Note("Read the sheet %s, and not %s (Format.Sheet).", phrase.Quote(w.sheets[best].name), phrase.QuotedList(slices.Delete(names, best, best+1)))
	return w.sheets[best], nil
}

// enoughRows of several cells show that a sheet holds a table.
const enoughRows = 10

func (w *workbook) countRows(s sheet) (rows int) {
	enough := errors.New("enough rows")
	reader := &sheetReader{workbook: w, visit: func(_ int, cells []cell) error {
		if len(cells) > 1 {
			rows++
		}
		if rows == enoughRows {
			return enough
		}
		return nil
	}}
	if reader.read(s.part) != nil {
		return enoughRows // A fault is reported when the sheet is read, not hidden by reading another.
	}
	return rows
}

// A filler holds back the first rows until they show where the header is.
type filler struct {
	table    *grid.Table
	sample   []grid.Row
	held     [][]cell
	size     int
	layout   *grid.Layout
	header   []cell
	line     int
	skipped  grid.Skips
	formulas *formulaCheck
}

func (f *filler) add(line int, cells []cell) error {
	if f.layout != nil {
		return f.addData(line, cells)
	}
	row := grid.Row{Line: line, Cells: make([]string, cells[len(cells)-1].column+1)}
	for _, c := range cells {
		row.Cells[c.column] = c.text
	}
	f.sample, f.held = append(f.sample, row), append(f.held, slices.Clone(cells))
	f.size += len(row.Cells)
	if grid.IsSample(len(f.sample), f.size) {
		return f.begin()
	}
	return nil
}

func (f *filler) begin() error {
	layout, err := f.table.Begin(f.sample, 0)
	if err != nil {
		return err
	}
	f.layout = &layout
	if layout.Header {
		f.header, f.line = f.held[layout.First-1], f.sample[layout.First-1].Line
	}
	for i := layout.First; i < len(f.held) && err == nil; i++ {
		err = f.addData(f.sample[i].Line, f.held[i])
	}
	return err
}

// listSkipped stops at as many rows as a sheet has, whatever numbers a damaged one claims.
func (f *filler) listSkipped(from, before int) {
	const sheetRows = 1 << 20
	for t := f.table; t.KeepEmpty && from < before && len(t.Skipped) < sheetRows; from++ {
		t.Skipped = append(t.Skipped, from)
	}
}

func (f *filler) addData(line int, cells []cell) error {
	if f.line > 0 {
		f.skipped.Blank += max(0, line-f.line-1)
		f.listSkipped(f.line+1, line)
	}
	f.line = line
	if len(cells) > 1 && !cells[0].typed && slices.Equal(cells, f.header) {
		f.skipped.Headers++
		f.listSkipped(line, line+1)
		return nil
	}
	f.formulas.add(line, cells)
	for _, c := range cells {
		if c.column >= f.layout.Width {
			return fmt.Errorf("row %d, column %s: %s is outside the table, which ends at column %s",
				line, letters(c.column), phrase.Quote(c.text), letters(f.layout.Width-1))
		}
		if to := f.table.Cell(c.column); c.typed {
			to.AddLiteral([]byte(c.text))
		} else {
			to.Add([]byte(c.text))
		}
	}
	return f.table.EndRow(line)
}
