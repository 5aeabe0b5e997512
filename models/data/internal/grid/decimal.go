package grid

import (
	"cmp"
	"fmt"
)

// mostlyWords reports whether the numbers in a column are incidental, like the
// odd 10.100.200.250 among other addresses.
func (e *evidence) mostlyWords() bool {
	return e.count[word] > e.count[unmarked]+e.dependent()
}

// dependent counts the cells whose reading depends on the decimal mark.
func (e *evidence) dependent() int {
	return e.count[point] + e.count[comma] + e.count[eitherPoint] + e.count[eitherComma]
}

// shown returns the decimal mark that most cells prove, or 0.
func (e *evidence) shown() byte {
	switch {
	case e.mostlyWords() || e.count[point]+e.count[comma] == 0:
		return 0
	case e.count[comma] > e.count[point]:
		return ','
	}
	return '.'
}

// sharedMark returns the decimal mark if the columns that show one agree, or 0.
func sharedMark(columns []evidence) (mark byte) {
	for i := range columns {
		if shown := columns[i].shown(); shown != 0 && mark != 0 && shown != mark {
			return 0
		} else if shown != 0 {
			mark = shown
		}
	}
	return mark
}

// likelyMarks guesses from the first rows, so that one reading is nearly always enough.
func likelyMarks(rows []Row, width int, isGap func(string) bool) []byte {
	columns := make([]evidence, width)
	for _, row := range rows {
		for i, cell := range row.Cells[:min(width, len(row.Cells))] {
			if kind, _, _ := classify([]byte(cell)); kind != word || !isGap(cell) {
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
			if mark, err = t.assumeMark(c); err != nil {
				return nil, false, err
			}
		}
		marks = append(marks, mark)
		// A column of words is read with a decimal point, and keeps 1 000 as text.
		changed = changed || mark != c.mark && (c.dependent() > 0 || c.grouped > 0 && mark == 0 || c.mark == 0 && c.count[unmarked] > 0)
	}
	return marks, changed, nil
}

// assumeMark decides by the delimiter when no number shows the decimal mark.
func (t *Table) assumeMark(c *column) (byte, error) {
	switch commas := c.count[eitherComma] > 0; {
	case c.example == "" || !commas && t.delimiter != ';':
	case t.delimiter == ',' && c.count[eitherPoint] == 0:
		t.Note("Took %s in column %s for thousands, since commas separate the cells; if it is a fraction, give --decimal ','.",
			Quote(c.example), Quote(c.name))
	default:
		return 0, fmt.Errorf("row %d, column %s: %s may be thousands or a fraction, and the other numbers do not show which; give the decimal mark with --decimal '.' or --decimal ','",
			c.exampleLine, Quote(c.name), Quote(c.example))
	}
	return '.', nil
}

func (t *Table) noteNumbers() {
	var commas, grouped []string
	for _, c := range t.columns {
		if c.mark == ',' && c.count[comma]+c.count[eitherComma] > 0 {
			commas = append(commas, c.name)
		}
		if c.grouped > 0 {
			grouped = append(grouped, c.name)
		}
	}
	if commas != nil {
		t.Note("Read commas as decimal marks in %s (--decimal).", List(commas))
	}
	if grouped != nil {
		t.Note("Read numbers with thousands separators in %s.", List(grouped))
	}
}
