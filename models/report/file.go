package report

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// replace writes a file so that a reader sees the old content or the new, whole.
func replace(dir, name string, content []byte) error {
	path := filepath.Join(dir, name)
	draft := filepath.Join(dir, "."+name+"."+rand.Text())
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		err = create(draft, content)
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(draft)
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the draft's name, which means nothing to the user
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func create(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(content); err == nil {
		err = file.Sync()
	}
	if closing := file.Close(); err == nil {
		return closing
	}
	return err
}
