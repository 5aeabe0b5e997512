package grid

import (
	"cmp"
	"fmt"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// This file decides each column's decimal mark, which 1.234 and 1,234 leave open.
// The first of these decides: the settings, the column's other cells, the other
// columns if they agree, and the delimiter.

// mostlyWords reports whether the numbers in a column are incidental, like the
// odd 10.100.200.250 among other addresses.
func (e *evidence) mostlyWords() bool {
	return e.count[notation.NoNumber] > e.count[notation.Unmarked]+e.dependent()
}

// dependent counts the cells whose reading depends on the decimal mark.
func (e *evidence) dependent() int {
	return e.count[notation.Point] + e.count[notation.Comma] + e.count[notation.EitherPoint] + e.count[notation.EitherComma]
}

// shown returns the decimal mark that most cells prove, or 0.
func (e *evidence) shown() byte {
	switch {
	case e.mostlyWords() || e.count[notation.Point]+e.count[notation.Comma] == 0:
		return 0
	case e.count[notation.Comma] > e.count[notation.Point]:
		return ','
	}
	return '.'
}

// sharedMark returns the decimal mark if the columns that show one agree, or 0.
func sharedMark(columns []evidence) (mark byte) {
	for i := range columns {
		shown := columns[i].shown()
		if shown != 0 && mark != 0 && shown != mark {
			return 0
		}
		mark = cmp.Or(shown, mark)
	}
	return mark
}

// likelyMarks guesses from the first rows, so that one reading is nearly always enough.
func (t *Table) likelyMarks(rows []Row, width int) []byte {
	columns := make([]evidence, width)
	for _, row := range rows {
		for i, cell := range row.Cells[:min(width, len(row.Cells))] {
			kind, _, _ := notation.Classify([]byte(cell))
			if kind == notation.NoNumber && !t.Legacy {
				kind = notation.AffixedEvidence([]byte(cell))
			}
			if kind != notation.NoNumber || !t.IsGap(cell) {
				columns[i].count[kind]++
			}
		}
	}
	marks, shared := make([]byte, width), sharedMark(columns)
	for i := range marks {
		if !columns[i].mostlyWords() {
			marks[i] = cmp.Or(columns[i].shown(), shared, '.')
		}
	}
	return marks
}

// settleMarks returns each column's decimal mark, and whether that changes any cell.
func (t *Table) settleMarks() (marks []byte, changed bool, err error) {
	columns := make([]evidence, len(t.columns))
	for i, c := range t.columns {
		columns[i] = c.evidence
	}
	shared := sharedMark(columns)
	for _, c := range t.columns {
		mark := cmp.Or(t.Decimal, c.shown(), shared)
		if c.mostlyWords() {
			mark = 0
		} else if mark == 0 {
			mark, err = t.assumeMark(c)
			if err != nil {
				return nil, false, err
			}
		}
		marks = append(marks, mark)
		changed = changed || c.changesWith(mark)
	}
	return marks, changed, nil
}

// changesWith reports whether another mark would read any of the column's cells otherwise.
func (c *column) changesWith(mark byte) bool {
	// A column of words is read with a decimal point, and keeps 1 000 as text.
	becomesWords := mark == 0 && c.grouped > 0
	wasWords := c.mark == 0 && c.count[notation.Unmarked] > 0
	return mark != c.mark && (c.dependent() > 0 || becomesWords || wasWords)
}

// assumeMark decides by the delimiter when no number shows the decimal mark.
func (t *Table) assumeMark(c *column) (byte, error) {
	commas := c.count[notation.EitherComma] > 0
	switch {
	case c.example == "" || !commas && t.delimiter != ';':
	case t.delimiter == ',' && c.count[notation.EitherPoint] == 0:
		t.Note("Took %s in column %s for thousands, since commas separate the cells; if it is a fraction, give Format.Decimal ','.",
			phrase.Quote(c.example), phrase.Quote(c.name))
	default:
		return 0, fmt.Errorf("row %d, column %s: %s may be thousands or a fraction, and the other numbers do not show which; give the decimal mark with Format.Decimal '.' or Format.Decimal ','",
			c.exampleLine, phrase.Quote(c.name), phrase.Quote(c.example))
	}
	return '.', nil
}

// noteColumns says how numbers were read, and which columns are left out.
func (t *Table) noteColumns() {
	var commas, grouped []string
	for _, c := range t.columns {
		if c.mark == ',' && c.count[notation.Comma]+c.count[notation.EitherComma] > 0 {
			commas = append(commas, c.name)
		}
		if c.grouped > 0 {
			grouped = append(grouped, c.name)
		}
	}
	if commas != nil {
		t.Note("Read commas as decimal marks in %s (Format.Decimal).", phrase.QuotedList(commas))
	}
	if grouped != nil {
		t.Note("Read numbers with thousands separators in %s.", phrase.QuotedList(grouped))
	}
	t.Localised = append(commas, grouped...)
	empty := 0
	for _, c := range t.outline.columns {
		if c.empty {
			empty++
		}
	}
	if empty > 0 {
		t.Note("Left out %s with neither a name nor values.", phrase.Count(empty, "column"))
	}
}
