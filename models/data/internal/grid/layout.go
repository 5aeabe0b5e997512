package grid

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

const (
	// NoHeader is the value of [Settings.Header] for a table without one.
	NoHeader = -1
	maxTitle = 100
)

// IsSample reports whether so many rows and cells are enough for [Table.Begin].
func IsSample(rows, cells int) bool { return rows >= 1000 || rows >= 20 && cells >= 50_000 }

// A Row is one that is not blank, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
}

// extent counts the cells up to the last that holds anything.
func (r Row) extent() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

func (r Row) filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r Row) hasNumber() bool { return slices.ContainsFunc(r.Cells, notation.IsNumber) }

// A Layout says where the data is.
type Layout struct {
	// Top and First are the indices in the sample of the table's first row, and of its first row of data.
	Top, First int
	// Header reports whether the top row names the columns.
	Header bool
	// Width is the number of columns. A row may lack those after Required.
	Width, Required int
}

// Begin finds the title and the header among a file's first rows, and adds the
// columns. The delimiter is 0 for a sheet, whose rows end at their last value.
func (t *Table) Begin(rows []Row, delimiter byte) (Layout, error) {
	if len(rows) == 0 {
		return Layout{}, errors.New("no rows of data")
	}
	t.delimiter = delimiter
	top, header, err := t.findTop(rows)
	if err != nil {
		return Layout{}, err
	}
	if top > 0 {
		title := strings.Join(rows[0].Cells[:rows[0].extent()], " ")
		t.Note("Skipped %s above the table, starting with %s (Format.Header).", phrase.Count(top, "row"), phrase.Quote(strings.TrimSpace(title)))
		t.Quirk("a title")
	}
	l := Layout{Top: top, First: top, Header: header, Required: rows[top].extent()}
	for _, row := range rows[top:] {
		l.Width = max(l.Width, row.extent())
	}
	if delimiter != 0 {
		l.Width = min(l.Width, len(rows[top].Cells))
	}
	names := make([]string, l.Width)
	if header {
		copy(names, rows[top].Cells)
		names[0] = strings.TrimPrefix(names[0], "# ") // as NumPy writes a header
		l.First++
		if l.First+1 < len(rows) && t.isUnits(rows[l.First], rows[l.First+1:]) {
			t.Note("Skipped row %d, which gives the columns' units.", rows[l.First].Line)
			t.Quirk("a row of units")
			l.First++
		}
	} else {
		l.Required = l.Width
		t.Quirk("no header")
		t.Note("Read row %d as data, not as a header, and named the columns \"column 1\" to \"column %d\" (Format.Header).", rows[top].Line, l.Width)
	}
	if err := t.name(names, rows[l.First:], header); err != nil {
		return Layout{}, fmt.Errorf("row %d: %w", rows[top].Line, err)
	}
	return l, nil
}

// findTop returns the table's first row, and whether it is a header.
func (t *Table) findTop(rows []Row) (top int, header bool, err error) {
	if t.Header > 0 {
		top = slices.IndexFunc(rows, func(r Row) bool { return r.Line == t.Header })
		if top < 0 {
			return 0, false, fmt.Errorf("Format.Header %d: that row is blank, or not among the first %s", t.Header, phrase.Count(len(rows), "row"))
		}
		return top, true, nil
	}
	top = t.skipTitle(rows)
	if t.Header == NoHeader {
		return top, false, nil
	}
	header, err = t.isHeader(rows[top], rows[top+1:])
	return top, header, err
}

// skipTitle returns the first row that has the shape of the table.
func (t *Table) skipTitle(rows []Row) int {
	body := rows[min(len(rows)/2, maxTitle):]
	length := median(body, func(r Row) int { return len(r.Cells) })
	extent, filled := median(body, Row.extent), median(body, Row.filled)
	fits := func(r Row) bool { return t.delimiter == 0 || len(r.Cells) >= extent && r.extent() <= length }
	top := slices.IndexFunc(rows, func(r Row) bool {
		afterIndex := len(r.Cells) == 2 && r.Cells[0] == "" && extent == 2
		return fits(r) && (r.filled() > max(1, filled/2) || extent == 1 || afterIndex)
	})
	if top < 0 || top > maxTitle {
		return 0
	}
	// A title may happen to be as wide as the table, but names follow it.
	for next := top + 1; next < min(top+10, len(rows)-1); next++ {
		above, row := rows[next-1], rows[next]
		apart := row.filled() > above.filled() || row.Line > above.Line+1 || strings.HasPrefix(above.Cells[0], "#")
		v := t.vote(row, rows[next+1:])
		if v.numbers == 0 && v.names > 0 && apart && fits(row) && row.filled() >= max(filled, rows[top].filled()) {
			return next
		}
		if row.hasNumber() && row.filled() >= filled {
			break
		}
	}
	if !rows[top].hasNumber() {
		return top
	}
	// Rows of data with many gaps, and a header of the wrong length, are no title.
	for top > 0 && rows[top].hasNumber() {
		above := rows[top-1]
		isData := above.hasNumber() && fits(above) && t.vote(above, rows[top:]).names == 0
		isNames := !above.hasNumber() && above.filled() > 1 && !strings.HasPrefix(above.Cells[0], "#")
		if !isData && !isNames {
			break
		}
		top--
	}
	return top
}

func median(rows []Row, measure func(Row) int) int {
	values := make([]int, len(rows))
	for i, row := range rows {
		values[i] = measure(row)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (t *Table) name(names []string, data []Row, header bool) error {
	marks := t.likelyMarks(data, len(names))
	for i, name := range names {
		if !header {
			name = "column " + strconv.Itoa(i+1)
		}
		// A long name wraps in its cell, but nobody types it so.
		if err := t.addColumn(strings.ReplaceAll(name, "\n", " "), marks[i]); err != nil {
			return err
		}
		t.columns[i].unnamed = names[i] == ""
	}
	return nil
}
