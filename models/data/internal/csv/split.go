package csv

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/models/data/internal/grid"
)

var errUnclosed = errors.New("a quote opens a cell and is never closed")

// A dialect is how a file separates and quotes its cells.
type dialect struct {
	delimiter   byte
	backslashes bool // escape a quote within quotes, and each other
	legacy      bool // a cell such as "a \"b\"" is text that happens to begin with a quote
}

// A splitter cuts lines that end in a line feed into cells.
type splitter struct {
	dialect
	text     []byte
	at       int
	line     int    // of the text at that position
	unquoted []byte // the last cell that had quotes within it
}

// cell returns the next cell, and whether it ends its row.
func (s *splitter) cell() (cell []byte, last bool, err error) {
	s.skipSpaces()
	start := s.at
	if s.text[start] == '"' {
		cell, err = s.quoted()
		if err != nil {
			return nil, false, err
		}
		closed := s.at
		s.skipSpaces()
		if !s.atEnd() && (s.delimiter != ' ' || s.at == closed) {
			// Within one line this is text that happens to begin with a quote.
			// Over several, or over cells, a quote was left open and met the next one.
			isEscaped := !s.legacy && bytes.HasSuffix(cell, []byte{'\\'})
			if isEscaped || bytes.IndexByte(cell, '\n') >= 0 || bytes.IndexByte(cell, s.delimiter) >= 0 {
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
	length := s.quotedLength(s.text[s.at:])
	if length < 0 {
		return nil, errUnclosed
	}
	cell := s.text[s.at+1 : s.at+length-1]
	s.at += length
	s.line += bytes.Count(cell, []byte{'\n'})
	hasEscapes := bytes.IndexByte(cell, '"') >= 0 || s.backslashes && bytes.IndexByte(cell, '\\') >= 0
	if !hasEscapes {
		return cell, nil
	}
	s.unquoted = s.unquoted[:0]
	for i := 0; i < len(cell); i++ {
		if s.isEscape(cell[i:]) {
			i++
		}
		s.unquoted = append(s.unquoted, cell[i])
	}
	return s.unquoted, nil
}

// isEscape reports whether text within quotes begins with two bytes that stand for the second.
func (d dialect) isEscape(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	if d.backslashes && text[0] == '\\' {
		return text[1] == '"' || text[1] == '\\'
	}
	return text[0] == '"' && text[1] == '"'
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
		row.Cells = append(row.Cells, string(cell))
		blank = blank && len(cell) == 0
		last = end
	}
	if blank {
		row.Cells = nil
	}
	return row, nil
}

// quotedLength measures the quoted text that text begins with, or returns -1.
func (d dialect) quotedLength(text []byte) int {
	for at := 1; ; {
		var next int
		if d.backslashes {
			next = bytes.IndexAny(text[at:], `"\`)
		} else {
			next = bytes.IndexByte(text[at:], '"')
		}
		if next < 0 {
			return -1
		}
		at += next
		switch {
		case d.isEscape(text[at:]):
			at += 2
		case text[at] == '"':
			return at + 1
		default:
			at++
		}
	}
}

// wholeRows returns the length of the rows in text that are complete, looking
// only at its quotes.
func (d dialect) wholeRows(text []byte) int {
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
		if opensCell(text[:at], d.delimiter) {
			length = d.quotedLength(text[at:])
			if length < 0 {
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
