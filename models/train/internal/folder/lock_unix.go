//go:build unix

package folder

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// lock takes the folder itself, so there is no lock file to leave behind. On a
// file system without locks, training is still better than refusing.
func lock(dir string) (io.Closer, error) {
	file, err := os.Open(dir)
	if err == nil && errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		_ = file.Close()
		return nil, ErrBusy
	}
	return file, err
}
