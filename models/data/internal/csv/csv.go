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
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// maxWorkers is more than the one goroutine that stores blocks can keep up with.
const maxWorkers = 8

// Read fills t from lines of delimited text.
func Read(lines *charset.Lines, t *grid.Table) error {
	in := &input{lines: lines, line: 1}
	shape, err := in.begin(t)
	if err != nil {
		return suspectBackslashes(err, in.held)
	}
	return in.readRows(t, shape)
}

// suspectBackslashes marks an error that came up in text with \" in it.
func suspectBackslashes(err error, text []byte) error {
	if errors.Is(err, grid.ErrNoRows) || !bytes.Contains(text, []byte(`\"`)) {
		return err
	}
	return grid.MaybeBackslashes{Err: err}
}

// input is the text that has yet to be parsed.
type input struct {
	lines *charset.Lines
	held  []byte // read already
	line  int    // of the start of held
}

// begin reads as far as the first row of data.
func (in *input) begin(t *grid.Table) (*shape, error) {
	if err := in.holdFirstLines(); err != nil {
		return nil, err
	}
	d, err := in.findDialect(t)
	if err != nil {
		return nil, err
	}
	first := d.sample(in.held, in.line, math.MaxInt)
	if first.err != nil && (len(first.rows) < 2 || !errors.Is(first.err, errUnclosed)) {
		return nil, first.err
	}
	layout, err := t.Begin(first.rows, d.delimiter)
	if err != nil {
		return nil, err
	}
	if layout.First == len(first.rows) {
		return nil, cmp.Or(first.err, grid.ErrNoRows)
	}
	top := first.rows[layout.Top]
	s := &shape{Layout: layout, dialect: d, keepEmpty: t.KeepEmpty, top: top.Line}
	// The data starts where the header and any units end, so that blank rows below them are counted.
	rest := splitter{dialect: d, text: in.held, at: first.starts[layout.Top], line: top.Line}
	for i := layout.Top; i < layout.First; i++ {
		rest.at, rest.line = first.starts[i], first.rows[i].Line
		_, _ = rest.row() // It was read once already.
		if i == layout.Top && layout.Width > 1 && !notation.IsNumber(top.Cells[0]) {
			s.header = bytes.Clone(in.held[first.starts[i]:rest.at])
		}
	}
	in.held = in.held[rest.at:]
	in.line = rest.line
	return s, nil
}

func (in *input) holdFirstLines() (err error) {
	const enoughLines, enoughBytes = 200, 8 << 20
	for err == nil && len(in.held) < enoughBytes && bytes.Count(bytes.TrimSpace(in.held), []byte{'\n'}) < enoughLines {
		in.held, err = in.lines.Append(in.held)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (in *input) findDialect(t *grid.Table) (d dialect, err error) {
	d = dialect{delimiter: t.Delimiter, backslashes: t.Backslashes, legacy: t.Legacy}
	if d.backslashes {
		t.Note("Read a backslash before a quote as escaping it.")
		t.Quirk("quotes escaped by backslashes")
	}
	if match := sepLine.FindSubmatch(in.held); match != nil && grid.CanDelimit(match[1][0]) {
		d.delimiter = cmp.Or(d.delimiter, match[1][0])
		in.held = in.held[len(match[0]):]
		in.line++
		t.Note("Read the first line, %s, as naming the delimiter.", phrase.Quote(string(bytes.TrimSuffix(match[0], []byte{'\n'}))))
		t.Quirk("a line that names the delimiter")
	}
	if d.delimiter == 0 {
		d.delimiter, err = d.findDelimiter(in.held)
		if err == nil && d.delimiter != ',' {
			t.Note("Read cells as separated by %q (Format.Delimiter).", d.delimiter)
		}
	}
	if d.delimiter != ',' {
		t.Quirk(fmt.Sprintf("%q between cells", d.delimiter))
	}
	return d, err
}

// next fills a job with whole rows. It returns io.EOF after the last.
func (in *input) next(j *job, d dialect) error {
	text := append(j.text[:0], in.held...)
	whole := 0
	// Looking again only when the text has doubled keeps a long cell linear.
	for enough := 0; whole == 0; {
		var err error
		text, err = in.lines.Append(text)
		switch {
		case errors.Is(err, io.EOF) && len(text) > 0:
			whole = len(text)
		case err != nil:
			return err
		case len(text) > enough:
			whole = d.wholeRows(text)
			enough = 2 * len(text)
		}
		if whole == 0 && len(text) > charset.MaxLine {
			err = fmt.Errorf("row %d: a quote opens a cell and is not closed within the limit of %d MiB", in.line, charset.MaxLine>>20)
			return suspectBackslashes(err, text)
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
		readErr = in.next(j, s.dialect)
		if readErr == nil {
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
		if err := <-j.done; err != nil {
			return suspectBackslashes(err, j.text)
		}
		if err := t.Append(j.block); err != nil {
			return err
		}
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
