// Package output writes to a path that the user has named as a command's output.
package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models/atomicfile"
)

// Write writes the file that the user named, whole or not at all. It writes
// through a symbolic link, and straight into a device or a pipe.
func Write(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
		target, err := followLinks(path)
		if err != nil {
			return err
		}
		return atomicfile.Write(target, write)
	}
	stream, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		err = write(stream)
		err = cmp.Or(err, stream.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

// WriteBytes is [Write] for content that is ready.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// followLinks returns the name at the end of a chain of symbolic links, which need not exist yet.
func followLinks(start string) (string, error) {
	const mostLinks = 40
	path := start
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		if !filepath.IsAbs(target) {
			// A ".." in the link leads out of the folder where it really is.
			dir, err := filepath.EvalSymlinks(filepath.Dir(path))
			if err != nil {
				return "", err
			}
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return "", fmt.Errorf("cannot write %s: its symbolic links form a loop", start)
}
