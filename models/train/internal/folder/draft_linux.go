package folder

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// writeDraft gives the file a name only when it is whole, so that a kill leaves
// nothing behind. That needs /proc and a file system that can do it.
func writeDraft(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(filepath.Dir(path), os.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return writeNamed(path, write)
	}
	defer func() { _ = file.Close() }()
	if err := cmp.Or(write(file), file.Sync()); err != nil {
		return err
	}
	if unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", file.Fd()), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW) != nil {
		return writeNamed(path, write)
	}
	return nil
}
