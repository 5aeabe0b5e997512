package data

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// digits is credited in the package comment.
//
//go:embed digits.csv
var digits string

// standardInput is the path that stands for it.
const standardInput = "-"

// A part is one of the two sets that a source may hold.
type part int

const (
	trainPart part = iota
	testPart
)

// read returns the wanted part of the source at path, or its only one.
// This is the one place that chooses a reader.
func read(path string, want part, format Format) (*table, error) {
	if path == "" {
		return readTable("built-in digits", strings.NewReader(digits), Format{})
	}
	if path == standardInput {
		return readTable("standard input", os.Stdin, format)
	}
	if t, err := readBinary(path, want, format.everyRow); t != nil || err != nil {
		return t, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer file.Close() //nolint:errcheck // Only read from.
	return readTable(path, file, format)
}

// readTrainAndTest returns a nil test table if there is no separate test set.
func readTrainAndTest(path, testPath string, format Format) (train, test *table, err error) {
	if train, err = read(path, trainPart, format); err != nil {
		return nil, nil, err
	}
	if testPath == "" && path != standardInput && hasBothParts(path) {
		testPath = path
	}
	if testPath != "" {
		test, err = read(testPath, testPart, format)
	}
	return train, test, err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// fileError names the file once, and leaves out the system call.
func fileError(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
