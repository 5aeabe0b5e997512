// Package mapped gives the bytes of a file without reading a large one into memory.
package mapped

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
)

// smallFile is the size up to which a copy is cheaper than a mapping.
const smallFile = 1 << 20

// A File is the contents of a file.
//
// The garbage collector cannot see who points into a mapping, so one lasts
// until it is released, or for as long as the process. Opening an unchanged
// file again shares its mapping.
//
// A mapping shows what other processes do to the file, so read it within [Files.Read].
type File struct {
	// Bytes must not be written to.
	Bytes []byte

	// These are nil unless Bytes is a mapping.
	file *os.File    // open, so that a change shows whatever the file is called by then
	info os.FileInfo // as it was when it was mapped

	users int
}

var (
	lock     sync.Mutex
	mappings []*File
)

// Open maps a large regular file, and reads any other.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, err := load(file)
	if err != nil || f.file != file {
		_ = file.Close() // It was only read from.
	}
	return f, err
}

func load(file *os.File) (*File, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() <= smallFile {
		data, err := io.ReadAll(file)
		return &File{Bytes: data}, err
	}
	if info.Size() > math.MaxInt {
		return nil, errors.New("the file is too large for this system's addresses")
	}
	return share(file, info)
}

func share(file *os.File, info os.FileInfo) (*File, error) {
	lock.Lock()
	defer lock.Unlock()
	for _, f := range mappings {
		if os.SameFile(f.info, info) && !f.changed() {
			f.users++
			return f, nil
		}
	}
	data, err := mapFile(file, int(info.Size()))
	if err != nil {
		return nil, fmt.Errorf("cannot map the file into memory: %w", err)
	}
	f := &File{Bytes: data, file: file, info: info, users: 1}
	mappings = append(mappings, f)
	return f, nil
}

// Release undoes one Open. The caller must keep no part of Bytes.
func (f *File) Release() {
	lock.Lock()
	defer lock.Unlock()
	f.users--
	if f.IsMapped() && f.users == 0 {
		mappings = slices.DeleteFunc(mappings, func(other *File) bool { return other == f })
		_ = unmap(f.Bytes) // A failure costs only addresses.
		_ = f.file.Close()
	}
}

// IsMapped reports whether Bytes is a mapping rather than a copy.
func (f *File) IsMapped() bool { return f.info != nil }
