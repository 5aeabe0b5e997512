// Package jsonl reads a table from JSON objects, one for each row: JSON Lines,
// or an array of objects.
package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/rdcc/rdcc/models/data/internal/charset"
	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// Read fills t from lines of JSON.
func Read(lines *charset.Lines, t *grid.Table) error {
	in, rows := &input{lines: lines, line: 1}, &flattener{table: t, columns: map[string]int{}}
	inArray, count := false, 0
	for {
		next, err := in.peek()
		switch {
		case errors.Is(err, io.EOF) && inArray:
			return errors.New("the array of rows is never closed, so the file is cut short")
		case errors.Is(err, io.EOF) && count == 0:
			return grid.ErrNoRows
		case errors.Is(err, io.EOF):
			rows.finish()
			return nil
		case err != nil:
			return err
		case next == '[' && !inArray || next == ']' && inArray:
			inArray = !inArray
			in.text = in.text[1:]
		case next == ',' && count > 0:
			in.text = in.text[1:]
		case next == '{':
			// An array may be all on one line, so its rows are counted instead.
			row := in.line
			count++
			if inArray {
				row = count
			}
			if err := in.readObject(rows, row); err != nil {
				return fmt.Errorf("row %d: %w", row, err)
			}
		default:
			return fmt.Errorf(`row %d: want a JSON object such as {"x": 1}, but found %s`, in.line, phrase.Quote(string(in.text[:bytes.IndexByte(in.text, '\n')])))
		}
	}
}

// wholeFrame matches the start of what pandas writes by default, and with the
// orients "split" and "table". Each would read as one row of many columns.
var wholeFrame = regexp.MustCompile(`^\{\s*("[^"]*"\s*:\s*\{\s*"\d+"\s*:|"columns"\s*:\s*\[|"schema"\s*:\s*\{\s*"fields")`)

type input struct {
	lines *charset.Lines
	text  []byte
	line  int
}

// peek returns the next byte that is not a space.
func (in *input) peek() (byte, error) {
	for {
		rest := bytes.TrimLeft(in.text, " \t\n\x1e\ufeff")
		in.line += bytes.Count(in.text[:len(in.text)-len(rest)], []byte{'\n'})
		in.text = rest
		if len(rest) > 0 {
			return rest[0], nil
		}
		var err error
		in.text, err = in.lines.Append(nil)
		if err != nil {
			return 0, err
		}
	}
}

func (in *input) readObject(rows *flattener, row int) error {
	var scan objectScanner
	for !scan.advance(in.text) {
		if len(in.text) > charset.MaxLine {
			return fmt.Errorf("the object is not closed within the limit of %d MiB", charset.MaxLine>>20)
		}
		var err error
		in.text, err = in.lines.Append(in.text)
		if errors.Is(err, io.EOF) {
			return errors.New("the object is never closed")
		} else if err != nil {
			return err
		}
	}
	object := in.text[:scan.at]
	in.text = in.text[scan.at:]
	in.line += bytes.Count(object, []byte{'\n'})
	if !json.Valid(object) {
		object = quoteConstants(object)
		if err := json.Unmarshal(object, new(json.RawMessage)); err != nil {
			return fmt.Errorf("not valid JSON: %w", err)
		}
	}
	if row == 1 && wholeFrame.Match(object) {
		if _, err := in.peek(); errors.Is(err, io.EOF) {
			return errors.New(`this one object holds a whole table; write an object for each row, as pandas does with orient="records"`)
		}
	}
	return rows.add(object, row)
}

// An objectScanner finds the end of an object as its text arrives.
type objectScanner struct{ at, depth int }

func (s *objectScanner) advance(text []byte) (closed bool) {
	for s.at < len(text) {
		switch text[s.at] {
		case '"':
			s.at += stringLength(text[s.at:]) - 1
		case '{':
			s.depth++
		case '}':
			s.depth--
		}
		s.at++
		if s.depth == 0 {
			return true
		}
	}
	return false
}

// stringLength measures the string that text begins with, quotes included.
// An unclosed one ends with its line.
func stringLength(text []byte) int {
	for at := 1; at < len(text); at++ {
		switch text[at] {
		case '\\':
			at++
		case '"', '\n':
			return at + 1
		}
	}
	return len(text)
}

// quoteConstants makes strings of the NaN and Infinity that Python writes.
func quoteConstants(object []byte) []byte {
	var quoted []byte
	for len(object) > 0 {
		length, quote := 1, ""
		if object[0] == '"' {
			length = stringLength(object)
		}
		for _, constant := range [...]string{"NaN", "Infinity", "-Infinity"} {
			if bytes.HasPrefix(object, []byte(constant)) {
				length, quote = len(constant), `"`
			}
		}
		quoted = append(append(append(quoted, quote...), object[:length]...), quote...)
		object = object[length:]
	}
	return quoted
}
