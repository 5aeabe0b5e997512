package train

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// prepareFolder makes sure that a run can be saved in dir.
func prepareFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return cannotSave(dir, err)
	}
	if err := checkVacant(dir); err != nil {
		return err
	}
	probe, err := createTemporary(dir)
	if err != nil {
		return cannotSave(dir, err)
	}
	return cmp.Or(probe.Close(), os.Remove(probe.Name()))
}

func checkVacant(dir string) error {
	if _, err := os.Lstat(filepath.Join(dir, FileName)); err == nil {
		return fmt.Errorf("%s holds another run, so choose a new folder: %w", dir, fs.ErrExist)
	}
	return nil
}

// createTemporary differs from os.CreateTemp in leaving permissions to the umask.
func createTemporary(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, "."+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// createAtomically writes a run's file under another name, and gives it its
// own once it is on disk.
func createAtomically(dir string, write func(io.Writer) error) error {
	file, err := createTemporary(dir)
	if err != nil {
		return cannotSave(dir, err)
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err := cmp.Or(write(file), file.Sync(), file.Close()); err != nil {
		return cannotSave(dir, err)
	}
	// Unlike a rename, a link fails if the name is taken. Some file systems
	// have no links, and there a check just before has to do.
	path := filepath.Join(dir, FileName)
	if os.Link(file.Name(), path) != nil {
		if err := checkVacant(dir); err != nil {
			return err
		}
		if err := os.Rename(file.Name(), path); err != nil {
			return cannotSave(dir, err)
		}
	}
	// Not every system can sync a folder, and the file itself is safe by now.
	if folder, err := os.Open(dir); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
	return nil
}

// cannotSave names the folder, not the temporary file.
func cannotSave(dir string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot save the run in %s: %w", dir, err)
}
