package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

const maxName = 1024

// A flattener makes a column of every path to a value, such as size.width or tags[0].
type flattener struct {
	table   *grid.Table
	columns map[string]int
	after   []int // for each column, the one before it where it first appeared, or -1
	row     []int // the columns of the current object
	fullest []int // those of the object that had the most
	path    []byte
	open    []container
	nested  string // the first column that came from inside a value
}

// A container is an object or array that is being read.
type container struct {
	path  int // the length of its own path
	index int // of an array's next element, or -1 in an object
}

// add adds a valid object as a row.
func (f *flattener) add(text []byte, row int) error {
	f.row, f.path, f.open = f.row[:0], f.path[:0], append(f.open[:0], container{index: -1})
	for text = text[1:]; len(f.open) > 0; {
		text = skipPunctuation(text)
		if text[0] == '}' || text[0] == ']' {
			text, f.open = text[1:], f.open[:len(f.open)-1]
			continue
		}
		text = f.enter(text)
		if len(f.path) > maxName {
			return fmt.Errorf("the name %s is longer than the limit of %d bytes", phrase.Quote(string(f.path)), maxName)
		}
		length := 1
		switch text[0] {
		case '{':
			f.open = append(f.open, container{len(f.path), -1})
		case '[':
			f.open = append(f.open, container{len(f.path), 0})
		default:
			length = valueLength(text)
			if err := f.addValue(text[:length]); err != nil {
				return err
			}
		}
		text = text[length:]
	}
	if len(f.row) > len(f.fullest) {
		f.fullest = slices.Clone(f.row)
	}
	return f.table.EndRow(row)
}

// enter sets the path of the next value, and returns the text from that value on.
func (f *flattener) enter(text []byte) []byte {
	parent := &f.open[len(f.open)-1]
	f.path = f.path[:parent.path]
	if parent.index >= 0 {
		f.path = append(strconv.AppendInt(append(f.path, '['), int64(parent.index), 10), ']')
		parent.index++
		return text
	}
	if len(f.open) > 1 {
		f.path = append(f.path, '.')
	}
	length := stringLength(text)
	f.path = append(f.path, grid.Trim(unquote(text[:length]))...)
	return skipPunctuation(text[length:])
}

func (f *flattener) addValue(value []byte) error {
	column, known := f.columns[string(f.path)]
	if !known {
		name, previous := string(f.path), -1
		if err := f.table.AddColumn(name); err != nil {
			return err
		}
		if len(f.row) > 0 {
			previous = f.row[len(f.row)-1]
		}
		if len(f.open) > 1 && f.nested == "" {
			f.nested = name
		}
		column = len(f.after)
		f.columns[name], f.after = column, append(f.after, previous)
	}
	f.row = append(f.row, column)
	cells := f.table.Cell(column)
	switch {
	case cells == nil:
		return fmt.Errorf("%s has two values", phrase.Quote(string(f.path)))
	case len(value) > grid.MaxCell:
		return fmt.Errorf("%s is longer than the limit of %d MiB", phrase.Quote(string(f.path)), grid.MaxCell>>20)
	case value[0] == '"':
		cells.Add(unquote(value))
	case value[0] == 'n':
		cells.AddText(nil)
	default:
		cells.AddLiteral(value)
	}
	return nil
}

// finish orders the columns as the fullest row does, so that a key left out of
// the first row does not move to the end.
func (f *flattener) finish() {
	next, placed := make([]int, len(f.after)+1), make([]bool, len(f.after)) // next[i+1] follows column i
	next[0] = -1
	insert := func(column, after int) {
		next[column+1], next[after+1], placed[column] = next[after+1], column, true
	}
	for _, column := range slices.Backward(f.fullest) {
		insert(column, -1)
	}
	for column, after := range f.after {
		if !placed[column] {
			insert(column, after)
		}
	}
	for column := next[0]; column >= 0; column = next[column+1] {
		f.table.Order = append(f.table.Order, column)
	}
	if f.nested != "" {
		f.table.Note("Gave each value inside an object or a list a column of its own, such as %s.", phrase.Quote(f.nested))
	}
}

func skipPunctuation(text []byte) []byte {
	for text[0] <= ' ' || text[0] == ',' || text[0] == ':' {
		text = text[1:]
	}
	return text
}

func valueLength(text []byte) int {
	if text[0] == '"' {
		return stringLength(text)
	}
	length := 1
	for text[length] > ' ' && text[length] != ',' && text[length] != '}' && text[length] != ']' {
		length++
	}
	return length
}

func unquote(text []byte) []byte {
	if bytes.IndexByte(text, '\\') < 0 {
		return text[1 : len(text)-1]
	}
	var plain string
	_ = json.Unmarshal(text, &plain) // The whole object is valid.
	return []byte(plain)
}
