package csv

import (
	"bytes"
	"fmt"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// A shape is what every row of data must look like.
type shape struct {
	grid.Layout
	dialect
	keepEmpty bool
	top       int    // the line of the table's first row
	header    []byte // as it was written, if a row like it is no data
}

// A job is a block of text on its way to becoming cells.
type job struct {
	text    []byte
	line    int
	block   *grid.Block
	skipped grid.Skips
	done    chan error

	skippedLines []int
}

func (s *shape) parse(j *job) error {
	j.skipped = grid.Skips{}
	j.skippedLines = j.skippedLines[:0]
	in := &splitter{text: j.text, dialect: s.dialect, line: j.line}
	for in.at < len(in.text) {
		line := in.line
		if s.skipRow(in, &j.skipped) {
			if s.keepEmpty {
				j.skippedLines = append(j.skippedLines, line)
			}
			continue
		}
		j.block.Lines = append(j.block.Lines, in.line)
		if err := s.parseRow(in, j.block.Columns); err != nil {
			return err
		}
	}
	return nil
}

// skipRow passes over the next row if it holds no data.
func (s *shape) skipRow(in *splitter, skipped *grid.Skips) bool {
	ahead, text := *in, in.text[in.at:]
	switch {
	case s.header != nil && bytes.HasPrefix(bytes.TrimPrefix(text, []byte("\ufeff")), s.header):
		_, _ = ahead.row() // It was read once already.
		skipped.Headers++
	case text[0] == '#':
		if row, err := ahead.row(); err != nil || len(row.Cells) >= s.Required || len(row.Cells) > 1 && text[1] != ' ' {
			return false
		}
		skipped.Comments++
	case text[0]-'0' <= 9 && text[0] != s.delimiter:
		return false
	default:
		cells := 0
		for last := false; !last; cells++ {
			cell, end, err := ahead.cell()
			last = end
			if err != nil || len(grid.Trim(cell)) > 0 {
				return false
			}
		}
		if s.keepEmpty && cells >= s.Required && len(bytes.Trim(text[:ahead.at-in.at], " \r\n")) > 0 {
			return false
		}
		skipped.Blank++
	}
	*in = ahead
	return true
}

func (s *shape) parseRow(in *splitter, columns []grid.Cells) error {
	line, count, extent := in.line, 0, 0
	for last := false; !last; count++ {
		if count < len(columns) {
			if length := columns[count].AddPlain(in.text[in.at:], s.delimiter); length > 0 {
				in.at += length
				last = in.pass()
				continue
			}
		}
		cell, end, err := in.cell()
		last = end
		if err != nil {
			return fmt.Errorf("row %d, cell %d: %w", line, count+1, err)
		}
		if count < len(columns) {
			columns[count].Add(cell)
		} else if len(grid.Trim(cell)) > 0 {
			extent = count + 1
		}
	}
	if extent > 0 {
		return s.ragged(line, extent, "quote any cell that holds the delimiter")
	}
	if count < s.Required {
		return s.ragged(line, count, "complete or remove the row")
	}
	for ; count < len(columns); count++ {
		columns[count].AddText(nil)
	}
	return nil
}

func (s *shape) ragged(line, cells int, advice string) error {
	model := "the table that starts"
	if s.Header {
		model = "the header"
	}
	return fmt.Errorf("row %d: %s in row %d has %s, but this row has %d; %s, or give Format.Delimiter or Format.Header",
		line, model, s.top, phrase.Count(s.Width, "cell"), cells, advice)
}
