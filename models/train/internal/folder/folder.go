// Package folder lets one process at a time hold a run's folder, and replace the checkpoint in it.
package folder

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models/atomicfile"
)

// ErrBusy says that a folder is held already.
var ErrBusy = errors.New("another run is using it")

// Folder is a folder that this process holds, for the sake of one file.
type Folder struct {
	dir, path string
	lock      io.Closer
}

// Hold creates a folder if need be, and locks it. The hold ends with Close or with
// the process, however that dies.
func Hold(dir, name string) (*Folder, error) {
	f := &Folder{dir: dir, path: filepath.Join(dir, name)}
	err := atomicfile.MkdirAll(dir)
	if err == nil {
		f.lock, err = lock(dir)
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	if err != nil {
		return nil, f.cannotSave(err)
	}
	// Whatever draft is there, its writer is dead.
	atomicfile.RemoveDrafts(f.path)
	return f, nil
}

// Close lets others have the folder.
func (f *Folder) Close() { _ = f.lock.Close() }

// HasFile reports whether the file exists.
func (f *Folder) HasFile() bool {
	_, err := os.Lstat(f.path)
	return err == nil
}

// RemoveFile removes the file, if it can.
func (f *Folder) RemoveFile() { _ = os.Remove(f.path) }

// Replace writes the file, whole or not at all.
func (f *Folder) Replace(write func(io.Writer) error) error {
	if err := atomicfile.Write(f.path, write); err != nil {
		return f.cannotSave(cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

func (f *Folder) cannotSave(cause error) error {
	return fmt.Errorf("cannot save the run in %s: %w", f.dir, cause)
}
