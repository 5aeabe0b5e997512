package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// Write makes path hold what a function writes. If that fails, the old file stays.
// The function may be called twice.
func Write(path string, write func(io.Writer) error) error {
	return replace(map[string]func(io.Writer) error{path: write})
}

// WriteAll gives each path its content. It replaces no file until all have been
// written, since writing can run out of room and renaming hardly fails.
func WriteAll(files map[string][]byte) error {
	writers := map[string]func(io.Writer) error{}
	for path, content := range files {
		writers[path] = func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		}
	}
	return replace(writers)
}

func replace(writers map[string]func(io.Writer) error) error {
	paths := slices.Sorted(maps.Keys(writers))
	drafts := map[string]string{}
	defer func() {
		for _, draft := range drafts {
			_ = os.Remove(draft)
		}
	}()
	for _, path := range paths {
		drafts[path] = draftName(path)
		if err := writeDraft(drafts[path], filling(path, writers[path])); err != nil {
			return cannotWrite(path, err)
		}
	}

	folders := map[string]bool{}
	for _, path := range paths {
		if err := os.Rename(drafts[path], path); err != nil {
			return cannotWrite(path, err)
		}
		delete(drafts, path)
		folders[filepath.Dir(path)] = true
	}
	for folder := range folders {
		if err := syncFolder(folder); err != nil {
			return cannotWrite(folder, err)
		}
	}
	return nil
}

// filling returns a function that makes an empty draft fit to replace path.
func filling(path string, write func(io.Writer) error) func(*os.File) error {
	return func(draft *os.File) error {
		if old, err := os.Lstat(path); err == nil && old.Mode().IsRegular() {
			_ = draft.Chmod(old.Mode().Perm()) // Not every file system has permissions.
		}
		if err := write(draft); err != nil {
			return err
		}
		return draft.Sync()
	}
}

// cannotWrite leaves out the draft's name, which means nothing to the user.
func cannotWrite(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// MkdirAll is [os.MkdirAll] for a folder whose own name must survive a power cut too.
func MkdirAll(dir string) error {
	var parents []string // of the folders that are missing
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

// syncFolder fails only if the disk does: not every system can sync a folder.
func syncFolder(dir string) error {
	folder, err := os.Open(dir)
	if err == nil {
		err = folder.Sync()
		_ = folder.Close()
	}
	if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.ENOSPC) {
		return err
	}
	return nil
}
