package csv

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/models/data/internal/grid"
)

var errUnclosed = errors.New("a quote opens a cell and is never closed")

// A splitter cuts lines that end in a line feed into cells.
type splitter struct {
	text      []byte
	delimiter byte
	at        int
	line      int    // of the text at that position
	unquoted  []byte // the last cell that had doubled quotes
}

// cell returns the next cell, and whether it ends its row.
func (s *splitter) cell() (cell []byte, last bool, err error) {
	s.skipSpaces()
	start := s.at
	if s.text[start] == '"' {
		if cell, err = s.quoted(); err != nil {
			return nil, false, err
		}
		closed := s.at
		if s.skipSpaces(); !s.atEnd() && (s.delimiter != ' ' || s.at == closed) {
			// Within one line this is text that happens to begin with a quote.
			// Over several, or over cells, a quote was left open and met the next one.
			if bytes.IndexByte(cell, '\n') >= 0 || bytes.IndexByte(cell, s.delimiter) >= 0 {
				return nil, false, errors.New(`a quote opens a cell and is not closed at its end; a quote inside a cell is written ""`)
			}
			cell = s.bare(start)
		}
	} else {
		cell = s.bare(start)
	}
	if len(cell) > grid.MaxCell {
		return nil, false, fmt.Errorf("the cell is longer than the limit of %d MiB", grid.MaxCell>>20)
	}
	return cell, s.pass(), nil
}

func (s *splitter) atEnd() bool { return s.text[s.at] == s.delimiter || s.text[s.at] == '\n' }

func (s *splitter) skipSpaces() {
	for s.text[s.at] == ' ' || s.text[s.at] == '\t' && s.delimiter != '\t' {
		s.at++
	}
}

func (s *splitter) bare(start int) []byte {
	for !s.atEnd() {
		s.at++
	}
	return s.text[start:s.at]
}

func (s *splitter) quoted() ([]byte, error) {
	length := quotedLength(s.text[s.at:])
	if length < 0 {
		return nil, errUnclosed
	}
	cell := s.text[s.at+1 : s.at+length-1]
	s.at += length
	s.line += bytes.Count(cell, []byte{'\n'})
	if bytes.IndexByte(cell, '"') < 0 {
		return cell, nil
	}
	s.unquoted = s.unquoted[:0]
	for part := range bytes.SplitSeq(cell, []byte(`""`)) {
		s.unquoted = append(append(s.unquoted, part...), '"')
	}
	return s.unquoted[:len(s.unquoted)-1], nil
}

// pass steps over what follows a cell, and reports whether that ends the row.
func (s *splitter) pass() bool {
	if s.delimiter == ' ' {
		s.skipSpaces()
	} else if s.text[s.at] != '\n' {
		s.at++
		return false
	}
	if s.text[s.at] != '\n' {
		return false
	}
	s.at++
	s.line++
	return true
}

// row returns the next row, with no cells if it is blank.
func (s *splitter) row() (grid.Row, error) {
	row, blank := grid.Row{Line: s.line}, true
	for last := false; !last; {
		cell, end, err := s.cell()
		if err != nil {
			return row, fmt.Errorf("row %d, cell %d: %w", row.Line, len(row.Cells)+1, err)
		}
		if len(row.Cells) == grid.MaxColumns {
			return row, fmt.Errorf("row %d: more than the limit of %d columns", row.Line, grid.MaxColumns)
		}
		cell = grid.Trim(cell)
		row.Cells, blank, last = append(row.Cells, string(cell)), blank && len(cell) == 0, end
	}
	if blank {
		row.Cells = nil
	}
	return row, nil
}

// quotedLength measures the quoted text that text begins with, or returns -1.
func quotedLength(text []byte) int {
	for at := 1; ; at++ {
		next := bytes.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next + 1; text[at] != '"' {
			return at
		}
	}
}

// wholeRows returns the length of the rows in text that are complete, looking
// only at its quotes.
func wholeRows(text []byte, delimiter byte) int {
	whole := 0
	for at := 0; ; {
		next := bytes.IndexByte(text[at:], '"')
		if next < 0 {
			return len(text)
		}
		if end := bytes.LastIndexByte(text[at:at+next], '\n'); end >= 0 {
			whole = at + end + 1
		}
		at += next
		length := 1
		if opensCell(text[:at], delimiter) {
			if length = quotedLength(text[at:]); length < 0 {
				return whole
			}
		}
		at += length
	}
}

func opensCell(before []byte, delimiter byte) bool {
	for i := len(before) - 1; i >= 0; i-- {
		if b := before[i]; b == delimiter || b == '\n' {
			return true
		} else if b != ' ' && b != '\t' {
			return false
		}
	}
	return true
}
