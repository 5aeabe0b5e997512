package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/internal/safetensors"
)

// NotFound says that there is no checkpoint at a path. It is an [fs.ErrNotExist].
type NotFound struct{ Path string }

func (e NotFound) Error() string { return "there is no trained model at " + e.Path }
func (e NotFound) Unwrap() error { return fs.ErrNotExist }

// Occupied says that a folder has a checkpoint already. It is an [fs.ErrExist].
type Occupied struct{ Dir string }

func (e Occupied) Error() string { return e.Dir + " holds another run, so choose a new folder" }
func (e Occupied) Unwrap() error { return fs.ErrExist }

// Locate returns the path of a checkpoint, given that or its folder.
func Locate(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, FileName)
	}
	return path
}

// Read reads a checkpoint, given its path or its folder.
func Read(path string) (*File, error) {
	path = Locate(path)
	// Opening a pipe would wait for a writer.
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, NotFound{path}
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	r, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	// A run in progress may have replaced the file since it was looked at.
	info, err = r.Stat()
	if err != nil {
		return nil, err
	}
	if err := memlimit.Check(path, info.Size()); err != nil {
		return nil, err
	}
	encoded, err := safetensors.Read(r, int(info.Size()))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged or is not a model: %w", path, err)
	}
	f, err := Decode(encoded)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.info = info
	return f, nil
}

// isCurrent reports whether f was read from the checkpoint that is at a path now.
func (f *File) isCurrent(path string) bool {
	if f == nil || f.info == nil {
		return false
	}
	now, err := os.Stat(Locate(path))
	return err == nil && os.SameFile(f.info, now) && now.Size() == f.info.Size() && now.ModTime().Equal(f.info.ModTime())
}
