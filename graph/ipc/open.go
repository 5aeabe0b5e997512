package ipc

import (
	"fmt"
	"io"
	"os"
	"sync"
)

// smallFile is the size up to which reading a file is cheaper than mapping it.
const smallFile = 1 << 16

// Open is [View] on a file that it maps into memory. A small file is read instead,
// and so is any file on a system other than Unix.
//
// The garbage collector cannot see who holds a slice of a mapping, so the mapping
// lasts as long as the process. Opening an unchanged file again shares it. The file
// may be deleted or replaced by another, but must not be overwritten in place.
func Open(path string) (File, error) {
	handle, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer handle.Close() //nolint:errcheck // it was only read
	file, err := open(handle)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func open(handle *os.File) (File, error) {
	info, err := handle.Stat()
	if err != nil {
		return File{}, err
	}
	if canMap && info.Mode().IsRegular() && info.Size() > smallFile {
		return mappings.view(handle, info)
	}
	data, err := io.ReadAll(handle)
	if err != nil {
		return File{}, err
	}
	return View(data)
}

// A mappingList holds the files from which a diagram has been returned.
type mappingList struct {
	lock sync.Mutex
	all  []mapping
}

type mapping struct {
	info os.FileInfo
	data []byte
}

var mappings mappingList

func (l *mappingList) view(handle *os.File, info os.FileInfo) (File, error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	for _, m := range l.all {
		if os.SameFile(m.info, info) && m.info.Size() == info.Size() && m.info.ModTime().Equal(info.ModTime()) {
			return View(m.data)
		}
	}
	data, err := mapFile(handle, info.Size())
	if err != nil {
		return File{}, err
	}
	file, err := View(data)
	if err != nil {
		unmap(data)
		return File{}, err
	}
	l.all = append(l.all, mapping{info, data})
	return file, nil
}
