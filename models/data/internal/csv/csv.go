// Package csv reads delimited text as people save it. It cuts the text into
// blocks of whole rows, and parses those in parallel.
package csv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/rdcc/rdcc/models/data/internal/charset"
	"github.com/rdcc/rdcc/models/data/internal/grid"
)

// maxWorkers is more than the one goroutine that stores blocks can keep up with.
const maxWorkers = 8

// Read fills t from lines of delimited text.
func Read(lines *charset.Lines, t *grid.Table) error {
	in := &input{lines: lines, line: 1}
	shape, err := in.begin(t)
	if err != nil {
		return err
	}
	return in.readRows(t, shape)
}

// input is the text that has yet to be parsed.
type input struct {
	lines *charset.Lines
	held  []byte // read already
	line  int    // of the start of held
}

// begin reads as far as the first row of data.
func (in *input) begin(t *grid.Table) (*shape, error) {
	const enoughLines, enoughBytes = 200, 8 << 20
	for len(in.held) < enoughBytes && bytes.Count(bytes.TrimSpace(in.held), []byte{'\n'}) < enoughLines {
		var err error
		if in.held, err = in.lines.Append(in.held); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	delimiter := t.Delimiter
	if match := sepLine.FindSubmatch(in.held); match != nil && grid.CanDelimit(match[1][0]) {
		delimiter = cmp.Or(delimiter, match[1][0])
		in.held, in.line = in.held[len(match[0]):], 2
		t.Note("Read the first line, %s, as naming the delimiter.", grid.Quote(string(match[0][:len(match[0])-1])))
	}
	if delimiter == 0 {
		var err error
		if delimiter, err = findDelimiter(in.held); err != nil {
			return nil, err
		}
		if delimiter != ',' {
			t.Note("Read cells as separated by %q (--delimiter).", delimiter)
		}
	}
	first := takeSample(in.held, in.line, delimiter, math.MaxInt)
	if first.err != nil && (len(first.rows) < 2 || !errors.Is(first.err, errUnclosed)) {
		return nil, first.err
	}
	layout, err := t.Begin(first.rows, delimiter)
	if err != nil {
		return nil, err
	}
	if layout.First == len(first.rows) {
		return nil, cmp.Or(first.err, grid.ErrNoRows)
	}
	s, top := &shape{Layout: layout, delimiter: delimiter, keepEmpty: t.KeepEmpty, top: first.rows[layout.First].Line}, layout.First
	if layout.Header {
		top--
		s.top = first.rows[top].Line
	}
	// Start where the header ends, so that blank rows below it are counted.
	rest := splitter{text: in.held, delimiter: delimiter, at: first.starts[top], line: s.top}
	if layout.Header {
		row, _ := rest.row() // It was read once already.
		if layout.Width > 1 && !grid.IsNumber(row.Cells[0]) {
			s.header = bytes.Clone(in.held[first.starts[top]:rest.at])
		}
	}
	in.held, in.line = in.held[rest.at:], rest.line
	return s, nil
}

// next fills a job with whole rows. It returns io.EOF after the last.
func (in *input) next(j *job, delimiter byte) error {
	text, whole := append(j.text[:0], in.held...), 0
	// Looking again only when the text has doubled keeps a long cell linear.
	for enough := 0; whole == 0; {
		var err error
		if text, err = in.lines.Append(text); errors.Is(err, io.EOF) && len(text) > 0 {
			whole = len(text)
		} else if err != nil {
			return err
		} else if len(text) > enough {
			whole, enough = wholeRows(text, delimiter), 2*len(text)
		}
		if whole == 0 && len(text) > charset.MaxLine {
			return fmt.Errorf("row %d: a quote opens a cell and is not closed within the limit of %d MiB", in.line, charset.MaxLine>>20)
		}
	}
	j.text, j.line = text[:whole], in.line
	in.held = append(in.held[:0], text[whole:]...)
	in.line += bytes.Count(j.text, []byte{'\n'})
	return nil
}

// readRows keeps a few blocks being parsed, and stores them in the file's order.
func (in *input) readRows(t *grid.Table, s *shape) error {
	var (
		queue   []*job
		skipped grid.Skips
		readErr error
	)
	defer func() {
		for _, j := range queue {
			_ = <-j.done //nolint:staticcheck // An earlier row has failed, and that error comes first.
		}
	}()
	start := func(j *job) {
		if readErr = in.next(j, s.delimiter); readErr == nil {
			queue = append(queue, j)
			go func() { j.done <- s.parse(j) }()
		}
	}
	for readErr == nil && len(queue) < 2*min(maxWorkers, runtime.GOMAXPROCS(0)) {
		start(&job{block: t.NewBlock(), done: make(chan error, 1)})
	}
	for len(queue) > 0 {
		j := queue[0]
		queue = queue[1:]
		if err := cmp.Or(<-j.done, t.CheckSize()); err != nil {
			return err
		}
		t.Append(j.block)
		skipped.Add(j.skipped)
		t.Skipped = append(t.Skipped, j.skippedLines...)
		if readErr == nil {
			start(j)
		}
	}
	if !errors.Is(readErr, io.EOF) {
		return readErr
	}
	skipped.Note(t)
	return nil
}
