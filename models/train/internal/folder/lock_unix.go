//go:build unix

package folder

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lock takes the folder itself, so there is no lock file to leave behind. On a
// file system without locks, training is still better than refusing.
func lock(dir string) (*os.File, error) {
	file, err := os.Open(dir)
	if err == nil && errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		_ = file.Close()
		return nil, ErrBusy
	}
	return file, err
}

// syncFolder fails only if the disk does: not every system can sync a folder.
func syncFolder(dir string) error {
	file, err := os.Open(dir)
	if err == nil {
		err, _ = file.Sync(), file.Close()
	}
	if errors.Is(err, unix.EIO) || errors.Is(err, unix.ENOSPC) {
		return err
	}
	return nil
}
