// Package source finds out what a path holds, and reads it into a table. The
// formats themselves are the work of the packages beside it.
package source

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/charset"
	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/replay"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// digits is credited in the comment of the package data.
//
//go:embed digits.csv
var digits string

// StandardInput is the path that stands for it.
const StandardInput = "-"

// A Part is one of the two sets that a source may hold.
type Part int

// The parts.
const (
	TrainPart Part = iota
	TestPart
)

// Options says how to read a source. With KeepEmpty, images need no class.
type Options struct {
	grid.Settings
	// Part is the one to read if the source has both.
	Part Part
	// Expected is what the model takes, if there is one yet.
	Expected *table.Expected
	// Inputs names the model's inputs, which NumPy arrays may be named after.
	Inputs []string
	// Precise has the plain names of the columns whose numbers must not be rounded to float32.
	Precise []string
}

func (o Options) newColumn(name string) *table.Column {
	precise := len(o.Precise) > 0 && slices.Contains(o.Precise, table.PlainName(name))
	return &table.Column{Name: name, Legacy: o.Legacy, Precise: precise}
}

// A pass reads a file once, and visits every batch of about so many cells but the
// last, which it returns. It returns neither that nor an error if it must be repeated.
type pass func(batchCells int, visit func(*table.Table) error) (last *table.Table, err error)

// A Source is an open file or folder, whose rows can be read more than once.
type Source struct {
	name     string
	expected *table.Expected
	whole    *table.Table // settled, if all rows are at hand
	pass     pass         // otherwise
	mapping  *mapped.File
	file     *os.File
	content  *replay.Source
}

// Read returns all rows of the source at path.
func Read(path string, o Options) (*table.Table, error) {
	s, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.All()
}

// Open opens a file or a folder, or the built-in digits if the path is empty.
func Open(path string, o Options) (*Source, error) {
	s := &Source{name: path, expected: o.Expected}
	// This catches a mapped file that is cut short before any table lists it.
	err := mapped.Files(nil).Read(func() error {
		err := s.open(path, o)
		if err != nil || s.whole == nil {
			return err
		}
		s.whole.Quirks = []string{binaryQuirk}
		return s.whole.Settle(s.expected)
	})
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Source) open(path string, o Options) (err error) {
	switch path {
	case "":
		s.name = "built-in digits"
		o.Settings = grid.Settings{}
		return s.openStream(strings.NewReader(digits), o)
	case StandardInput:
		s.name = "standard input"
		return s.openStream(os.Stdin, o)
	}
	if isParquet(peek(path)) {
		s.mapping, err = mapped.Open(path)
		if err != nil {
			return FileError(path, err)
		}
		s.pass = parquetPass(o, path, s.mapping)
		return nil
	}
	s.whole, err = readBinary(o, path)
	if s.whole != nil || err != nil {
		return err
	}
	s.file, err = os.Open(path)
	if err != nil {
		return FileError(path, err)
	}
	return s.openStream(s.file, o)
}

func (s *Source) openStream(r io.Reader, o Options) (err error) {
	s.content, err = replay.Open(r, charset.MaxText)
	if err != nil {
		return FileError(s.name, err)
	}
	s.whole, err = readPiped(o, s.name, io.NewSectionReader(s.content, 0, s.content.Size()))
	if s.whole != nil || err != nil {
		return err
	}
	if hasNoJSONLines(s.name, s.content, s.content.Size()) {
		return FileError(s.name, grid.ErrNoRows)
	}
	s.pass = gridPass(o, s.name, s.content)
	return nil
}

// Close releases the file. Tables that were read stay valid.
func (s *Source) Close() {
	if s.content != nil {
		s.content.Release()
	}
	if s.mapping != nil {
		s.mapping.Release()
	}
	if s.file != nil {
		_ = s.file.Close() // It was only read from.
	}
}

// All returns all rows in one table.
func (s *Source) All() (*table.Table, error) {
	for s.whole == nil {
		if _, err := s.Each(math.MaxInt, func(*table.Table) error { return nil }); err != nil {
			return nil, err
		}
	}
	return s.whole, nil
}

// Each visits the rows in order, in batches of about so many cells. Only the last
// batch has all the notes. Parquet is cut only between row groups. Arrow, arrays and
// images are one batch.
//
// The end of a file may show that its start was misread. Each then reports false,
// and what was visited is void. The next call knows better, and once a call has
// reported true, so does every later one.
func (s *Source) Each(batchCells int, visit func(*table.Table) error) (valid bool, err error) {
	if s.whole != nil {
		return true, visit(s.whole)
	}
	var visitError error
	batches := 0
	last, err := s.pass(batchCells, func(t *table.Table) error {
		batches++
		visitError = t.Settle(s.expected)
		if visitError == nil {
			visitError = visit(t)
		}
		return visitError
	})
	switch {
	case visitError != nil:
		return false, visitError
	case err != nil:
		return false, FileError(s.name, err)
	case last == nil:
		return false, nil
	}
	if err := last.Settle(s.expected); err != nil {
		return false, err
	}
	if batches == 0 {
		s.whole = last
	}
	return true, visit(last)
}

// IsFolder reports whether there is a folder at path.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// FileError names the file once, and leaves out the system call.
func FileError(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
