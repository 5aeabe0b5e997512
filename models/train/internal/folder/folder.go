// Package folder lets one process at a time replace a file in a folder, so that
// a crash at any moment leaves either the old file or the new one.
package folder

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrBusy says that a folder is held already.
var ErrBusy = errors.New("another run is using it")

// Folder is a folder that this process holds, for the sake of one file.
type Folder struct {
	dir, path, draft string
	lock             *os.File
}

// Hold creates a folder if need be, and makes sure that the file can be written
// there. The hold ends with Close or with the process, however that dies.
func Hold(dir, name string) (*Folder, error) {
	f := &Folder{dir: dir, path: filepath.Join(dir, name), draft: filepath.Join(dir, "."+name+".tmp")}
	err := create(dir)
	if err == nil {
		f.lock, err = lock(dir)
	}
	if err != nil {
		return nil, f.explain(err)
	}
	// Whatever draft is there, its writer is dead.
	_ = os.Remove(f.draft)
	if err := cmp.Or(writeDraft(f.draft, func(io.Writer) error { return nil }), os.Remove(f.draft)); err != nil {
		f.Close()
		return nil, f.explain(err)
	}
	return f, nil
}

// create makes a folder whose own name survives a power cut too.
func create(dir string) error {
	var parents []string
	for at := filepath.Clean(dir); at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Stat(at); err == nil {
			break
		}
		parents = append(parents, filepath.Dir(at))
	}
	err := os.MkdirAll(dir, 0o777)
	for _, parent := range parents {
		err = cmp.Or(err, syncFolder(parent))
	}
	return err
}

// Close lets others have the folder.
func (f *Folder) Close() { _ = f.lock.Close() }

// Taken reports whether the file exists.
func (f *Folder) Taken() bool {
	_, err := os.Lstat(f.path)
	return err == nil
}

// Vacate removes the file, if it can.
func (f *Folder) Vacate() { _ = os.Remove(f.path) }

// Replace writes the file under another name, and gives it its own once it is on disk.
func (f *Folder) Replace(write func(io.Writer) error) error {
	err := writeDraft(f.draft, write)
	if err == nil {
		err = os.Rename(f.draft, f.path)
	}
	if err != nil {
		_ = os.Remove(f.draft)
		return f.explain(err)
	}
	return f.explain(syncFolder(f.dir))
}

// writeNamed differs from os.CreateTemp in leaving permissions to the umask.
func writeNamed(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Sync(), file.Close())
}

// explain names the folder, not the draft.
func (f *Folder) explain(err error) error {
	if err == nil {
		return nil
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot save the run in %s: %w", f.dir, err)
}
