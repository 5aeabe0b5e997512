package mapped

import (
	"fmt"
	"runtime/debug"
	"unsafe"
)

// Files are the files that some data points into.
type Files []*File

// Read calls a function that reads the files' bytes on this goroutine, and fails
// if one of them has been cut short or written to since it was opened. It
// allocates nothing.
//
// Reading a page past a file's new end raises SIGBUS, which is turned into an
// error for any mapping, even one that is not listed. Any other change is found
// afterwards: a write sets the file's time before it changes the bytes, so if the
// time is as it was, so were the bytes that were read. To rename, remove or replace
// a file is no change, since the mapping keeps the old one.
func (files Files) Read(read func() error) (err error) {
	previous := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(previous)
	defer func() {
		panicked := recover()
		culprit := faulted(panicked)
		if culprit == nil {
			// Other bytes can also make the reader fail, or index out of range.
			culprit = files.firstChanged()
		}
		switch {
		case culprit != nil:
			err = fmt.Errorf("%s was changed or became unreadable while it was in use", culprit.file.Name())
		case panicked != nil:
			panic(panicked)
		}
	}()
	return read()
}

func (files Files) firstChanged() *File {
	for _, f := range files {
		if f.IsMapped() && f.changed() {
			return f
		}
	}
	return nil
}

// faulted returns the mapping in which a panic's memory fault lies, or nil.
func faulted(panicked any) *File {
	fault, ok := panicked.(interface{ Addr() uintptr })
	if !ok {
		return nil
	}
	lock.Lock()
	defer lock.Unlock()
	for _, f := range mappings {
		start := uintptr(unsafe.Pointer(&f.Bytes[0]))
		if fault.Addr()-start < uintptr(len(f.Bytes)) {
			return f
		}
	}
	return nil
}
