package call

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models/data/npy"
)

// Arrays is the content of an .npz file.
type Arrays map[string]*npy.Array

// ReadFile reads an .npz file.
func ReadFile(path string) (Arrays, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, cause(err))
	}
	if bytes.HasPrefix(content, []byte("\x93NUMPY")) {
		return nil, fmt.Errorf("%s holds one array without a name: write it with numpy.savez(file, NAME=array)", path)
	}
	archive, err := npy.DecodeArchive(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	arrays := Arrays{}
	for _, name := range archive.Names() {
		if arrays[name], err = archive.Array(name); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return arrays, nil
}

// WriteFile writes an .npz file so that a reader sees the old content or the new, whole.
func (arrays Arrays) WriteFile(path string) error {
	if err := arrays.replace(path); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}

func (arrays Arrays) replace(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		// Renaming would put a file in the place of a device or a pipe.
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(npy.WriteArchive(file, arrays), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := filepath.Join(filepath.Dir(path), "."+rand.Text()+".tmp")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft) }()
	if err := cmp.Or(npy.WriteArchive(file, arrays), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// cause strips an error of its path, which may be the draft's.
func cause(err error) error { return cmp.Or(errors.Unwrap(err), err) }
