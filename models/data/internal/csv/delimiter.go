package csv

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/notation"
)

const delimiters = ",;\t|"

// sepLine is Excel's way to declare the delimiter.
var sepLine = regexp.MustCompile(`^"?(?i:sep)=([\t -~])"?[,;\t ]*\n`)

// A sample is a file's first rows, cut at one delimiter.
type sample struct {
	delimiter byte
	rows      []grid.Row
	starts    []int // where each row begins in the text
	err       error // what cut the sample short
}

func (d dialect) sample(text []byte, line, rows int) sample {
	s := splitter{dialect: d, text: text, line: line}
	result := sample{delimiter: d.delimiter}
	for cells := 0; s.at < len(text) && len(result.rows) < rows && !grid.IsSample(len(result.rows), cells); {
		start := s.at
		row, err := s.row()
		if err != nil {
			result.err = err
			break
		}
		if row.Cells != nil {
			result.rows = append(result.rows, row)
			result.starts = append(result.starts, start)
			cells += len(row.Cells)
		}
	}
	return result
}

// A fit says how much a sample looks like a table.
type fit struct {
	delimiter byte
	regular   float64 // the share of rows that have the commonest length, if that is more than 1
	uncut     int     // cells that are not numbers and hold another delimiter
}

func (s sample) fit() fit {
	f := fit{delimiter: s.delimiter}
	lengths := map[int]int{}
	most := 0
	for _, row := range s.rows {
		if len(row.Cells) > 1 {
			lengths[len(row.Cells)]++
			most = max(most, lengths[len(row.Cells)])
		}
		for _, cell := range row.Cells {
			if strings.ContainsAny(cell, delimiters) && !notation.IsNumber(cell) {
				f.uncut++
			}
		}
	}
	f.regular = float64(most) / float64(max(1, len(s.rows)))
	return f
}

// findDelimiter returns the delimiter that cuts the first rows most evenly.
func (d dialect) findDelimiter(text []byte) (byte, error) {
	cutAt := func(delimiter byte) sample {
		const rows = 200
		d.delimiter = delimiter
		return d.sample(text, 1, rows)
	}
	var fits []fit
	for _, delimiter := range []byte(delimiters) {
		if bytes.IndexByte(text, delimiter) >= 0 {
			fits = append(fits, cutAt(delimiter).fit())
		}
	}
	better := func(a, b fit) int { return cmp.Or(cmp.Compare(b.regular, a.regular), a.uncut-b.uncut) }
	slices.SortStableFunc(fits, better)
	if len(fits) == 0 || fits[0].regular < 0.1 {
		s := cutAt(' ')
		if s.fit().regular > 0.9 && slices.ContainsFunc(s.rows[len(s.rows)-1].Cells, notation.IsNumber) {
			return ' ', nil
		}
	}
	if len(fits) == 0 || fits[0].regular == 0 {
		return ',', nil
	}
	if len(fits) > 1 && better(fits[0], fits[1]) == 0 {
		return 0, fmt.Errorf("both %q and %q cut the rows evenly; give the one that separates cells with Format.Delimiter", fits[0].delimiter, fits[1].delimiter)
	}
	if fits[0].delimiter == ',' && isOneColumn(cutAt(';').rows) {
		return ';', nil
	}
	return fits[0].delimiter, nil
}

// isOneColumn recognises one name above numbers with decimal commas.
func isOneColumn(rows []grid.Row) bool {
	for i, row := range rows {
		if cell := row.Cells[0]; len(row.Cells) > 1 || notation.IsNumber(cell) != (i > 0) || i == 0 && strings.Contains(cell, ",") {
			return false
		}
	}
	return len(rows) > 1
}
