package call

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/output"
	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/npy"
)

// Arrays is the content of an .npz file.
type Arrays map[string]*npy.Array

// ReadFile reads an .npz file.
func ReadFile(path string) (Arrays, error) {
	if info, err := os.Stat(path); err == nil {
		if err := memlimit.Check(path, info.Size()); err != nil {
			return nil, err
		}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, cmp.Or(errors.Unwrap(err), err))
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
	return output.Write(path, func(w io.Writer) error { return npy.WriteArchive(w, arrays) })
}
