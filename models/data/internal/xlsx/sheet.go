package xlsx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

const (
	maxColumns = 16384 // Excel's own limit
	// A sheet may use a shared string any number of times, but past freePart
	// its text may be only maxRepeats times its own size.
	maxRepeats = 100
)

// A cell is one that holds something.
type cell struct {
	column int
	text   string
	typed  bool // the text is a number that the file stores as one
	origin origin
}

// An origin says where a cell's value comes from.
type origin uint8

const (
	entered       origin = iota
	formulaResult        // a formula's saved value
	formulaZero          // a formula's saved 0, which may stand for no value
)

// A sheetReader hands the rows of a sheet that are not blank to visit.
type sheetReader struct {
	*workbook
	part   *part
	visit  func(line int, cells []cell) error
	line   int
	cells  []cell
	text   int64 // the bytes of all cells so far
	merged int
	totals []area // which are left out
}

func (s *sheetReader) read(name string) (err error) {
	if !s.legacy {
		if s.totals, err = s.totalsRows(name); err != nil {
			return err
		}
	}
	if s.part, err = s.open(name); err != nil {
		return err
	}
	return s.part.each(func(e element) error {
		if e.is("mergeCell") {
			s.merged++
		} else if e.is("row") {
			return s.readRow(e)
		}
		return nil
	})
}

func (s *sheetReader) readRow(row element) error {
	s.line++
	if line, err := strconv.ParseInt(row.get("r"), 10, 32); err == nil {
		s.line = int(line)
	}
	s.cells = s.cells[:0]
	column := -1
	err := s.part.within(s.part.depth, func(e element) error {
		if !e.is("c") {
			return nil
		}
		previous := column
		column = columnOf(e.get("r"), previous+1)
		if column <= previous || column >= maxColumns {
			return fmt.Errorf("row %d: the workbook is damaged: the cell %s is out of place", s.line, phrase.Quote(e.get("r")))
		}
		if slices.ContainsFunc(s.totals, func(a area) bool { return a.contains(s.line, column) }) {
			return nil
		}
		c, err := s.readCell(e)
		if err != nil {
			return fmt.Errorf("row %d, column %s: %w", s.line, letters(column), err)
		}
		s.text += int64(len(c.text))
		if s.text > freePart+maxRepeats*s.part.size {
			return fmt.Errorf("the sheet's text is past the limit of %d times its size", maxRepeats)
		}
		c.column = column
		c.text = string(grid.Trim([]byte(c.text)))
		if c.text != "" {
			s.cells = append(s.cells, c)
		}
		return nil
	})
	if err != nil || len(s.cells) == 0 {
		return err
	}
	return s.visit(s.line, s.cells)
}

func (s *sheetReader) readCell(c element) (cell, error) {
	value, formula := "", false
	err := s.part.within(s.part.depth, func(e element) (err error) {
		switch {
		case e.is("v"):
			var text []byte
			text, err = s.part.appendText(nil)
			value = string(text)
		case e.is("is"):
			value, err = s.part.richText()
		case e.is("f"):
			formula = true
		}
		return err
	})
	if err != nil {
		return cell{}, err
	}
	kind := c.get("t")
	if formula && value == "" && kind != "str" {
		return cell{}, errUncalculated
	}
	result, err := s.interpret(value, kind, c.get("s"))
	switch {
	case formula && (value == "0" || value == "0.0"):
		result.origin = formulaZero
	case formula:
		result.origin = formulaResult
	}
	return result, err
}

// interpret gives a cell's stored value the meaning that its kind and style say.
func (w *workbook) interpret(value, kind, style string) (cell, error) {
	switch {
	case value == "" || kind == "inlineStr" || kind == "e":
		return cell{text: value}, nil
	case kind == "str":
		return cell{text: unescape(value)}, nil
	case kind == "b":
		return cell{text: strconv.FormatBool(isTrue(value))}, nil
	case kind == "d":
		return cell{text: strings.TrimSuffix(strings.Replace(strings.TrimSuffix(value, "Z"), "T", " ", 1), " 00:00:00")}, nil
	case kind == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(w.strings) {
			return cell{}, fmt.Errorf("the workbook is damaged: it has no string %s", phrase.Quote(value))
		}
		return cell{text: w.strings[index]}, nil
	}
	return w.number(value, style), nil
}

// columnOf reads the letters of an address such as AB12, counting from 0.
func columnOf(address string, otherwise int) int {
	column := 0
	for i := 0; i < len(address) && address[i] >= 'A' && address[i] <= 'Z' && column <= maxColumns; i++ {
		column = column*26 + int(address[i]-'A') + 1
	}
	if column == 0 {
		return otherwise
	}
	return column - 1
}

func letters(column int) (name string) {
	for column++; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}
